import { lintSources } from "../lint/sources.js";
import type { SourceContent } from "../load/documents.js";
import { checkContent } from "../load/remote.js";
import { unlessBroken } from "../runtime/reach.js";
import { outsideScopes } from "../runtime/scope.js";
import { messageOf, SourceError } from "../shared/errors.js";
import { finish, inSlices, type Work } from "../shared/work.js";
import { comparing } from "./compare.js";
import type { Core } from "./core.js";
import { checkContractAtStart, chooseFirstSnapshot } from "./first-snapshot.js";
import type { Remote } from "./load.js";
import { SourceWatcher } from "./source-watcher.js";
import { filesDiffer, refuseUnfinishedFiles } from "./unfinished.js";

type Cause = "call" | "files" | "source";
type Outcome = "taken" | "refused" | "put off";

function withoutName(error: unknown, source: string): string {
  return messageOf(error).replace(`${source}: `, "");
}

/** Keeps a manager's snapshot up to date with its files and sources. Nothing that goes wrong here reaches a render. */
export class Reloader {
  #feeds: readonly SourceWatcher[] = [];
  /** Content that made a faulty snapshot. It is told of once, and tried again at each read: it may have lacked a secret. */
  readonly #refused = new WeakSet<SourceContent>();
  /** Content that came from a cache because its source was down. */
  readonly #cached = new WeakSet<SourceContent>();
  readonly #lacksSecrets = new WeakSet<SourceWatcher>();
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
      await this.#closeFeeds();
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
      const host = {
        limits: () => core.limits,
        answered: (feed: SourceWatcher): void => this.#repairCache(feed),
        updated: (): void => void this.#enqueue(() => this.#takeNewContent("source")),
        failed: (error: unknown): void => core.events.error(error),
      };
      this.#feeds = sources.map((source) => new SourceWatcher(source, host));
      const start = (feed: SourceWatcher): Promise<void> =>
        feed.start().catch((error) => this.#startOnCache(feed, error));
      await Promise.all(this.#feeds.map(start));
      // A listener may have closed it, which leaves no feed, and so only the local files.
      this.#refuseClosed();
      this.#installFirst();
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

  #readCache(feed: SourceWatcher): SourceContent | undefined {
    const { name, cache } = feed.source;
    const cached = cache === undefined ? undefined : this.core.open().caches.read(cache, name);
    if (cached?.lacksSecrets) this.#lacksSecrets.add(feed);
    return cached && checkContent(cached.content, name, this.core);
  }

  /** Makes a source's cache its latest content. Without one, it throws `reason`. */
  #startOnCache(feed: SourceWatcher, reason: unknown): void {
    const { name } = feed.source;
    let content: SourceContent | undefined;
    try {
      if (!this.#isClosed) content = this.#readCache(feed);
    } catch (error) {
      const both = [reason, error].map((one) => withoutName(one, name));
      throw new SourceError(name, both.join("\n"), { cause: reason });
    }
    if (!content) throw reason;
    feed.accept(content);
    this.#cached.add(feed.latest as SourceContent);
    this.#tellOfCache(feed, reason);
  }

  #tellOfCache(feed: SourceWatcher, cause: unknown): void {
    const { name } = feed.source;
    const lack = this.#lacksSecrets.has(feed) ? ", which has none of its secrets" : "";
    feed.report(
      new SourceError(name, `It started on its cache file${lack}. ${withoutName(cause, name)}`, { cause }),
    );
  }

  #latest(): Remote[] {
    return this.#feeds.map(({ source, latest }) => ({ name: source.name, content: latest as SourceContent }));
  }

  #installFirst(): void {
    const [feeds, given] = [this.#feeds, this.#latest()];
    const readCaches = (): (Remote | undefined)[] =>
      feeds.map((feed) => {
        const content = unlessBroken(() => this.#readCache(feed));
        return content && { name: feed.source.name, content };
      });
    const { snapshot, rejection, mayBeCached } = chooseFirstSnapshot(this.core, given, readCaches);
    const live = given.filter(({ content }) => !this.#cached.has(content));
    lintSources(snapshot.catalog, snapshot.schemas, snapshot.load.remote, live);
    this.core.install(snapshot);
    if (mayBeCached) this.#writeCaches(live);
    for (const [index, remote] of given.entries()) {
      if (snapshot.load.remote.includes(remote)) continue;
      this.#refused.add(remote.content);
      this.#tellOfCache(feeds[index] as SourceWatcher, rejection);
    }
  }

  #writeCaches(changed: readonly Remote[]): void {
    const { snapshot, events } = this.core;
    for (const [index, { source }] of this.#feeds.entries()) {
      const remote = snapshot.load.remote[index];
      try {
        if (source.cache !== undefined && remote && changed.includes(remote)) {
          snapshot.platform.caches.write(source.cache, source.name, remote.content);
        }
      } catch (error) {
        events.error(error);
      }
    }
  }

  #repairCache(feed: SourceWatcher): void {
    const { name, cache } = feed.source;
    const load = this.core.loaded?.load;
    const served = load?.remote[this.#feeds.indexOf(feed)];
    if (cache !== undefined && served) load.platform.caches.repair?.(cache, name, served.content);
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
    // A source may mean to take a value away. An edit that comes in with it may not.
    const keepsValues = cause !== "call" && filesDiffer(earlier, later);
    const changed = yield* comparing(core, earlier, later, keepsValues);
    lintSources(later.catalog, later.schemas, remote);
    core.install(later);
    core.observer?.reloaded();
    this.#writeCaches(remote.filter(({ content }, index) => content !== earlier.load.remote[index]?.content));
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

  /** The sources whose latest content is not in use, by their place. */
  #news(): [number, Remote][] {
    const current = this.core.loaded?.load.remote;
    if (this.#isClosed || !current) return [];
    return [...this.#latest().entries()].filter(
      ([index, { content }]) => content !== current[index]?.content,
    );
  }

  /** Takes each source's new content by itself, so that one bad release holds back no other source. */
  *#takeNewContent(cause: Cause): Work<boolean> {
    const news = this.#news();
    // Changes in two sources may each need the other.
    if (news.length > 1 && (yield* this.#attempt(this.#latest(), cause, true)) === "taken") return true;
    for (const [index, latest] of news) {
      const isQuiet = this.#refused.has(latest.content) && cause !== "call";
      const outcome = yield* this.#attempt(
        this.core.snapshot.load.remote.with(index, latest),
        cause,
        isQuiet,
      );
      // Retry rejected sources: they may depend on the update just applied.
      if (outcome === "taken") return yield* this.#takeNewContent(cause);
      if (outcome === "put off" || this.#isClosed) return false;
      this.#refused.add(latest.content);
    }
    return news.length === 0;
  }

  *#update(cause: Cause): Work<boolean> {
    // All at once is one swap, and lets an edit and a source's change that need each other through.
    if (this.#news().length > 0 && (yield* this.#attempt(this.#latest(), cause, true)) === "taken")
      return true;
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
      const reads = await Promise.all(this.#feeds.map((feed) => feed.refresh().then(() => true, failed)));
      return (await this.#enqueue(() => this.#update("call"))) && !reads.includes(false);
    });
  }

  async #closeFeeds(): Promise<void> {
    const feeds = this.#feeds;
    this.#feeds = [];
    await Promise.all(feeds.map((feed) => feed.close().catch((error) => this.core.events.error(error))));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([this.#closeFeeds(), this.core.loaded?.platform.watcher?.close()]);
  }
}
