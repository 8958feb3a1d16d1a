import { dirname, extname, resolve } from "node:path";
import { LoadError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, normalizeSegment, withoutPrefix } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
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
  type TextDocument,
} from "../documents.js";
import { checkExportFormat, isExport } from "../export-format.js";
import { mayHoldSettings } from "./broken-data.js";
import { CaseFiles } from "./case-files.js";
import { Discovery, type FoundFile } from "./discover.js";
import type { Disk } from "./disk.js";
import { addIncluded, type Include, takeIncludes } from "./includes.js";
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

/** So many files are taken between two chances to pause. */
const BATCH = 256;

function roleOf({ how, tier, stem, path, besideFolder, isBesideNamed }: FoundFile): SettingsDocument["role"] {
  if (normalizeSegment(stem) === "variables" && !besideFolder) return "variables";
  if (how === "included") return how;
  if ((how === "named" || isBesideNamed) && tier !== "secret" && stem.toLowerCase() !== "prompts")
    return "listed";
  if (how === "beside" || tier !== "shared") return "settings";
  return how === "scanned" && /^\.(?:json|ya?ml)$/i.test(extname(path)) ? "settings or data" : "settings";
}

function skipped({ kind, source, tier }: FoundFile, reason: string): SkippedDocument {
  return { kind: "skipped", loader: kind, source, tier, reason };
}

function rethrow(error: unknown): never {
  throw error;
}

/** `sources` are those of the text files so far in the same scanned folder, to which this one is added. */
function refuseTwin({ name, section, tier, source }: TextDocument, sources: Map<string, string>): void {
  const id = section === DEFAULT_SECTION && tier === "shared" ? name : `${name} ${tier} ${section}`;
  if (sources.has(id)) {
    throw new LoadError(`${sources.get(id)} and ${source} are both the prompt "${name}".`, {
      at: { file: source },
      remedy: "Rename or remove one of them.",
    });
  }
  sources.set(id, source);
}

/** The prompts on disk, for one load. */
export class FileSource implements LocalSource {
  readonly name = "files";
  readonly caseFiles: CaseFiles;
  readonly #discovery: Discovery;
  readonly #reader: Reader;
  /** By the list that the files of one folder share. */
  readonly #namespaces = new Map<readonly string[], string>();
  readonly #includes: Include[] = [];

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
    return this.options.structureMode ? remember(this.#namespaces, folders, namespaceOfFolders) : "";
  }

