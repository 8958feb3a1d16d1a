import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { LoadError, withFacts } from "../../shared/errors.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import lazy from "../../shared/lazy.cjs";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Formats } from "../formats/parse.js";
import { isDeployed, USE_A_BUNDLE } from "../installed.js";
import { type Disk, pathBelow } from "./disk.js";
import { type FileName, parseFileName } from "./file-name.js";
import { Scanner, type Skips, withLiteralGroups } from "./scan.js";
import { isCaseFile } from "./test-files.js";

/** A file to load, and how it was come upon. */
export interface FoundFile extends FileName {
  readonly path: string;
  /** The folder that its name starts from. */
  readonly base: string;
  /** The folders between that and the file. */
  readonly folders: readonly string[];
  readonly how: "named" | "scanned" | "beside" | "included";
  /** For a settings file beside a scanned folder, that folder. */
  readonly besideFolder?: string;
  readonly isBesideNamed?: boolean;
}

const KIND_ORDER = ["text", "settings", "module"];

/** A built app most likely has its prompts in the project, and was shipped without them. */
function whenAbsent(remedy: string): string {
  if (!isDeployed()) return remedy;
  return `Ship the prompts with the app: a bundler does not take prompt files along. \`promptconf build\` writes them as one module. ${USE_A_BUNDLE}\nOr copy the files into the deployment, and set the root option to their folder.`;
}

/** Shared files, local ones, secret ones, and last a person's own secrets. */
function rankOf({ tier, path }: FoundFile): number {
  if (tier !== "secret") return tier === "shared" ? 0 : 1;
  return /\.local\./i.test(basename(path)) ? 3 : 2;
}

/** Stable, and in one pass, as most files have the first rank. */
function ordered(files: readonly FoundFile[], rank: (file: FoundFile) => number): FoundFile[] {
  const first: FoundFile[] = [];
  const later: FoundFile[] = [];
  for (const file of files) (rank(file) === 0 ? first : later).push(file);
  return first.concat(later.sort((a, b) => rank(a) - rank(b)));
}

