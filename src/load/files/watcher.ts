import type { FSWatcher } from "chokidar";
import { inSlices, type Work } from "../../shared/work.js";
import type { Watcher } from "../documents.js";
import type { Skips } from "./scan.js";
import { WatchedPaths } from "./watched-paths.js";

/** How long the files must stay the same. A save or a branch switch is many writes. */
const SETTLING_MS = 150;
const EVENT_DELAY_MS = 30;
const LONGEST_EVENT_DELAY_MS = 1000;
/** Network and container mounts may send no events. */
const POLL_MS = 5000;

function sameEntries<V>(one: ReadonlyMap<string, V>, other: ReadonlyMap<string, V>): boolean {
  return one.size === other.size && [...one].every(([key, value]) => other.get(key) === value);
}

/** An event only says when to look. What changed is always judged from the files, so no kind of save can fool it. */
export class FileWatcher implements Watcher {
  readonly #paths = new WatchedPaths();
  #listener: { changed(): void; failed(error: unknown): void } | undefined;
  #chokidar: { watcher: FSWatcher; folders: Map<string, bigint>; abandon(): void } | undefined;
  #rewatching: Promise<void> = Promise.resolve();
  #pending = new Map<string, string>();
  /** Whether a load was put off until the files are still. They may then be as before, with no change to tell of. */
  #isAwaited = false;
  /** How long an event waits. It grows with the cost of a look, so that a busy log beside the prompts takes little time. */
  #eventDelay = EVENT_DELAY_MS;
  /** An event that comes during a look may be for a path that it has passed. */
  #isLookAsked = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #poll: ReturnType<typeof setInterval> | undefined;

  readonly note = (path: string, isListed: boolean): void => this.#paths.note(path, isListed);

  beginLoad(skips?: Skips): void {
    this.#paths.beginLoad(skips);
    // A load that something else started may look at new folders too.
    if (this.#listener) queueMicrotask(() => this.#rewatch());
  }

  *isSteady(): Work<boolean> {
    if ((yield* this.#paths.changes()).size === 0) return true;
    this.#isAwaited = true;
    this.#lookSoon(SETTLING_MS);
    return false;
  }

  watch(changed: () => void, failed: (error: unknown) => void): Promise<void> {
    this.#listener = { changed, failed };
    this.#poll = setInterval(() => this.#lookSoon(), POLL_MS);
    return this.#rewatch();
  }

  #lookSoon(delay = 0): void {
    this.#isLookAsked = true;
    if (this.#listener) this.#timer ??= setTimeout(() => void this.#look(), delay);
  }

  async #look(): Promise<void> {
    const start = performance.now();
    this.#isLookAsked = false;
    const changes = (await inSlices(this.#paths.changes())) as Map<string, string>;
    this.#timer = undefined;
    const delay = changes.size > 0 ? 0 : (performance.now() - start) * 20;
    this.#eventDelay = Math.min(Math.max(EVENT_DELAY_MS, delay), LONGEST_EVENT_DELAY_MS);
    const hasSettled = (changes.size > 0 || this.#isAwaited) && sameEntries(changes, this.#pending);
    this.#pending = hasSettled ? new Map() : changes;
    if (hasSettled) {
      this.#isAwaited = false;
      this.#paths.settle(changes);
      this.#listener?.changed();
    }
    if (changes.size > 0 || this.#isAwaited) this.#lookSoon(SETTLING_MS);
    else if (this.#isLookAsked) this.#lookSoon(this.#eventDelay);
  }

  #rewatch(): Promise<void> {
    this.#rewatching = this.#rewatching
      .then(() => this.#open())
      .catch((error: unknown) => this.#listener?.failed(error));
    return this.#rewatching;
  }

  async #open(): Promise<void> {
    const { watch } = await import("chokidar");
    const folders = (await inSlices(this.#paths.folders())) as Map<string, bigint>;
    if (!this.#listener || (this.#chokidar && sameEntries(folders, this.#chokidar.folders))) return;
    await this.#chokidar?.watcher.close();
    if (!this.#listener) return;
    const watcher = watch([...folders.keys()], {
      depth: 0,
      ignoreInitial: true,
      atomic: false,
      ignorePermissionErrors: true,
    });
    const onEvent = (): void => this.#lookSoon(this.#eventDelay);
    watcher
      .on("raw", onEvent)
      .on("all", onEvent)
      .on("error", (error) => this.#listener?.failed(error));
    await new Promise<void>((resolve) => {
      this.#chokidar = { watcher, folders, abandon: resolve };
      watcher.once("ready", resolve);
    });
    // Something may have changed while no watch was open.
    this.#lookSoon();
  }

  async close(): Promise<void> {
    this.#listener = undefined;
    clearInterval(this.#poll);
    clearTimeout(this.#timer);
    this.#chokidar?.abandon();
    await this.#rewatching;
    await this.#chokidar?.watcher.close();
    this.#chokidar = undefined;
  }
}
