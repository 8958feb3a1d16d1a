import { dirname, extname, resolve } from "node:path";
import { LoadError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, joinName, normalizeSegment, withoutPrefix } from "../../shared/names.js";
import { finish, type Work } from "../../shared/work.js";
import {
  type CaseFile,
  type Document,
  type LocalSource,
  type NamedFiles,
  type OnError,
  orReport,
  type Settings,
  type SettingsDocument,
  type SkippedDocument,
} from "../documents.js";
import { checkExportFormat, isExport } from "../export-format.js";
import { mayHoldSettings } from "./broken-data.js";
import { CaseFiles } from "./case-files.js";
import { Discovery, type FoundFile } from "./discover.js";
import type { Disk } from "./disk.js";
import { type Include, includedFiles, namesPrivateFile, splitIncludes } from "./includes.js";
import { seemsToExport } from "./modules.js";
import { namespaceOfFolders, Reader, type ReaderOptions } from "./reader.js";
import type { Skips } from "./scan.js";

export interface FileSourceOptions extends ReaderOptions {
  /** Paths and globs. Without them, `prompts/` and `prompts.toml`. */
  readonly entries: readonly string[] | undefined;
  readonly filePrefix: string;
  readonly skips: Skips;
  readonly flattenVariables: boolean;
}

const TIERS = ["shared", "local", "secret"];

function roleOf({ how, tier, stem, path, besideFolder, isBesideNamed }: FoundFile): SettingsDocument["role"] {
  if (normalizeSegment(stem) === "variables" && !besideFolder) return "variables";
  if (how === "included") return how;
  if ((how === "named" || isBesideNamed) && tier !== "secret" && stem.toLowerCase() !== "prompts")
    return "listed";
  if (how === "beside" || tier !== "shared") return "settings";
  return how === "scanned" && /^\.(?:json|ya?ml)$/i.test(extname(path)) ? "settings or data" : "settings";
}

/** The prompts on disk, for one load. */
export class FileSource implements LocalSource {
  readonly name = "files";
  readonly caseFiles: CaseFiles;
  readonly #discovery: Discovery;
  readonly #reader: Reader;
  readonly #namespaces = new Map<string, string>();
  readonly #includes: { from: FoundFile; include: Include }[] = [];

  constructor(
    readonly disk: Disk,
    readonly options: FileSourceOptions,
  ) {
    this.#discovery = new Discovery(disk, options.formats, options.skips);
    this.#reader = new Reader(disk, options, this.#discovery.bases);
    this.caseFiles = new CaseFiles(disk, this.#discovery.bases, () =>
      this.#discovery.cases.flatMap((file) => this.#caseFileOf(file)),
    );
  }

  #namespaceOf({ folders }: FoundFile): string {
    if (!this.options.structureMode) return "";
    return remember(this.#namespaces, folders.join("/"), () => namespaceOfFolders(folders));
  }

