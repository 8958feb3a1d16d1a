import type { Source, SourceContent } from "../load/documents.js";
import { checkContent } from "../load/remote.js";
import { messageOf, PromptError, SourceError } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import { jsonOf } from "../shared/values.js";

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;

/** Spreads a delay over its second half, so that a fleet does not ask all at once. */
function jittered(delay: number): number {
  return delay * (0.5 + Math.random() / 2);
}

function backOff(failures: number): number {
  return jittered(Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** failures));
}

export interface FeedHost {
  limits(): Limits;
  /** The source has answered, whoever asked. */
  answered(feed: SourceWatcher): void;
  /** The source has been read again, and `latest` may be new. */
  updated(): void;
  failed(error: unknown): void;
}

/** Keeps one source's content up to date, with a time-out on each call and back-off after a failure. */
export class SourceWatcher {
  /** The same object for as long as the content stays the same. */
  latest: SourceContent | undefined;
  readonly #closing = new AbortController();
  #latestJson: string | undefined;
  #isSubscribed = false;
  #failures = 0;
  #lastFailure: string | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #running: Promise<unknown> = Promise.resolve();
  #queued: Promise<void> | undefined;

  constructor(
    readonly source: Source,
    readonly host: FeedHost,
  ) {}

  /** Waits for `work`, but no longer than the time-out or until the feed is closed. */
  async #call<T>(work: (signal: AbortSignal) => T | PromiseLike<T>): Promise<T> {
    const { name, timeout = 5000 } = this.source;
    const call = new AbortController();
    const stop = (problem: string): void =>
      call.abort(new SourceError(name, problem, { remedy: "Check that it is up and can be reached." }));
    const onClose = (): void => stop("The manager was closed.");
    const timer = setTimeout(stop, timeout, `It did not answer within ${timeout} ms.`);
    this.#closing.signal.addEventListener("abort", onClose);
    try {
      if (this.#closing.signal.aborted) onClose();
      call.signal.throwIfAborted();
      const stopped = new Promise<never>((_resolve, reject) =>
        call.signal.addEventListener("abort", () => reject(call.signal.reason)),
      );
      return await Promise.race([stopped, work(call.signal)]);
    } catch (cause) {
      if (cause instanceof PromptError) throw cause;
      throw new SourceError(name, `It could not be read: ${messageOf(cause)}`, {
        remedy: "Check that it is up and can be reached.",
        cause,
      });
    } finally {
      clearTimeout(timer);
      this.#closing.signal.removeEventListener("abort", onClose);
    }
  }

  /** Takes content in, from the source or from its cache. */
  accept(given: unknown): void {
    const content = checkContent(given, this.source.name, { limits: this.host.limits() });
    const json = jsonOf(content);
    if (json === this.#latestJson) return;
    this.#latestJson = json;
    this.latest = content;
  }

  async #fetch(): Promise<void> {
    // Subscribing comes first, so that no change falls between the two.
    if (!this.#isSubscribed) await this.#call(() => this.source.watch?.(() => this.#refreshAside()));
    this.#isSubscribed = true;
    this.accept(await this.#call((signal) => this.source.load({ signal })));
    this.host.answered(this);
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
    if (delay === undefined || this.#closing.signal.aborted) return;
    this.#timer = setTimeout(() => this.#refreshAside(), delay).unref();
  }

  #refreshAside(): void {
    if (this.#closing.signal.aborted) return;
    this.refresh().then(
      () => this.host.updated(),
      (error: unknown) => this.report(error),
    );
  }

  /** An outage is told once, not at each try. */
  report(error: unknown): void {
    if (this.#closing.signal.aborted || messageOf(error) === this.#lastFailure) return;
    this.#lastFailure = messageOf(error);
    this.host.failed(error);
  }

  /** The first read, which is tried a few times. After a failure, it goes on trying aside. */
  async start(): Promise<void> {
    const { retries = 2 } = this.source;
    for (let tries = 0; ; tries++) {
      try {
        return await this.refresh();
      } catch (error) {
        if (tries >= retries || this.#closing.signal.aborted) throw error;
      }
      await this.#running;
      this.#schedule(undefined);
      await this.#pause(backOff(tries));
    }
  }

  /** It ends early when the feed is closed, so that no timer is left to hold the process. */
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

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#running;
    this.#schedule(undefined);
    await this.source.close?.();
  }
}
