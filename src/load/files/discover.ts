import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { LoadError, type Location, withFacts } from "../../shared/errors.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import lazy from "../../shared/lazy.cjs";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Formats } from "../formats/parse.js";
import { isDeployed, USE_A_BUNDLE } from "../installed.js";
import { type Disk, pathBelow } from "./disk.js";
import { type FileName, parseFileName } from "./file-name.js";
import { type Folder, folderAt, Scanner, type Skips, withLiteralGroups } from "./scan.js";
import { isCaseFile } from "./test-files.js";

/** A file to load, and how it was come upon. */
export interface FoundFile extends FileName {
  readonly path: string;
  /** The path that is shown. */
  readonly source: string;
  /** The folder that its name starts from. */
  readonly base: string;
  /** The folders between that and the file. */
  readonly folders: readonly string[];
  readonly how: "named" | "scanned" | "beside" | "included";
  /** For a settings file beside a scanned folder, that folder. */
  readonly besideFolder?: string;
  readonly isBesideNamed?: boolean;
}

/** The files in one folder that may go with another file or folder there. */
interface Neighbours {
  readonly secrets: FoundFile[];
  /** The others, by their stem in lower case. */
  readonly byStem: Map<string, FoundFile[]>;
}

/** A built app most likely has its prompts in the project, and was shipped without them. */
function absentError(problem: string, remedy: string, at?: Location): LoadError {
  const ship = `Ship the prompts with the app: a bundler does not take prompt files along. \`promptconf build\` writes them as one module. ${USE_A_BUNDLE}\nOr copy the files into the deployment, and set the root option to their folder.`;
  return withFacts(new LoadError(problem, { at, remedy: isDeployed() ? ship : remedy }), { isAbsent: true });
}

/** Local files come first, then secret ones, and last a person's own secrets. */
function rankOf({ tier, path }: FoundFile): number {
  return tier === "local" ? 0 : /\.local\./i.test(basename(path)) ? 2 : 1;
}

/** Turns the entries of `settingsFiles` into files, in load order. It lists folders, and opens no file. */
export class Discovery {
  /** The folders that were scanned, and the fixed parts of globs. */
  readonly bases: string[] = [];
  /** The scanned files whose extension is not ours. */
  unread: readonly string[] = [];
  /** The scanned files that hold cases, which do not load. */
  cases: readonly FoundFile[] = [];
  /** The local and secret files that are listed but absent, as they are in a fresh clone. */
  readonly lacking: string[] = [];
  #files: FoundFile[] = [];
  /** Named like the settings file beside a folder, but for one environment, as Dynaconf would load it. */
  readonly #passedOver: FoundFile[] = [];
  readonly #scanner: Scanner;
  readonly #neighbours = new Map<string, Neighbours>();

  constructor(
    readonly disk: Disk,
    readonly formats: Formats,
    readonly skips: Skips,
    /** Whether scans take INI files too. */
    readonly takesAll = false,
  ) {
    this.#scanner = new Scanner(disk, skips);
  }

  files(): FoundFile[] {
    const named = new Set(this.#files.filter(({ how }) => how === "named").map(({ source }) => source));
    const seen = new Set<string>();
    const files = this.#files.filter(({ path, source, how, kind, folders }) => {
      // Through a link, a text file is one more prompt, but settings would only be applied twice.
      const identity = kind === "settings" && `${this.disk.realPath(path)}\0${folders.join("/")}`;
      // A file that is named keeps its own place in the order, though it also stands beside a scanned folder.
      if (seen.has(source) || (identity && seen.has(identity)) || (how === "beside" && named.has(source)))
        return false;
      if (identity) seen.add(identity);
      return seen.add(source);
    });
    for (const { source, section } of this.#passedOver)
      if (!seen.has(source)) this.disk.ignore({ reason: "environment", at: { file: source }, name: section });
    const personal = files.filter(({ tier }) => tier !== "shared").sort((a, b) => rankOf(a) - rankOf(b));
    return files.filter(({ tier }) => tier === "shared").concat(personal);
  }

