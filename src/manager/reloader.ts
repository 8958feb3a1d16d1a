import { lintSources } from "../lint/sources.js";
import { outsideScopes } from "../runtime/scope.js";
import { SourceError } from "../shared/errors.js";
import { finish, inSlices, type Work } from "../shared/work.js";
import { comparing } from "./compare.js";
import type { Core } from "./core.js";
import { checkContractAtStart, installFirstSnapshot } from "./first-snapshot.js";
import type { Remote } from "./load.js";
import { SourceWatcher } from "./source-watcher.js";
import { filesDiffer, refuseUnfinishedFiles } from "./unfinished.js";

/** `reload()`, the file watcher or a source. */
type Cause = "call" | "files" | "source";
type Outcome = "taken" | "refused" | "put off";

/** Keeps a manager's snapshot up to date with its files and sources. Nothing that goes wrong here reaches a render. */
export class Reloader {
  #sources: readonly SourceWatcher[] = [];
  #ready: Promise<void> | undefined;
  #watching: Promise<void> | undefined;
  #queue: Promise<boolean> = Promise.resolve(true);
  #isClosed = false;

  constructor(readonly core: Core) {}

  /** Starts the file watcher, once there is a snapshot and if `watch` is on. */
  watchFiles(): void {
    const { loaded, events } = this.core;
    if (this.#isClosed || this.#watching || !loaded?.platform.watcher) return;
    const { watcher } = loaded.platform;
    const failed = (error: unknown): void => events.error(error);
    this.#watching = outsideScopes(() =>
      watcher.watch(() => void this.#enqueue(() => this.#update("files")), failed),
    ).catch(failed);
  }

  ready(): Promise<void> {
    this.#ready ??= outsideScopes(() => this.#start()).catch(async (error: unknown) => {
      // Nothing may be left open, so that the process can exit, or try again.
      await this.#closeSources();
      this.#ready = undefined;
      throw error;
    });
    return this.#ready;
  }

  async #start(): Promise<void> {
    const { core } = this;
    const { sources = [] } = core.options;
    if (sources.length > 0) {
      this.#refuseClosed();
      const onRead = (): void => void this.#enqueue(() => this.#takeNewContent("source"));
      this.#sources = sources.map((source, index) => new SourceWatcher(source, core, index, onRead));
      await Promise.all(this.#sources.map((source) => source.start()));
      // A listener may have closed it, which leaves no source, and so only the local files.
      this.#refuseClosed();
      installFirstSnapshot(core, this.#sources);
    }
    // A later reload can only keep, or compare with, what has been read.
    core.snapshot.readAll();
    checkContractAtStart(core);
    this.watchFiles();
    await this.#watching;
  }

  #refuseClosed(): void {
    if (!this.#isClosed) return;
    const name = this.core.options.sources?.[0]?.name ?? "";
    throw new SourceError(name, "The manager is closed.", { remedy: "Make a new one." });
  }

  /** Builds and checks a whole snapshot aside, and swaps it in. It throws if the current one must stay. */
  *#swap(remote: readonly Remote[], cause: Cause): Work<Outcome> {
    const { core } = this;
    const earlier = core.loaded;
    const later = yield* (yield* core.building(remote)).reading();
    if (!earlier) {
      core.install(later);
      this.watchFiles();
      return "taken";
    }
    const { watcher } = later.platform;
    // The files are changing. The watcher will tell when they have settled.
    if (cause !== "call" && watcher && !(yield* watcher.isSteady())) return "put off";
    if (cause !== "call") refuseUnfinishedFiles(earlier, later);
    // A source may remove a stored value on purpose. A file edit that does so is taken as unfinished.
    const keepsValues = cause !== "call" && filesDiffer(earlier, later);
    const changed = yield* comparing(core, earlier, later, keepsValues);
    lintSources(later.catalog, later.schemas, remote);
    core.install(later);
    core.observer?.reloaded();
    for (const source of this.#sources)
      if (source.served !== earlier.load.remote[source.index]) source.writeCache();
    if (changed.length > 0) core.events.change(changed);
    return "taken";
  }

  *#attempt(remote: readonly Remote[], cause: Cause, isQuiet = false): Work<Outcome> {
    try {
      return yield* this.#swap(remote, cause);
    } catch (error) {
      if (!isQuiet) this.core.events.error(error);
      return "refused";
    }
  }

  /** The sources whose latest content is not in use. */
  #news(): SourceWatcher[] {
    return this.core.loaded ? this.#sources.filter(({ latest, served }) => latest !== served) : [];
  }

  /** Tries the latest content of all sources in one swap, and reports no error. */
  *#takeAll(cause: Cause): Work<boolean> {
    const remote = this.#sources.map(({ latest }) => latest as Remote);
    return (yield* this.#attempt(remote, cause, true)) === "taken";
  }

  /** Takes each source's new content by itself, so that one bad release holds back no other source. */
  *#takeNewContent(cause: Cause): Work<boolean> {
    const news = this.#news();
    // Changes in two sources may each need the other.
    if (news.length > 1 && (yield* this.#takeAll(cause))) return true;
    for (const source of news) {
      const latest = source.latest as Remote;
      const remote = this.core.snapshot.load.remote.with(source.index, latest);
      const outcome = yield* this.#attempt(remote, cause, latest === source.refused && cause !== "call");
      // Retry rejected sources: they may depend on the update just applied.
      if (outcome === "taken") return yield* this.#takeNewContent(cause);
      if (outcome === "put off" || this.#isClosed) return false;
      source.refused = latest;
    }
    return news.length === 0;
  }

  *#update(cause: Cause): Work<boolean> {
    // All at once is one swap, and lets an edit and a source's change that need each other through.
    if (this.#news().length > 0 && (yield* this.#takeAll(cause))) return true;
    const tookFiles = (yield* this.#attempt(this.core.loaded?.load.remote ?? [], cause)) === "taken";
    return (yield* this.#takeNewContent(cause === "call" ? cause : "source")) && tookFiles;
  }

  /** Runs updates one at a time and in slices, so that requests are served meanwhile. */
  #enqueue(update: () => Work<boolean>): Promise<boolean> {
    const pause = (): (() => boolean) => {
      const { loaded } = this.core;
      return () => this.core.loaded === loaded && !this.#isClosed;
    };
    const run = async (): Promise<boolean> => {
      // If `reload()` or `register()` has swapped in another snapshot during a pause, the update starts again from that.
      while (!this.#isClosed) {
        const outcome = await inSlices(update(), pause);
        if (outcome !== undefined) return outcome;
      }
      return false;
    };
    this.#queue = outsideScopes(() => this.#queue.then(run));
    return this.#queue;
  }

  /** Without sources, the swap has happened by the time that this returns. */
  reload(): Promise<boolean> {
    return outsideScopes(async () => {
      if (!this.core.options.sources?.length || (this.#isClosed && this.core.loaded))
        return finish(this.#update("call"));
      const failed = (error: unknown): false => {
        this.core.events.error(error);
        return false;
      };
      if (!this.core.loaded) return this.ready().then(() => true, failed);
      const reads = await Promise.all(
        this.#sources.map((source) => source.refresh().then(() => true, failed)),
      );
      return (await this.#enqueue(() => this.#update("call"))) && !reads.includes(false);
    });
  }

  async #closeSources(): Promise<void> {
    const sources = this.#sources;
    this.#sources = [];
    await Promise.all(
      sources.map((source) => source.close().catch((error) => this.core.events.error(error))),
    );
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([this.#closeSources(), this.core.loaded?.platform.watcher?.close()]);
  }
}
