import { basename, isAbsolute, relative, resolve, sep } from "node:path";
import type { StoredNames } from "../../bundle/format.js";
import type { Compilation } from "../../compiler/compile.js";
import type { Document, NamedFiles, Settings, TextFile } from "../../load/documents.js";
import { SECRETS_FILE } from "../../load/files/scan.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { Platform } from "../../manager/platform.js";
import type { TemplateSource } from "../../runtime/template/contract.js";
import { LoadError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import type { Table } from "../../shared/values.js";

/** A file that the load has read. */
export interface RecordedFile {
  readonly index: number;
  readonly settings: Settings;
  readonly template: TemplateSource | undefined;
  /** Filled as its values name other files. */
  readonly names: Record<string, StoredNames[string]>;
  /** For a module, the exports that settings have taken. The rest stay out of the bundle. */
  readonly taken: Record<string, unknown>;
}

export function isPrivate(path: string): boolean {
  return SECRETS_FILE.test(basename(path)) || /.\.local[.@]/i.test(basename(path));
}

function refusePrivate(path: string): never {
  throw new LoadError("Shared settings name this local or secret file, which a bundle never holds.", {
    at: { file: path },
    remedy: "Name it from a local settings file, or rename it if it is meant for everyone.",
  });
}

/** Notes each file that a load reads, so that a bundle can give the same ones again. */
export class Recording {
  readonly names: RecordedFile["names"] = {};
  /** The local and secret data files that shared settings name. */
  readonly withheld = new Set<string>();
  /** By text, with the code that a snapshot does not keep. */
  readonly compiled = new Map<string, Compilation>();
  readonly #files = new Map<string, RecordedFile>();
  #root = "";

  files(): RecordedFile[] {
    return [...this.#files.values()];
  }

  /** A path that is the same on every machine. */
  portable(path: string): string {
    return isAbsolute(path) ? relative(this.#root, path).replaceAll(sep, "/") : path;
  }

  /** The path of a file whose source is this. */
  absolute(source: string): string {
    return resolve(this.#root, source);
  }

  /** `role` parts the uses of one path that give different data. */
  add(role: string, settings: Settings, template?: TemplateSource): RecordedFile {
    return remember(this.#files, `${role} ${settings.source}`, () => ({
      index: this.#files.size,
      settings,
      template,
      names: {},
      taken: {},
    }));
  }

  #settings<Kind extends Settings>(settings: Kind, { names }: RecordedFile): Kind {
    return { ...settings, files: settings.files && this.#named(settings.files, names) };
  }

  #text(file: TextFile): [TextFile, RecordedFile] {
    const recorded = this.add("text", file.frontMatter, file.template);
    return [{ ...file, frontMatter: this.#settings(file.frontMatter, recorded) }, recorded];
  }

  #withheld(path: string): Settings {
    this.withheld.add(path);
    return { loader: "withheld", source: path, tier: "shared", data: {}, locate: () => ({ file: path }) };
  }

  #named(files: NamedFiles, names: RecordedFile["names"]): NamedFiles {
    return {
      tried: files.tried,
      text: (path) => {
        const found = files.text(path);
        if (!found) return undefined;
        if (isPrivate(path)) refusePrivate(path);
        const [file, { index }] = this.#text(found);
        names[`text ${path}`] = file.namespace === undefined ? [index] : [index, file.namespace];
        return file;
      },
      data: (path) => {
        const found = isPrivate(path) ? this.#withheld(path) : files.data(path);
        if (found) names[`data ${path}`] = [this.add("data", found).index];
        return found;
      },
      module: (path) => {
        const found = isPrivate(path) ? refusePrivate(path) : files.module(path);
        if (!found) return undefined;
        const { index, taken } = this.add("module", found);
        names[`module ${path}`] = [index];
        const get = (exports: Table, name: string): unknown => {
          if (Object.hasOwn(exports, name)) taken[name] = exports[name];
          return exports[name];
        };
        return { ...found, data: new Proxy(found.data as Table, { get }) };
      },
    };
  }

  #document(document: Document): Document {
    if (document.kind === "settings") return this.#settings(document, this.add("settings", document));
    return document.kind === "text" ? { ...document, read: () => this.#text(document.read())[0] } : document;
  }

  #options(options: ManagerOptions): ManagerOptions {
    const portable = (item: object | string): object | string =>
      typeof item === "string" ? this.portable(item) : item;
    return options.variables ? { ...options, variables: [options.variables].flat().map(portable) } : options;
  }

  /** The same platform, which tells this recording of all that it reads. */
  readonly watch = (platform: Platform): Platform => {
    this.#root = platform.files.tried(".")[0] as string;
    return {
      ...platform,
      options: this.#options(platform.options),
      files: this.#named(platform.files, this.names),
      compiler: {
        ...platform.compiler,
        compileTemplate: (source, options) => {
          const compiled = platform.compiler.compileTemplate(source, options);
          this.compiled.set(source.text, compiled as Compilation);
          return compiled;
        },
      },
      sources: platform.sources.map((source) => ({
        name: source.name,
        load: (context) =>
          source
            .load(context)
            .filter(({ tier }) => tier === "shared")
            .map((document) => this.#document(document)),
      })),
    };
  };
}
