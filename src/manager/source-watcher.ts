import type { Source } from "../load/documents.js";
import { checkContent } from "../load/remote.js";
import { messageOf, PromptError, SourceError } from "../shared/errors.js";
import { jsonOf } from "../shared/values.js";
import { inSlices, type Work } from "../shared/work.js";
import type { Core } from "./core.js";
import type { Remote } from "./load.js";

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;
const CHECK_IT = "Check that it is up and can be reached.";

/** Spreads a delay over its second half, so that a fleet does not ask all at once. */
function jittered(delay: number): number {
  return delay * (0.5 + Math.random() / 2);
}

function backOff(failures: number): number {
  return jittered(Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** failures));
}

/** Keeps one source's content and its cache file up to date, with a time-out on each call and back-off after a failure. */
export class SourceWatcher {
  /** The same object for as long as the content stays the same. */
  latest: Remote | undefined;
  /** Content that made a faulty snapshot. It is reported once, and tried again at each read: it may have lacked a secret. */
  refused: Remote | undefined;
  /** Content that came from the cache file because the source was down. */
  cached: Remote | undefined;
  readonly #closing = new AbortController();
  #latestJson: string | undefined;
  #cacheLacksSecrets = false;
  #isSubscribed = false;
  #failures = 0;
  #lastFailure: string | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #running: Promise<unknown> = Promise.resolve();
  #queued: Promise<void> | undefined;

  constructor(
    readonly source: Source,
    readonly core: Core,
    /** Its place among the `sources`. */
    readonly index: number,
    /** Is called when the source has been read again, and `latest` may be new. */
    readonly onRead: () => void,
  ) {}

  get #isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  /** Its content in the current snapshot. */
  get served(): Remote | undefined {
    return this.core.loaded?.load.remote[this.index];
  }

  /** Waits for `work`, but no longer than the time-out or until `close()`. */
  async #call<T>(work: (signal: AbortSignal) => T | PromiseLike<T>): Promise<T> {
    const { name, timeout = 5000 } = this.source;
    const call = new AbortController();
    const stop = (problem: string): void => call.abort(new SourceError(name, problem, { remedy: CHECK_IT }));
    const onClose = (): void => stop("The manager was closed.");
    const timer = setTimeout(stop, timeout, `It did not answer within ${timeout} ms.`);
    this.#closing.signal.addEventListener("abort", onClose);
    try {
      if (this.#isClosed) onClose();
      call.signal.throwIfAborted();
      const stopped = new Promise<never>((_resolve, reject) =>
        call.signal.addEventListener("abort", () => reject(call.signal.reason)),
      );
      return await Promise.race([stopped, work(call.signal)]);
    } catch (cause) {
      if (cause instanceof PromptError) throw cause;
      throw new SourceError(name, `It could not be read: ${messageOf(cause)}`, { remedy: CHECK_IT, cause });
    } finally {
      clearTimeout(timer);
      this.#closing.signal.removeEventListener("abort", onClose);
    }
  }

  #checked(given: unknown): Remote {
    const { name } = this.source;
    return { name, content: checkContent(given, name, this.core) };
  }

  #accept(remote: Remote): void {
    const json = jsonOf(remote.content);
    if (json === this.#latestJson) return;
    this.#latestJson = json;
    this.latest = remote;
  }

  /** For a big release each step takes long, so other events get a turn between them. */
  *#accepting(given: unknown): Work {
    const remote = this.#checked(given);
    yield;
    this.#accept(remote);
    yield;
  }

  async #fetch(): Promise<void> {
    const { source, core } = this;
    // Subscribing comes first, so that no change falls between the two.
    if (!this.#isSubscribed) await this.#call(() => source.watch?.(() => this.#refreshAside()));
    this.#isSubscribed = true;
    await inSlices(this.#accepting(await this.#call((signal) => source.load({ signal }))));
    if (source.cache !== undefined && this.served && !this.#isClosed)
      core.snapshot.platform.caches.repair?.(source.cache, source.name, this.served.content);
  }

  /** Reads the source after any read that is under way, so that older content never follows newer. */
  refresh(): Promise<void> {
    if (this.#queued) return this.#queued;
    const queued = this.#running.then(() => {
      this.#queued = undefined;
      return this.#fetch();
    });
    this.#queued = queued;
    this.#running = queued.then(
      () => {
        this.#failures = 0;
        this.#lastFailure = undefined;
        this.#schedule(this.source.poll ? jittered(this.source.poll) : undefined);
      },
      () => this.#schedule(backOff(++this.#failures)),
    );
    return queued;
  }

  #schedule(delay: number | undefined): void {
    clearTimeout(this.#timer);
    if (delay === undefined || this.#isClosed) return;
    this.#timer = setTimeout(() => this.#refreshAside(), delay).unref();
  }

  #refreshAside(): void {
    if (this.#isClosed) return;
    this.refresh().then(this.onRead, (error: unknown) => this.#report(error));
  }

  /** An outage is reported once, not at each try. */
  #report(error: unknown): void {
    if (this.#isClosed || messageOf(error) === this.#lastFailure) return;
    this.#lastFailure = messageOf(error);
    this.core.events.error(error);
  }

  /** The first read, which is tried a few times before the cache file. After a failure, it goes on trying aside. */
  async start(): Promise<void> {
    const { retries = 2 } = this.source;
    for (let tries = 0; ; tries++) {
      try {
        return await this.refresh();
      } catch (error) {
        if (this.#isClosed) throw error;
        if (tries >= retries) return this.#startOnCache(error);
      }
      await this.#running;
      this.#schedule(undefined);
      await this.#pause(backOff(tries));
    }
  }

  /** It ends early at `close()`, so that no timer is left to hold the process. */
  #pause(delay: number): Promise<void> {
    const { signal } = this.#closing;
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        signal.removeEventListener("abort", end);
        resolve();
      };
      const timer = setTimeout(end, signal.aborted ? 0 : delay);
      signal.addEventListener("abort", end);
    });
  }

  readCache(): Remote | undefined {
    const { name, cache } = this.source;
    const cached = cache === undefined ? undefined : this.core.open().caches.read(cache, name);
    if (cached?.lacksSecrets) this.#cacheLacksSecrets = true;
    return cached && this.#checked(cached.content);
  }

  /** Saves the content that is served. */
  writeCache(): void {
    const { source, served, core } = this;
    if (source.cache === undefined || !served || this.#isClosed) return;
    try {
      core.snapshot.platform.caches.write(source.cache, source.name, served.content);
    } catch (error) {
      core.events.error(error);
    }
  }

  #withoutName(error: unknown): string {
    return messageOf(error).replace(`${this.source.name}: `, "");
  }

  /** Makes the cache file its latest content. Without one, it throws `cause`. */
  #startOnCache(cause: unknown): void {
    let remote: Remote | undefined;
    try {
      remote = this.readCache();
    } catch (error) {
      const both = [cause, error].map((one) => this.#withoutName(one));
      throw new SourceError(this.source.name, both.join("\n"), { cause });
    }
    if (!remote) throw cause;
    this.#accept(remote);
    this.cached = this.latest;
    this.reportStartOnCache(cause);
  }

  reportStartOnCache(cause: unknown): void {
    const lack = this.#cacheLacksSecrets ? ", which has none of its secrets" : "";
    const problem = `It started on its cache file${lack}. ${this.#withoutName(cause)}`;
    this.#report(new SourceError(this.source.name, problem, { cause }));
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#running;
    this.#schedule(undefined);
    await this.source.close?.();
  }
}