  #caseFileOf(file: FoundFile): CaseFile | [] {
    const stem = withoutPrefix(file.stem, this.options.filePrefix);
    if (stem === undefined) return [];
    return {
      source: file.source,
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

  #discover(onError: OnError, mayBeMissing: boolean): FoundFile[] {
    const { entries } = this.options;
    if (entries === undefined) orReport(onError, () => this.#discovery.addDefaults(mayBeMissing));
    for (const entry of entries ?? []) orReport(onError, () => this.#discovery.add(entry, mayBeMissing));
    return this.#discovery.files();
  }

  /** The files that a load would take, and the folders that it would scan. It opens none. */
  survey(): { files: FoundFile[]; folders: readonly string[] } {
    return { files: this.#discover(() => undefined, true), folders: this.#discovery.bases };
  }

  /** The local and secret files. */
  privateFiles(): string[] {
    return this.survey().files.flatMap(({ tier, source }) => (tier === "shared" ? [] : source));
  }

  /** When a release stands in for the files, only local and secret ones and schema modules load, and none need exist. */
  load(context: Parameters<LocalSource["load"]>[0]): Document[] {
    return finish(this.loading(context));
  }

  *loading({ isReplaced, onError = rethrow }: Parameters<LocalSource["load"]>[0]): Work<Document[]> {
    let files = this.#discover(onError, isReplaced);
    if (isReplaced) {
      files = files.filter(({ tier, kind }) => tier !== "shared" || kind === "module");
      // A release has the data that its templates read.
      this.#discovery.cases = [];
    }
    const documents: Document[] = [];
    const scanned = new Map<string, Map<string, string>>();
    const sourcesIn = (base: string): Map<string, string> => remember(scanned, base, () => new Map());
    for (let index = 0; index < files.length; index++) {
      if (index % BATCH === 0) yield;
      const file = files[index] as FoundFile;
      try {
        const document = this.#documentOf(file);
        if (document.kind === "text" && file.how === "scanned") refuseTwin(document, sourcesIn(file.base));
        documents.push(document);
      } catch (error) {
        onError(error);
      }
    }
    if (this.#includes.length > 0) {
      const documentOf = (file: FoundFile): Document => this.#documentOf(file);
      addIncluded(documents, files, this.#includes, this.#discovery, documentOf, onError);
    }

    // Broken data fails only the templates that read it, but broken settings stop the load.
    const sound = documents.filter((document) => {
      if (document.kind !== "skipped" || !document.broken) return true;
      const text = this.#reader.content(resolve(this.disk.root, document.source));
      if (!mayHoldSettings(text, documents)) return true;
      onError(document.broken.error);
      return false;
    });
    const { lint, warn } = this.disk.context;
    const others = sound.filter(({ kind }) => kind !== "text");
    if (!isReplaced) lint?.files?.(others, this.#discovery.unread, warn);
    return sound;
  }

  #documentOf(file: FoundFile): Document {
    const { kind, source, tier, section } = file;
    if (kind === "module") return this.#moduleOf(file);
    const isExempt = tier === "secret" || file.besideFolder;
    const unprefixed = isExempt ? file.stem : withoutPrefix(file.stem, this.options.filePrefix);
    if (unprefixed === undefined && file.how === "scanned")
      return skipped(file, "its name does not start with filePrefix");
    const stem = unprefixed ?? file.stem;
    const segment = normalizeSegment(stem);
    if (segment === "") {
      this.disk.ignore({ reason: "nameless", at: { file: source } });
      return skipped(file, "its name has no letter or digit");
    }
    if (kind === "settings") return this.#settingsOf(file, stem);
    const namespace = this.#namespaceOf(file);
    const name = namespace === "" ? segment : `${namespace}.${segment}`;
    const read = this.#reader.text.bind(this.#reader, file.path);
    return { kind, loader: kind, source, tier, section, name, read };
  }

  #moduleOf(file: FoundFile): Document {
    const { path, source, tier } = file;
    if (this.disk.context.isConfined) {
      this.disk.ignore({ reason: "confined", at: { file: source } });
      return skipped(file, 'the option "confine" runs no module');
    }
    const mayExport = (name: string): boolean => seemsToExport(this.#reader.content(path), name);
    const exports = (): Table => this.#reader.exports(path);
    return { kind: "module", loader: "module", source, tier, mayExport, exports };
  }

  #settingsOf(file: FoundFile, stem: string): Document {
    const { path, source, tier, section, how, besideFolder } = file;
    const text = this.#reader.content(path);
    if (how !== "named" && isExport(text)) return skipped(file, "it is an export, and loads only when named");
    checkExportFormat(text, source);
    const role = roleOf(file);
    let settings: Settings;
    try {
      settings = this.#reader.settings(path, tier);
    } catch (error) {
      if (role !== "settings or data" || !(error instanceof LoadError)) throw error;
      const inner = this.options.flattenVariables ? text.match(/[\w\x80-\uffff]+/g) : [];
      const variables = [stem, normalizeSegment(stem), ...(inner ?? [])];
      return { ...skipped(file, "it does not parse"), broken: { error, variables } };
    }
    return {
      ...settings,
      data: /dynaconf_include/i.test(text) ? takeIncludes(settings, file, this.#includes) : settings.data,
      kind: "settings",
      namespace: this.#namespaceOf(file),
      stem,
      section,
      role,
      mayBeMeantAsData: role === "settings" && how === "scanned" && tier === "shared",
      files: this.#reader.filesFrom(dirname(path), ...(besideFolder ? [besideFolder] : [])),
    };
  }
}