  #caseFileOf(file: FoundFile): CaseFile | [] {
    const stem = withoutPrefix(file.stem, this.options.filePrefix);
    if (stem === undefined) return [];
    return {
      source: this.disk.show(file.path),
      // Without its dot, a name is most often normal already, which is quick to tell.
      variable: `${normalizeSegment(stem.slice(0, -".cases".length))}_cases`,
      namespace: this.#namespaceOf(file),
      document: () => this.#documentOf(file),
    };
  }

  /** The listed local and secret files that the load did not find. */
  get lacking(): readonly string[] {
    return this.#discovery.lacking;
  }

  /** The files that options may name. */
  get namedFiles(): NamedFiles {
    return this.#reader.filesFrom();
  }

  *#discover(onError: OnError | undefined, mayBeMissing: boolean): Work<FoundFile[]> {
    const { entries } = this.options;
    if (entries === undefined) orReport(onError, () => this.#discovery.addDefaults(mayBeMissing));
    for (const entry of entries ?? []) orReport(onError, () => this.#discovery.add(entry, mayBeMissing));
    yield;
    return this.#discovery.files();
  }

  /** The files that a load would take, and the folders that it would scan. It opens none. */
  survey(): { files: FoundFile[]; folders: readonly string[] } {
    return { files: finish(this.#discover(() => undefined, true)), folders: this.#discovery.bases };
  }

  /** The local and secret files. */
  privateFiles(): string[] {
    return this.survey().files.flatMap(({ tier, path }) => (tier === "shared" ? [] : this.disk.show(path)));
  }

  /** When a release stands in for the files, only local and secret ones and schema modules load, and none need exist. */
  load(context: Parameters<LocalSource["load"]>[0]): Document[] {
    return finish(this.loading(context));
  }

  *loading({ isReplaced, onError }: Parameters<LocalSource["load"]>[0]): Work<Document[]> {
    const texts = new Map<string, FoundFile[]>();
    const files = (yield* this.#discover(onError, isReplaced)).filter(
      ({ tier, kind }) => !isReplaced || tier !== "shared" || kind === "module",
    );
    // A release has the data that its templates read.
    if (isReplaced) this.#discovery.cases.length = 0;
    const documentOf = (file: FoundFile): Document => {
      const document = this.#documentOf(file);
      if (document.kind !== "text" || file.how !== "scanned") return document;
      const namesakes = remember(texts, document.name, () => []);
      const twin = namesakes.find(
        ({ base, section, tier }) => base === file.base && section === file.section && tier === file.tier,
      );
      if (twin) {
        throw new LoadError(
          `${this.disk.show(twin.path)} and ${document.source} are both the prompt "${document.name}".`,
          {
            at: { file: document.source },
            remedy: "Rename or remove one of them.",
          },
        );
      }
      namesakes.push(file);
      return document;
    };
    const documents: Document[] = [];
    for (const [index, file] of files.entries()) {
      if (index % 256 === 0) yield;
      const document = onError ? orReport(onError, () => documentOf(file)) : documentOf(file);
      if (document) documents.push(document);
    }
    if (this.#includes.length > 0) this.#addIncluded(documents, files, onError);
    const sound = documents.filter((document) => {
      if (document.kind !== "skipped" || !document.broken) return true;
      const text = this.#reader.content(resolve(this.disk.root, document.source));
      if (!mayHoldSettings(text, documents)) return true;
      if (!onError) throw document.broken.error;
      onError(document.broken.error);
      return false;
    });
    const { lint, warn } = this.disk.context;
    if (!isReplaced) lint?.files(sound, this.#discovery.unread, warn);
    return sound;
  }

  /** As in Dynaconf, included files load after all the others. Local and secret ones stay above shared ones. */
  #addIncluded(documents: Document[], files: readonly FoundFile[], onError: OnError | undefined): void {
    const loaded = new Set(files.map(({ path }) => `${DEFAULT_SECTION} ${path}`));
    for (const { from, include } of this.#includes.splice(0)) {
      orReport(onError, () => {
        const paths = this.#reader.filesFrom(dirname(from.path)).tried(include.name);
        const added = includedFiles(include, from, paths, this.#discovery).filter(
          ({ path, section }) =>
            !loaded.has(`${DEFAULT_SECTION} ${path}`) && !loaded.has(`${section} ${path}`),
        );
        for (const file of added) {
          loaded.add(`${file.section} ${file.path}`);
          const document = orReport(onError, () => this.#documentOf(file));
          const over = documents.findIndex(({ tier }) => TIERS.indexOf(tier) > TIERS.indexOf(file.tier));
          if (document) documents.splice(over === -1 ? documents.length : over, 0, document);
        }
        if (namesPrivateFile(include, from, this.#discovery) || added.some(({ tier }) => tier !== "shared")) {
          const index = documents.findIndex(({ source }) => source === this.disk.show(from.path));
          documents[index] = { ...(documents[index] as SettingsDocument), privateInclude: include.at };
        }
      });
    }
    for (const { include } of this.#includes.splice(0)) {
      this.disk.context.warn("PROMPT_IGNORED", "As in Dynaconf, an included file cannot include another.", {
        at: include.at,
        remedy: `Name ${include.name} in the file that includes this one.`,
      });
    }
  }

  #settingsOf(file: FoundFile): Settings {
    const settings = this.#reader.settings(file.path, file.tier);
    if (!/dynaconf_include/i.test(this.#reader.content(file.path))) return settings;
    const { data, includes } = splitIncludes(settings);
    for (const include of includes) this.#includes.push({ from: file, include });
    return { ...settings, data };
  }

  #documentOf(file: FoundFile): Document {
    const { path, kind, tier, section, how } = file;
    const { filePrefix } = this.options;
    const reader = this.#reader;
    const source = this.disk.show(path);
    const skipped = (reason: string): SkippedDocument => ({
      kind: "skipped",
      loader: kind,
      source,
      tier,
      reason,
    });
    if (kind === "module" && this.disk.context.isConfined) {
      this.disk.context.warn("PROMPT_IGNORED", 'This module is not run, since the option "confine" is on.', {
        at: { file: source },
        remedy: "Write its schemas as JSON Schema files, or give them in the schemas option.",
      });
      return skipped('the option "confine" runs no module');
    }
    if (kind === "module") {
      const mayExport = (name: string): boolean => seemsToExport(reader.content(path), name);
      return { kind, loader: kind, source, tier, mayExport, exports: () => reader.exports(path) };
    }

    const unprefixed =
      tier === "secret" || file.besideFolder ? file.stem : withoutPrefix(file.stem, filePrefix);
    if (unprefixed === undefined && how === "scanned")
      return skipped("its name does not start with filePrefix");
    const stem = unprefixed ?? file.stem;
    if (normalizeSegment(stem) === "") {
      this.disk.context.warn(
        "PROMPT_IGNORED",
        "This file is not used, since its name has no letter or digit.",
        {
          at: { file: source },
          remedy: "Rename it.",
        },
      );
      return skipped("its name has no letter or digit");
    }
    const namespace = this.#namespaceOf(file);
    if (kind === "text") {
      return {
        kind,
        loader: kind,
        source,
        tier,
        section,
        name: joinName(namespace, stem),
        read: () => reader.text(path),
      };
    }
    if (how !== "named" && isExport(reader.content(path)))
      return skipped("it is an export, and loads only when named");
    checkExportFormat(reader.content(path), source);
    const files = reader.filesFrom(dirname(path), ...(file.besideFolder ? [file.besideFolder] : []));
    const role = roleOf(file);
    const mayBeMeantAsData = role === "settings" && how === "scanned" && tier === "shared";
    try {
      return { ...this.#settingsOf(file), kind, namespace, stem, section, role, mayBeMeantAsData, files };
    } catch (error) {
      if (role !== "settings or data" || !(error instanceof LoadError)) throw error;
      const inner = this.options.flattenVariables ? reader.content(path).match(/[\w\x80-\uffff]+/g) : [];
      const variables = [stem, normalizeSegment(stem), ...(inner ?? [])];
      return { ...skipped("it does not parse"), broken: { error, variables } };
    }
  }
}
