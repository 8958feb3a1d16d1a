import { basename, dirname, extname, join, resolve } from "node:path";
import { checkBounds } from "../../shared/bounds.js";
import { LoadError } from "../../shared/errors.js";
import { once, remember } from "../../shared/memo.js";
import { asNamespace, joinName, normalizeSegment } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import {
  type LoadContext,
  type NamedFiles,
  type Settings,
  settingsInCode,
  type TextFile,
  type Tier,
} from "../documents.js";
import { EXPORT_MARKER } from "../export-format.js";
import { splitFrontMatter } from "../formats/front-matter.js";
import { type Formats, parseSettings } from "../formats/parse.js";
import { confinementError, type Disk, outsideRootError, pathBelow } from "./disk.js";
import { parseFileName } from "./file-name.js";
import { runModule } from "./modules.js";
import type { ParsedFiles } from "./parsed-files.js";
import { SECRETS_FILE } from "./scan.js";

export interface ReaderOptions {
  readonly formats: Formats;
  readonly frontMatter: boolean;
  readonly structureMode: boolean;
  readonly parsed?: ParsedFiles;
}

/** The namespace of some folders, each inside the one before. */
export function namespaceOfFolders(folders: readonly string[]): string {
  return asNamespace(joinName("", ...folders.filter((folder) => normalizeSegment(folder) !== "")));
}

/** Reads and parses each file of one load at most once, so that all its prompts see one version of it. */
export class Reader {
  readonly #results = new Map<string, () => unknown>();

  constructor(
    readonly disk: Disk,
    readonly options: ReaderOptions,
    /** The scanned folders. */
    readonly bases: readonly string[],
  ) {}

  #once<T>(what: string, path: string, read: () => T): T {
    return remember(this.#results, `${what}:${path}`, () => once(read))() as T;
  }

  content(path: string): string {
    return this.#once("content", path, () => this.disk.readText(path));
  }

  #parse<T>(path: string, how: unknown, parse: (context: LoadContext) => T): T {
    const { context } = this.disk;
    return this.options.parsed?.get(path, this.content(path), how, context, parse) ?? parse(context);
  }

  #tierOf(path: string): Tier {
    return parseFileName(basename(path), this.options.formats)?.tier ?? "shared";
  }

  #namespaceOf(path: string): string | undefined {
    const folder = dirname(path);
    let base = this.options.structureMode
      ? this.bases.find((one) => pathBelow(one, folder) !== undefined)
      : undefined;
    for (let above = folder; base === undefined && above !== dirname(above); above = dirname(above)) {
      if (this.disk.isFile(join(above, EXPORT_MARKER))) base = above;
    }
    return base === undefined ? undefined : namespaceOfFolders(pathBelow(base, folder)?.split("/") ?? []);
  }

  /** A text prompt. Its namespace is left to the caller. */
  text(path: string): TextFile {
    return this.#once("text", path, () => {
      if (SECRETS_FILE.test(basename(path))) {
        throw new LoadError("A secrets file cannot be a template, since templates are shown and exported.", {
          at: { file: this.disk.show(path) },
          remedy: "Put the value in a secrets table, and print it with {{ secrets.NAME }}.",
        });
      }
      const file = { source: this.disk.show(path), tier: this.#tierOf(path), text: this.content(path) };
      const isEnabled = this.options.frontMatter;
      const { frontMatter, template } = this.#parse(path, isEnabled, (context) =>
        splitFrontMatter(file, isEnabled, context),
      );
      return {
        frontMatter: { ...frontMatter, files: this.filesFrom(dirname(path)) },
        template,
        namespace: undefined,
      };
    });
  }

  settings(path: string, tier: Tier = this.#tierOf(path)): Settings {
    return this.#once(`${tier} settings`, path, () => {
      const source = this.disk.show(path);
      const { formats } = this.options;
      const format = formats.get(extname(path).toLowerCase());
      if (!format) {
        throw new LoadError("Its extension is not that of a data file.", {
          at: { file: source },
          remedy: `Use ${[...formats.keys()].join(", ")}, a module, or the formats option.`,
        });
      }
      const file = { source, tier, text: this.content(path) };
      if (tier !== this.#tierOf(path)) return parseSettings(format, file, this.disk.context);
      return this.#parse(path, format, (context) => parseSettings(format, file, context));
    });
  }

  exports(path: string): Table {
    const { context, onTouch } = this.disk;
    const file = this.disk.show(path);
    if (context.isConfined)
      throw confinementError(
        `${file} is a module`,
        { file },
        "Use a data or text file, or give the value in code.",
      );
    return this.#once("module", path, () => runModule(path, file, this.content(path), onTouch));
  }

  #module(path: string): Settings {
    const module = settingsInCode("module", this.disk.show(path), this.exports(path));
    checkBounds(module, this.disk.context.limits);
    return module;
  }

  /** The files that settings may name: from their own folders first, then from the root. */
  filesFrom(...folders: string[]): NamedFiles {
    const tried = (name: string): string[] => [
      ...new Set([...folders, this.disk.root].map((from) => resolve(from, name))),
    ];
    // With no folder, it is an option that names the file.
    const isAllowed = (path: string): boolean => folders.length === 0 || this.disk.mayName(path);
    const reading =
      <T>(read: (path: string) => T) =>
      (name: string): T | undefined => {
        const allowed = tried(name).filter(isAllowed);
        const path = allowed.find((candidate) => this.disk.isFile(candidate));
        // Whether there is such a file outside is not looked at, since the answer would tell.
        if (path === undefined && !isAllowed(tried(name)[0] as string))
          throw outsideRootError(name, { file: name });
        return path === undefined ? undefined : read(path);
      };
    return {
      tried,
      text: reading((path) => ({ ...this.text(path), namespace: this.#namespaceOf(path) })),
      data: reading((path) => this.settings(path)),
      module: reading((path) => this.#module(path)),
    };
  }
}
