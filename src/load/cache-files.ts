import { messageOf, SourceError } from "../shared/errors.js";
import { sha256 } from "../shared/hash.js";
import { isTable } from "../shared/values.js";
import type { SourceContent } from "./documents.js";
import { readIfPresent, writeAtomically } from "./files/write.js";

/** Keeps a source's last good content. */
export interface Caches {
  read(place: string | URL, source: string): { content: unknown; lacksSecrets: boolean } | undefined;
  write(place: string | URL, source: string, content: SourceContent): void;
}

const FORMAT = 1;
const OPENING = '{"promptconfCache":';

/** Each cache is one JSON file: `{ promptconfCache, source, lacksSecrets, sha256, content }`. */
export class CacheFiles implements Caches {
  constructor(readonly pathOf: (place: string | URL) => string) {}

  #attempt<T>(place: string | URL, source: string, verb: string, action: (path: string) => T): T {
    const path = this.pathOf(place);
    try {
      return action(path);
    } catch (cause) {
      throw new SourceError(source, `Its cache file ${path} cannot be ${verb}: ${messageOf(cause)}.`, {
        remedy: "Give each source a path of its own that this process may write to, or remove the file.",
        cause,
      });
    }
  }

  read(place: string | URL, source: string): { content: unknown; lacksSecrets: boolean } | undefined {
    return this.#attempt(place, source, "used while the source is down", (path) => {
      const text = readIfPresent(path);
      if (text === undefined) return undefined;
      const cache: unknown = text.startsWith(OPENING) ? JSON.parse(text) : undefined;
      if (!isTable(cache)) throw new Error("it is no cache file");
      if (cache.promptconfCache !== FORMAT)
        throw new Error(`it has format ${cache.promptconfCache}, not ${FORMAT}`);
      if (cache.source !== source) throw new Error(`it belongs to ${cache.source}`);
      if (cache.sha256 !== sha256(JSON.stringify(cache.content ?? null)))
        throw new Error("it has been changed");
      return { content: cache.content, lacksSecrets: cache.lacksSecrets === true };
    });
  }

  write(place: string | URL, source: string, whole: SourceContent): void {
    this.#attempt(place, source, "written", (path) => {
      const before = readIfPresent(path);
      if (before && !before.startsWith(OPENING)) throw new Error("another file is there");
      const content = { ...whole, documents: whole.documents.filter(({ secret }) => !secret) };
      const hash = sha256(JSON.stringify(content));
      const lacksSecrets = content.documents.length < whole.documents.length;
      // Content that came from this cache has no secrets left to show that it lacks some.
      if (!lacksSecrets && before?.includes(`"sha256":"${hash}"`) && this.#isSound(place, source)) return;
      writeAtomically(
        path,
        JSON.stringify({ promptconfCache: FORMAT, source, lacksSecrets, sha256: hash, content }),
      );
    });
  }

  #isSound(place: string | URL, source: string): boolean {
    try {
      return this.read(place, source) !== undefined;
    } catch {
      return false;
    }
  }
}
