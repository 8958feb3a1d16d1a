import { readdirSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Work } from "../../shared/work.js";
import { type Skips, skipsWith } from "./scan.js";

interface Stamp {
  stamp: string;
  readonly isListed: boolean;
}

function orElse<T>(read: () => T, otherwise: T): T {
  try {
    return read();
  } catch {
    return otherwise;
  }
}

/** Differs whenever what a load would get from a path does. It follows links, so a swapped one shows. */
function stampOf(path: string, isListed: boolean, skips: Skips): string {
  return orElse(() => {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!stats) return "absent";
    if (!stats.isDirectory()) return `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
    const names = isListed ? readdirSync(path).filter((name) => !skips(path, name)) : [];
    return `${stats.ino} ${names.sort().join("/")}`;
  }, "unreadable");
}

/** The paths that the latest load looked at, present or not, and how each was just before. */
export class WatchedPaths {
  #stamps = new Map<string, Stamp>();
  #earlier = this.#stamps;
  #skips = skipsWith("", []);

  /** Forgets the paths that the load before the last did not look at, so that deleted files do not pile up. */
  beginLoad(skips: Skips = this.#skips): void {
    this.#skips = skips;
    if (this.#stamps.size === 0) return;
    this.#earlier = this.#stamps;
    this.#stamps = new Map();
  }

  /** Those that a load adds meanwhile are met too. */
  *#all(): Generator<[string, Stamp]> {
    const [earlier, latest] = [this.#earlier, this.#stamps];
    if (earlier !== latest) for (const entry of earlier) if (!latest.has(entry[0])) yield entry;
    yield* latest;
  }

  note(path: string, isListed: boolean): void {
    const known = this.#stamps.get(path);
    if (known && (known.isListed || !isListed)) return;
    // A stamp that has settled is kept, so that a change between then and this read still shows.
    const settled = known ? undefined : this.#earlier.get(path);
    this.#stamps.set(
      path,
      settled && (settled.isListed || !isListed)
        ? settled
        : { stamp: stampOf(path, isListed, this.#skips), isListed },
    );
  }

  /** The new stamps of the paths that have changed. */
  *changes(): Work<Map<string, string>> {
    const changes = new Map<string, string>();
    for (const [path, { stamp, isListed }] of this.#all()) {
      const current = stampOf(path, isListed, this.#skips);
      if (current !== stamp) changes.set(path, current);
      yield;
    }
    return changes;
  }

  settle(changes: ReadonlyMap<string, string>): void {
    for (const [path, stamp] of changes)
      Object.assign(this.#stamps.get(path) ?? this.#earlier.get(path) ?? {}, { stamp });
  }

  /** The folders in which a change would show, each with its inode, since a folder made anew needs a new watch. */
  *folders(): Work<Map<string, bigint>> {
    const folders = new Map<string, bigint>();
    const add = (folder: string): void => {
      if (folders.has(folder)) return;
      const stats = orElse(() => statSync(folder, { bigint: true, throwIfNoEntry: false }), undefined);
      if (stats?.isDirectory()) folders.set(folder, stats.ino);
      else if (folder !== dirname(folder)) add(dirname(folder));
    };
    for (const [path, { isListed }] of this.#all()) {
      add(isListed ? path : dirname(path));
      if (!isListed) add(dirname(orElse(() => realpathSync.native(path), path)));
      yield;
    }
    return folders;
  }
}