  /** `prompts/` and the settings files beside it, of which one must exist. */
  addDefaults(mayBeMissing: boolean): void {
    const folder = join(this.disk.root, "prompts");
    if (this.disk.stat(folder)?.isDirectory()) {
      this.#addFolder(folder);
      return;
    }
    this.disk.empty.add(folder);
    const files = ["toml", "yaml", "yml"].map((extension) => `${folder}.${extension}`);
    const present = files.filter((file) => this.disk.isFile(file));
    if (mayBeMissing) this.#addBeside(folder);
    else if (present.length === 0) {
      throw absentError(
        `There are no prompts: tried ${folder}${sep} and ${folder}.{toml,yaml,yml}.`,
        "Run `promptconf init`, or name your files in settingsFiles, SETTINGS_FILES_FOR_PROMPTS or --files.",
      );
    }
    for (const file of present) this.#addFile(file);
  }

  add(entry: string, mayBeMissing: boolean): void {
    const path = resolve(this.disk.root, entry);
    const stats = this.disk.stat(path);
    if (stats?.isDirectory()) this.#addFolder(path);
    else if (stats) this.#addFile(path);
    else if (/^!(?!\()/.test(entry)) {
      throw new LoadError('An entry cannot take files away with "!".', {
        at: { file: entry },
        remedy:
          'List them in the option "ignore", or leave them out in the glob itself: "prompts/**/!(README).md".',
      });
    } else if (/[*?]|\[.*\]|\{.*\}/.test(entry)) this.#addGlob(entry.replaceAll(sep, "/"));
    else if (mayBeMissing) this.#addBeside(path.slice(0, path.length - extname(path).length), path);
    else if (/^\.secrets\.|.\.local[.@]/i.test(basename(path))) this.lacking.push(entry);
    else {
      throw absentError(
        `There is no such file or folder: tried ${path}.`,
        "Write an existing path in settingsFiles, or set the root option to the folder that its paths start from.",
        { file: entry },
      );
    }
  }

  #describe(folder: Folder, name: string, how: FoundFile["how"]): FoundFile | undefined {
    const parsed = parseFileName(name, this.formats);
    if (!parsed) return undefined;
    // This runs for each file at every start, where a spread would cost more than listing it.
    const { kind, stem, section, tier } = parsed;
    const { pathPrefix, sourcePrefix, base, folders } = folder;
    return {
      kind,
      stem,
      section,
      tier,
      path: pathPrefix + name,
      source: sourcePrefix + name,
      base,
      folders,
      how,
    };
  }

