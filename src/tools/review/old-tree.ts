import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve, sep } from "node:path";
import { pathBelow } from "../../load/files/disk.js";
import { LoadError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { Repository, type TreeEntry } from "./git.js";

const CODE = /\.[cm]?[jt]sx?$/;
const CODE_ENDINGS = ["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "cjs", "json"];
const RELATIVE_PATH = /["'`](\.\.?(?:\/[^"'`\n]*)?)["'`]/g;

/**
 * A commit as files in a temporary folder, where modules can run. The folder mirrors the whole file system, so that
 * every relative path and link leads where it did. A file is fetched when it is first looked at; what lies outside
 * the repository, and `node_modules`, is today's.
 */
export class OldTree {
  readonly folder = realpathSync.native(mkdtempSync(join(tmpdir(), "promptconf-")));
  readonly #top: string;
  readonly #entries = new Map<string, TreeEntry>();
  readonly #children = new Map<string, Set<string>>();
  /** What has been mirrored, and the folder that it leads to. Null for anything but a folder of the mirror. */
  readonly #placed = new Map<string, string | null>();

  constructor(repository: Repository, commit: string) {
    this.#top = repository.top;
    this.#add(repository.entriesOf(commit));
  }

  mirrorOf(path: string): string {
    return path.startsWith(this.folder + sep) ? path : join(this.folder, path.replace(/^(\w):/, "$1"));
  }

  originalOf(mirrored: string): string {
    if (!mirrored.startsWith(this.folder + sep)) return mirrored;
    const path = mirrored.slice(this.folder.length);
    return sep === "/" ? path : path.replace(/^\\(\w)/, "$1:");
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Mirrors a path and all on the way to it. It gives the folder that the path leads to, if it is one. */
  fetch(path: string): string | null {
    const known = this.#placed.get(path);
    if (known !== undefined) return known;
    const parent = dirname(path) === path ? path : this.fetch(dirname(path));
    if (parent === null) return null;
    if (parent !== dirname(path)) return this.fetch(join(parent, basename(path)));
    // A link may lead back to itself.
    this.#placed.set(path, null);
    const folder = this.#place(path);
    this.#placed.set(path, folder);
    return folder;
  }

  /** Mirrors the links, folders and wanted files in a folder. With `isDeep`, it fetches those further down at once. */
  fetchListing(path: string, isWanted: (name: string) => boolean, isDeep: boolean): void {
    const folders = [this.fetch(path) ?? []].flat();
    const files: string[] = [];
    for (const folder of folders) {
      for (const child of this.#children.get(folder) ?? []) {
        const name = basename(child);
        if (this.#placed.has(child) || name === "node_modules") continue;
        const kind = this.#entries.get(child)?.kind;
        if (kind === "file") isWanted(name) && files.push(child);
        // A submodule that is not checked out fails only a scan that enters it.
        else if (kind === "submodule") mkdirSync(this.mirrorOf(child), { recursive: true });
        else if (this.fetch(child) === child && isDeep) folders.push(child);
      }
    }
    this.#write(files);
  }

  /** Mirrors what Node and we look for in each folder above a path. */
  fetchPackages(path: string): void {
    for (let folder = path; ; folder = dirname(folder)) {
      for (const name of ["package.json", "node_modules"]) this.fetch(join(folder, name));
      if (folder === dirname(folder)) return;
    }
  }

  #add(entries: ReadonlyMap<string, TreeEntry>): void {
    for (const [path, entry] of entries) {
      this.#entries.set(path, entry);
      for (let child = path; child !== this.#top; child = dirname(child)) {
        const siblings = remember(this.#children, dirname(child), () => new Set<string>());
        if (siblings.has(child)) break;
        siblings.add(child);
      }
    }
  }

  #place(path: string): string | null {
    const entry = this.#entries.get(path);
    if (entry?.kind === "file") {
      this.#write([path]);
      return null;
    }
    if (entry?.kind === "link") {
      const [blob] = entry.repository.blobs([entry]);
      return this.#link(path, resolve(dirname(path), String(blob?.[1])));
    }
    if (entry) this.#addSubmodule(path, entry.id);
    if (entry || this.#children.has(path) || pathBelow(path, this.#top) !== undefined) {
      mkdirSync(this.mirrorOf(path), { recursive: true });
      return path;
    }
    const isInside = pathBelow(this.#top, path) !== undefined;
    if ((isInside && basename(path) !== "node_modules") || !existsSync(path)) return null;
    const real = realpathSync.native(path);
    const leadsIn = (pathBelow(this.#top, real) ?? pathBelow(real, this.#top)) !== undefined;
    if (!isInside && leadsIn) return this.#link(path, real);
    symlinkSync(real, this.mirrorOf(path));
    return null;
  }

  #link(path: string, target: string): string | null {
    const folder = this.fetch(target);
    symlinkSync(this.mirrorOf(target), this.mirrorOf(path));
    return folder;
  }

  #addSubmodule(path: string, commit: string): void {
    const inner = existsSync(join(path, ".git")) ? new Repository(path) : undefined;
    if (!inner?.commitOf(commit)) {
      throw new LoadError(`This submodule's commit ${commit} is not on this machine.`, {
        at: { file: path },
        remedy: "Check the submodule out, and fetch its history.",
      });
    }
    this.#add(inner.entriesOf(commit));
  }

  #write(paths: readonly string[]): void {
    const byRepository = new Map<Repository, { path: string; id: string }[]>();
    for (const path of paths) {
      const { repository, id } = this.#entries.get(path) as TreeEntry;
      remember(byRepository, repository, () => []).push({ path, id });
      this.#placed.set(path, null);
    }
    for (const [repository, files] of byRepository) {
      for (const [{ path }, content] of repository.blobs(files)) {
        writeFileSync(this.mirrorOf(path), content, { flag: "wx" });
        if (CODE.test(path)) this.#fetchImports(path, content.toString());
      }
    }
  }

  /** Node would not ask us for a module's imports, so whatever its text may name is fetched ahead. */
  #fetchImports(module: string, text: string): void {
    this.fetchPackages(dirname(module));
    const named = [...text.matchAll(RELATIVE_PATH)].flatMap(([, written = ""]) => {
      const path = resolve(dirname(module), written);
      const stems = [path.replace(CODE, ""), join(path, "index")];
      return [path, ...stems.flatMap((stem) => CODE_ENDINGS.map((ending) => `${stem}.${ending}`))];
    });
    // Where `#name` leads is up to package.json.
    const aliased = /(?:from|import|require)\s*\(?["']#/.test(text) ? [...this.#entries.keys()] : [];
    this.#write(aliased.filter((path) => this.#isUnwrittenCode(path)));
    for (const path of named) this.fetch(path);
  }

  #isUnwrittenCode(path: string): boolean {
    const isCode = CODE.test(path) && this.#entries.get(path)?.kind === "file";
    return isCode && !this.#placed.has(path) && this.fetch(dirname(path)) === dirname(path);
  }
}