/** Turns the entries of `settingsFiles` into files, in load order. It lists folders, and opens no file. */
export class Discovery {
  /** The folders that were scanned, and the fixed parts of globs. */
  readonly bases: string[] = [];
  /** The scanned files whose extension is not ours. */
  readonly unread: string[] = [];
  /** The scanned files that hold cases, which do not load. */
  readonly cases: FoundFile[] = [];
  /** The local and secret files that are listed but absent, as they are in a fresh clone. */
  readonly lacking: string[] = [];
  readonly #files: FoundFile[] = [];
  /** Named like the settings file beside a folder, but for one environment, as Dynaconf would load it. */
  readonly #passedOver: FoundFile[] = [];
  readonly #scanner: Scanner;
  readonly #listings = new Map<string, FoundFile[]>();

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
    const named = new Set(this.#files.filter(({ how }) => how === "named").map(({ path }) => path));
    const seen = new Set<string>();
    const files = this.#files.filter(({ path, how, kind, folders }) => {
      // Through a link, a text file is one more prompt, but settings would only be applied twice.
      const identity = kind === "settings" && `${this.disk.realPath(path)}\0${folders.join("/")}`;
      // A file that is named keeps its own place in the order, though it also stands beside a scanned folder.
      if (seen.has(path) || (identity && seen.has(identity)) || (how === "beside" && named.has(path)))
        return false;
      if (identity) seen.add(identity);
      return seen.add(path);
    });
    for (const { path, section } of this.#passedOver.filter((file) => !seen.has(file.path))) {
      this.disk.context.warn(
        "PROMPT_IGNORED",
        "This file is not used: a settings file has its environments inside.",
        {
          at: { file: this.disk.show(path) },
          remedy: `Move its values under [${section}] in a file without the environment in its name, or add it to settingsFiles.`,
        },
      );
    }
    return ordered(files, rankOf);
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
      const error = new LoadError(
        `There are no prompts: tried ${folder}${sep} and ${folder}.{toml,yaml,yml}.`,
        {
          remedy: whenAbsent(
            "Run `promptconf init`, or name your files in settingsFiles, SETTINGS_FILES_FOR_PROMPTS or --files.",
          ),
        },
      );
      throw withFacts(error, { isAbsent: true });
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
      const error = new LoadError(`There is no such file or folder: tried ${path}.`, {
        at: { file: entry },
        remedy: whenAbsent(
          "Write an existing path in settingsFiles, or set the root option to the folder that its paths start from.",
        ),
      });
      throw withFacts(error, { isAbsent: true });
    }
  }

  #describe(base: string, below: string, how: FoundFile["how"]): FoundFile | undefined {
    const folders = below.split("/");
    const name = parseFileName(folders.pop() as string, this.formats);
    if (!name) return undefined;
    // This runs for each file at every start, where a spread and `join` would cost more than listing it.
    const { kind, stem, section, tier } = name;
    const path =
      (base.endsWith(sep) ? base : base + sep) + (sep === "/" ? below : below.replaceAll("/", sep));
    return { kind, stem, section, tier, path, base, folders, how };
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

  /** The secret files in a folder, and those there with one stem. Others, like `compose.local.yml`, are not ours. */
  #beside(folder: string, stem: string, entry?: string): FoundFile[] {
    const listing = remember(this.#listings, folder, () =>
      this.disk
        .list(folder)
        .flatMap((entry) =>
          entry.isDirectory() || this.skips(folder, entry.name)
            ? []
            : (this.#describe(folder, entry.name, "beside") ?? []),
        ),
    );
    return listing.filter(
      (file) =>
        (file.tier === "secret" || file.stem.toLowerCase() === stem.toLowerCase()) &&
        this.#isWanted(file, entry),
    );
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

  #addScanned(base: string, paths: string[], glob?: string): FoundFile[] {
    const found: FoundFile[] = [];
    for (const below of paths.sort()) {
      const file = this.#describe(base, below, "scanned");
      if (!file || !this.#isWanted(file, glob)) this.unread.push(this.disk.show(base + sep + below));
      else if (file.kind === "settings" && isCaseFile(file.path)) this.cases.push(file);
      else found.push(file);
    }
    const files = ordered(found, ({ kind }) => KIND_ORDER.indexOf(kind));
    this.bases.push(base);
    for (const file of files) this.#files.push(file);
    return files;
  }

  #addFolder(folder: string): void {
    if (this.#addScanned(folder, this.#scanner.filesBelow(folder)).length === 0) this.disk.empty.add(folder);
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
    const file = this.#describe(dirname(path), basename(path), "named");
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
    const picomatch = lazy.picomatch();
    // A folder that exists is meant as it is written, though its name looks like a pattern: `app/[id]/`.
    const literal =
      [...pattern.matchAll(/[[\](){}!][^/]*\//g)]
        .map(({ 0: end, index }) => pattern.slice(0, index + end.length))
        .findLast((start) => this.disk.stat(resolve(this.disk.root, start))?.isDirectory()) ?? "";
    const rest = pattern.slice(literal.length) + (pattern.endsWith("/") ? "**" : "");
    const { base: fixed, glob } = picomatch.scan(rest);
    const base = resolve(this.disk.root, literal, fixed);
    if (glob === "" || !this.disk.stat(base)?.isDirectory()) {
      this.disk.empty.add(base);
      return;
    }
    const matches = picomatch(withLiteralGroups(glob), { nocase: true });
    const levels = glob.includes("**") ? undefined : glob.split("/").length;
    const paths = this.#scanner.filesBelow(base, levels).filter((path) => matches(path));
    if (paths.length === 0) this.disk.empty.add(base);
    const listed = new Set<string>();
    for (const file of this.#addScanned(base, paths, glob)) {
      const folder = dirname(file.path);
      // Most folders have no private file, and then need no search for each of their prompts.
      if (listed.has(folder) && !this.#listings.get(folder)?.some(({ tier }) => tier !== "shared")) continue;
      listed.add(folder);
      this.#addPrivateBeside(file);
    }
  }
}
