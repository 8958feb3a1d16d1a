import { readdirSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { SECRETS_FILE } from "./scan.js";

function orElse<T>(read: () => T, otherwise: T): T {
  try {
    return read();
  } catch {
    return otherwise;
  }
}

/** Differs whenever what a load would get from a path does. It follows links, so a swapped one shows. */
function stampOf(path: string, isListed: boolean): string {
  return orElse(() => {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (!stats) return "absent";
    if (!stats.isDirectory()) return `${stats.ino} ${stats.size} ${stats.mtimeNs} ${stats.ctimeNs}`;
    // Editors keep swap files under dot names, which no scan reads.
    const names = isListed
      ? readdirSync(path).filter((name) => !name.startsWith(".") || SECRETS_FILE.test(name))
      : [];
    return `${stats.ino} ${names.sort().join("/")}`;
  }, "unreadable");
}

/** The paths that the latest load looked at, present or not, and how each was just before. */
export class Trail {
  #stamps = new Map<string, { stamp: string; isListed: boolean }>();
  #earlier = this.#stamps;

  /** Forgets the paths that the load before the last did not look at, so that deleted files do not pile up. */
  beginLoad(): void {
    if (this.#stamps.size === 0) return;
    this.#earlier = this.#stamps;
    this.#stamps = new Map();
  }

  #all(): Map<string, { stamp: string; isListed: boolean }> {
    return new Map([...this.#earlier, ...this.#stamps]);
  }

  note(path: string, isListed: boolean): void {
    const known = this.#stamps.get(path);
    if (known && (known.isListed || !isListed)) return;
    // A stamp that has settled is kept, so that a change between then and this read still shows.
    const settled = known ? undefined : this.#earlier.get(path);
    this.#stamps.set(
      path,
      settled && (settled.isListed || !isListed) ? settled : { stamp: stampOf(path, isListed), isListed },
    );
  }

  /** The new stamps of the paths that have changed. */
  changes(): Map<string, string> {
    const now = [...this.#all()].flatMap(([path, { stamp, isListed }]): [string, string][] => {
      const current = stampOf(path, isListed);
      return current === stamp ? [] : [[path, current]];
    });
    return new Map(now);
  }

  settle(changes: ReadonlyMap<string, string>): void {
    const all = this.#all();
    for (const [path, stamp] of changes) Object.assign(all.get(path) ?? {}, { stamp });
  }

  /** The folders in which a change would show, each with its inode, since a folder made anew needs a new watch. */
  folders(): Map<string, bigint> {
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
    }
    return folders;
  }
}
