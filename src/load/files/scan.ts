import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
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
  const isIgnored = (path: string): boolean => tests.some((test) => test(path.replaceAll(sep, "/")));
  return (folder, name) =>
    (name[0] === "." && !SECRETS_FILE.test(name)) ||
    LEFTOVER.test(name) ||
    (MERGE_COPY.test(name) && existsSync(join(folder, name.replace(MERGE_COPY, "")))) ||
    (tests.length > 0 && isIgnored(relative(root, join(folder, name))));
}

/** What the files of one folder share, so that a scan works it out once. */
export interface Folder {
  /** The folder that names start from, and the folders between that and the files. */
  readonly base: string;
  readonly folders: readonly string[];
  /** What stands before a file's name: in its path, in the path that is shown, and in its path from `base`. */
  readonly pathPrefix: string;
  readonly sourcePrefix: string;
  readonly relativePrefix: string;
}

export function folderAt(disk: Disk, base: string, folders: readonly string[] = []): Folder {
  const pathPrefix = [base.endsWith(sep) ? base.slice(0, -1) : base, ...folders, ""].join(sep);
  // The root's own files are shown without a folder, so it takes a file to tell.
  const sourcePrefix = disk.show(`${pathPrefix}_`).slice(0, -1);
  return { base, folders, pathPrefix, sourcePrefix, relativePrefix: [...folders, ""].join("/") };
}

/** Whether a link leads back to, or above, one of the folders that were walked to reach it. */
function isLoop(link: string, walked: readonly string[]): boolean {
  const target = realpathSync(link);
  return walked.some((path) => pathBelow(target, realpathSync(path)) !== undefined);
}

/** Lists folders, counting all that it meets against `limits.files`. */
export class Scanner {
  #met = 0;

  constructor(
    readonly disk: Disk,
    readonly skips: Skips = skipsWith(disk.root, []),
  ) {}

  /** The files below a folder, as paths from it with forward slashes, at most `levels` deep. */
  filesBelow(base: string, levels?: number): string[] {
    const found: string[] = [];
    this.scan(base, (folder, name) => found.push(folder.relativePrefix + name), levels);
    return found;
  }

  /** Calls `onFile` in the order of the files' paths. */
  scan(base: string, onFile: (folder: Folder, name: string) => void, levels = Infinity): void {
    const visit = (folders: readonly string[], walked: readonly string[]): void => {
      const folder = folderAt(this.disk, base, folders);
      this.#namesIn(walked, levels).forEach((name) => {
        if (!name.endsWith("/")) onFile(folder, name);
        else visit([...folders, name.slice(0, -1)], [...walked, folder.pathPrefix + name.slice(0, -1)]);
      });
    };
    this.disk.scanned.push(base);
    visit([], [base]);
  }

  /** What counts in the last of the folders walked, sorted. A folder's name ends in a slash. */
  #namesIn(walked: readonly string[], levels: number): string[] {
    const { disk, skips } = this;
    const { limits } = disk.context;
    const path = walked.at(-1) as string;
    const entries = disk.list(path);
    if (walked.length > 1 && entries.some(({ name }) => name === EXPORT_MARKER)) return [];
    this.#met += entries.length;
    if (this.#met > limits.files)
      throw new LimitError("The folders hold too many files.", "files", limits, { file: disk.show(path) });
    if (walked.length > limits.depth)
      throw new LimitError("Folders nest too deeply.", "depth", limits, { file: disk.show(path) });

    const names: string[] = [];
    entries.forEach((entry) => {
      const { name } = entry;
      if (name === "node_modules" || skips(path, name)) return;
      const link = entry.isSymbolicLink() ? join(path, name) : undefined;
      const kind = link ? disk.stat(link) : entry;
      // A link that leads nowhere is kept, so that reading it fails where it would otherwise be missed.
      if (kind === undefined || kind.isFile()) names.push(name);
      else if (
        kind.isDirectory() &&
        name[0] !== "." &&
        walked.length < levels &&
        !(link && isLoop(link, walked))
      )
        names.push(`${name}/`);
    });
    return names.sort();
  }
}