  /** Whether a file that is only come upon counts. An INI file does if the entry that led to it names INI files. */
  #isWanted({ kind, path }: FoundFile, entry = ""): boolean {
    if (kind !== "settings" || this.takesAll) return true;
    const extension = extname(path).toLowerCase();
    return (
      !this.formats.get(extension)?.isNamedOnly ||
      basename(entry).toLowerCase().split(/\W/).slice(1).includes(extension.slice(1))
    );
  }

  #listNeighbours(path: string): Neighbours {
    const folder = folderAt(this.disk, path);
    const neighbours: Neighbours = { secrets: [], byStem: new Map() };
    const names = this.disk.list(path).flatMap((entry) => (entry.isDirectory() ? [] : entry.name));
    for (const name of names.sort()) {
      const file = !this.skips(path, name) && this.#describe(folder, name, "beside");
      if (!file) continue;
      if (file.tier === "secret") neighbours.secrets.push(file);
      else remember(neighbours.byStem, file.stem.toLowerCase(), () => []).push(file);
    }
    return neighbours;
  }

  /** The secret files in a folder, and those there with one stem. Others, like `compose.local.yml`, are not ours. */
  #beside(folder: string, stem: string, entry?: string): FoundFile[] {
    const { secrets, byStem } = remember(this.#neighbours, folder, () => this.#listNeighbours(folder));
    return secrets.concat(byStem.get(stem.toLowerCase()) ?? []).filter((file) => this.#isWanted(file, entry));
  }

  #addPrivateBeside({ path, stem, kind, base, folders, how }: FoundFile): void {
    for (const file of this.#beside(dirname(path), stem, path)) {
      if (
        file.tier === "secret" ||
        (file.tier === "local" && (file.kind === "settings" || kind === "text"))
      ) {
        this.#files.push({ ...file, base, folders, isBesideNamed: how === "named" });
      }
    }
  }

  /** Text files load first, then settings, then modules. */
  #addScanned(base: string, glob?: string): FoundFile[] {
    const matches = glob && lazy.picomatch()(withLiteralGroups(glob), { nocase: true });
    const levels = !glob || glob.includes("**") ? undefined : glob.split("/").length;
    const found: Record<FoundFile["kind"] | "cases", FoundFile[]> = {
      text: [],
      settings: [],
      module: [],
      cases: [],
    };
    const unread: string[] = [];
    const onFile = (folder: Folder, name: string): void => {
      if (matches && !matches(folder.relativePrefix + name)) return;
      const file = this.#describe(folder, name, "scanned");
      if (!file || !this.#isWanted(file, glob)) unread.push(folder.sourcePrefix + name);
      else found[file.kind === "settings" && isCaseFile(file.path) ? "cases" : file.kind].push(file);
    };
    this.#scanner.scan(base, onFile, levels);
    const files = found.text.concat(found.settings, found.module);
    this.bases.push(base);
    this.#files = this.#files.concat(files);
    this.cases = this.cases.concat(found.cases);
    this.unread = this.unread.concat(unread);
    if (files.length === 0 && (!glob || found.cases.length + unread.length === 0)) this.disk.empty.add(base);
    return files;
  }

  #addFolder(folder: string): void {
    this.#addScanned(folder);
    this.#addBeside(folder);
  }

  /** The settings files beside a folder. The folder itself need not exist. */
  #addBeside(folder: string, entry?: string): void {
    // What lies beside the root itself is outside the project.
    if (pathBelow(folder, this.disk.root) !== undefined || !this.disk.stat(dirname(folder))) return;
    for (const file of this.#beside(dirname(folder), basename(folder), entry)) {
      if (file.kind === "settings" && (file.section === DEFAULT_SECTION || file.tier === "secret"))
        this.#files.push({ ...file, besideFolder: folder, isBesideNamed: extname(entry ?? "") !== "" });
      else if (file.kind === "settings") this.#passedOver.push(file);
    }
    for (const section of USUAL_SECTIONS) {
      for (const file of this.#beside(dirname(folder), `${basename(folder)}.${section}`))
        if (file.kind === "settings" && file.tier !== "secret") this.#passedOver.push({ ...file, section });
    }
  }

  #addFile(path: string): void {
    const file = this.#describe(folderAt(this.disk, dirname(path)), basename(path), "named");
    if (!file) {
      throw new LoadError("Its extension is not that of a prompt or a settings file.", {
        at: { file: this.disk.show(path) },
        remedy: `Use .md, .txt, .j2, .jinja, .jinja2, .njk, ${[...this.formats.keys()].join(", ")}, or the formats option.`,
      });
    }
    this.#files.push(file);
    this.#addPrivateBeside(file);
  }

  #addGlob(pattern: string): void {
    // A folder that exists is meant as it is written, though its name looks like a pattern: `app/[id]/`.
    const literal =
      [...pattern.matchAll(/[[\](){}!][^/]*\//g)]
        .map(({ 0: end, index }) => pattern.slice(0, index + end.length))
        .findLast((start) => this.disk.stat(resolve(this.disk.root, start))?.isDirectory()) ?? "";
    const rest = pattern.slice(literal.length) + (pattern.endsWith("/") ? "**" : "");
    const { base: fixed, glob } = lazy.picomatch().scan(rest);
    const base = resolve(this.disk.root, literal, fixed);
    if (glob === "" || !this.disk.stat(base)?.isDirectory()) this.disk.empty.add(base);
    else for (const file of this.#addScanned(base, glob)) this.#addPrivateBeside(file);
  }
}
