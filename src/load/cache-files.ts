import { messageOf, SourceError } from "../shared/errors.js";
import { sha256 } from "../shared/hash.js";
import { parseJsonTable } from "../shared/parse-json.js";
import type { SourceContent } from "./documents.js";
import { readIfPresent, writeAtomically } from "./files/write.js";

/** Keeps a source's last good content. */
export interface Caches {
  read(place: string | URL, source: string): { content: unknown; lacksSecrets: boolean } | undefined;
  write(place: string | URL, source: string, content: SourceContent): void;
  /** Writes it only if it is missing or damaged. A whole one may hold another process's newer content. */
  repair?(place: string | URL, source: string, content: SourceContent): void;
}

const FORMAT = 1;
const OPENING = '{"promptconfCache":';

/** Whether a text is a cache file, or what a crash or a full disk has left of one: its start, or zeros. */
function isOurs(text: string): boolean {
  return [...text.slice(0, OPENING.length)].every((char, index) => char === OPENING[index] || char === "\0");
}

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
      if (!isOurs(text)) throw new Error("it is no cache file");
      const cache = parseJsonTable(text);
      if (!cache) throw new Error("it is zeroed or cut short");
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
      if (before && !isOurs(before)) throw new Error("another file is there");
      const content = {
        ...whole,
        warnings: undefined,
        documents: whole.documents.filter(({ secret }) => !secret),
      };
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

  repair(place: string | URL, source: string, content: SourceContent): void {
    try {
      if (!parseJsonTable(readIfPresent(this.pathOf(place)) ?? "")) this.write(place, source, content);
    } catch {
      // A file that cannot be written is told of at each change, and not at each poll.
    }
  }

  #isSound(place: string | URL, source: string): boolean {
    try {
      return this.read(place, source) !== undefined;
    } catch {
      return false;
    }
  }
}
