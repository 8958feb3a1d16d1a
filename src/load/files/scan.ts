import { realpathSync } from "node:fs";
import { sep } from "node:path";
import { LimitError } from "../../shared/errors.js";
import { EXPORT_MARKER } from "../export-format.js";
import { type Disk, pathBelow } from "./disk.js";

export const SECRETS_FILE = /^\.secrets\./i;

/** Lists folders, counting all that it meets against `limits.files`. */
export class Scanner {
  #met = 0;

  constructor(readonly disk: Disk) {}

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
        if (name === "node_modules" || (name.startsWith(".") && !SECRETS_FILE.test(name))) continue;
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
    visit(folder, "", [realpathSync(folder)]);
    return found;
  }
}
