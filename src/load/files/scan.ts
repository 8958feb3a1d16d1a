import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { LimitError } from "../../shared/errors.js";
import lazy from "../../shared/lazy.cjs";
import { EXPORT_MARKER } from "../export-format.js";
import { type Disk, pathBelow } from "./disk.js";

export const SECRETS_FILE = /^\.secrets\./i;

/** What editors, office programs and file sync leave beside a file. */
const LEFTOVER = /^~\$|^#.*#$|~$|\.(?:bak|orig|rej|swp|tmp)$|\.sync-conflict-\d|\(.*conflicted copy.*\)/;
/** `git mergetool` copies `a.md` to `a_BASE_123.md` and the like. */
const MERGE_COPY = /[_.](?:BACKUP|BASE|LOCAL|REMOTE)[_.]\d+(?=\.\w+$)/;

/** Whether scans pass over a name in a folder. */
export type Skips = (folder: string, name: string) => boolean;

/** `(group)` is a folder's name, where picomatch would see a pattern. */
export function withLiteralGroups(glob: string): string {
  return glob.replace(/(?<=^|\/)\(([^|()/]*)\)(?=\/|$)/g, "\\($1\\)");
}

/** Hidden names, leftovers, and what `ignore` matches: at any depth, unless the glob starts with `./`. */
export function skipsWith(root: string, ignore: readonly string[]): Skips {
  const tests = ignore.map((written) => {
    const path = isAbsolute(written) ? `./${relative(root, written)}` : written;
    const glob = withLiteralGroups(path.replaceAll(sep, "/").replace(/\/$/, ""));
    const isAnchored = /^\.\.?\//.test(glob);
    const matches = lazy.picomatch()(isAnchored ? glob : `**/${glob}`, { dot: true, nocase: true });
    // `**` does not match the `..` of a folder outside the root.
    return (below: string) => matches(isAnchored ? below : below.replace(/^(?:\.\.\/)+/, ""));
  });
  return (folder, name) =>
    (name.startsWith(".") && !SECRETS_FILE.test(name)) ||
    LEFTOVER.test(name) ||
    (MERGE_COPY.test(name) && existsSync(folder + sep + name.replace(MERGE_COPY, ""))) ||
    tests.some((test) => test(relative(root, folder + sep + name).replaceAll(sep, "/")));
}

/** Lists folders, counting all that it meets against `limits.files`. */
export class Scanner {
  #met = 0;

  constructor(
    readonly disk: Disk,
    readonly skips: Skips = skipsWith(disk.root, []),
  ) {}

  /** The files below a folder, as paths from it with forward slashes, at most `levels` deep. */
  filesBelow(folder: string, levels: number = Number.POSITIVE_INFINITY): string[] {
    const found: string[] = [];
    const { limits } = this.disk.context;
    const visit = (path: string, prefix: string, realPaths: readonly string[]): void => {
      const entries = this.disk.list(path);
      if (prefix !== "" && entries.some(({ name }) => name === EXPORT_MARKER)) return;
      this.#met += entries.length;
      const at = { file: this.disk.show(path) };
      if (this.#met > limits.files)
        throw new LimitError("The folders hold too many files.", "files", limits, at);
      if (realPaths.length > limits.depth)
        throw new LimitError("Folders nest too deeply.", "depth", limits, at);

      for (const entry of entries) {
        const { name } = entry;
        if (name === "node_modules" || this.skips(path, name)) continue;
        const child = path + sep + name;
        const kind = entry.isSymbolicLink() ? this.disk.stat(child) : entry;
        // A link that leads nowhere is kept, so that reading it fails where it would otherwise be missed.
        if (kind === undefined || kind.isFile()) found.push(prefix + name);
        else if (kind.isDirectory() && !name.startsWith(".") && realPaths.length < levels) {
          const real = entry.isSymbolicLink() ? realpathSync(child) : `${realPaths.at(-1)}${sep}${name}`;
          const loops = realPaths.some((visited) => pathBelow(real, visited) !== undefined);
          if (!loops) visit(child, `${prefix}${name}/`, [...realPaths, real]);
        }
      }
    };
    this.disk.scanned.push(folder);
    visit(folder, "", [realpathSync(folder)]);
    return found;
  }
}
