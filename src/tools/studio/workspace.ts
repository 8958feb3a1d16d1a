import { EventEmitter } from "node:events";
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { FileWatcher } from "../../load/files/watcher.js";
import { lookOn } from "../../load/onlooker.js";
import type { Core } from "../../manager/core.js";
import type { Inside } from "../../manager/manager.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { PromptError, SourceError } from "../../shared/errors.js";
import { maskerFor } from "../review/stand-ins.js";
import type { Mask } from "./secrets.js";

const SOURCE_RETRY_MS = 5000;

export interface Loaded {
  readonly core: Core;
  readonly snapshot: LoadedSnapshot;
  /** The one that the page starts in. */
  readonly env: string;
}

export interface WorkspaceOptions {
  /** Makes or imports the manager. After a `PromptError`, it is called again when a file changes. */
  open(): Promise<Inside>;
  /** The path of the application's module, which `open` runs. */
  readonly module?: string;
}

/** The files as they are now. Unlike `watch`, which keeps the last good version, it takes a broken one too. */
export class Workspace extends EventEmitter<{ change: [] }> {
  /** Rises with each change. */
  version = 0;
  /** Why there is no snapshot of the files as they are now. */
  failure: unknown;
  /** What went wrong beside the files: a remote source, or the watcher. */
  mishap: unknown;
  #tree: Inside | undefined;
  #moduleRanAs: number | undefined;
  readonly #watcher = new FileWatcher();
  #loading: Promise<void> = Promise.resolve();
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly options: WorkspaceOptions) {
    super();
  }

  /** The latest load that worked. */
  get loaded(): Loaded | undefined {
    if (!this.#tree?.core.loaded) return undefined;
    const { core, env = core.baseEnv } = this.#tree;
    return { core, snapshot: core.snapshot, env };
  }

  /** Masks every secret that has been met so far. */
  masker(others: Iterable<string> = []): Mask {
    return maskerFor(this.loaded?.snapshot, others);
  }

  /** The module has been saved since it ran. It is not run twice, since it may have opened anything. */
  get isModuleStale(): boolean {
    return this.#tree !== undefined && this.#moduleStamp() !== this.#moduleRanAs;
  }

  #moduleStamp(): number | undefined {
    const { module } = this.options;
    return module === undefined ? undefined : statSync(module, { throwIfNoEntry: false })?.mtimeMs;
  }

  /** Fails only for what no edit can mend, such as a wrong flag. */
  async start(): Promise<void> {
    lookOn(this.#watcher.note);
    await this.#load();
    if (!this.#tree && !(this.failure instanceof PromptError)) throw this.failure;
    await this.#watcher.watch(
      () => this.#loadSoon(),
      (error) => this.#noteMishap(error),
    );
  }

  #changed(): void {
    this.version++;
    this.emit("change");
  }

  #noteMishap(error: unknown): void {
    this.mishap = error;
    this.#changed();
  }

  #loadSoon(): void {
    this.#loading = this.#loading.then(() => this.#load());
  }

  async #open(): Promise<Inside> {
    this.#moduleRanAs = this.#moduleStamp();
    const tree = await this.options.open();
    tree.core.events.add("change", () => this.#noteMishap(undefined));
    tree.core.events.add("error", (error: unknown) => this.#noteMishap(error));
    return tree;
  }

  async #load(): Promise<void> {
    clearTimeout(this.#retry);
    this.mishap = undefined;
    if (this.options.module) this.#watcher.note(resolve(this.options.module), false);
    try {
      this.#tree ??= await this.#open();
      const { core } = this.#tree;
      if (core.options.sources?.length) await core.live.ready();
      // The application's own manager takes it, so that its hooks, and the prompts that they use, are as in the app.
      core.install(core.build(core.loaded?.load.remote ?? []).readAll());
      this.failure = undefined;
    } catch (error) {
      this.failure = causeInFiles(error) ?? "Loading failed.";
      if (this.failure instanceof SourceError)
        this.#retry = setTimeout(() => this.#loadSoon(), SOURCE_RETRY_MS).unref();
    }
    // Called last, since it also moves the watch to the folders that have been looked at.
    this.#watcher.beginLoad();
    this.#changed();
  }

  async close(): Promise<void> {
    clearTimeout(this.#retry);
    await Promise.all([this.#watcher.close(), this.#tree?.core.live.close()]);
  }
}

/** A module that loads its prompts as it runs fails with their error inside its own. */
function causeInFiles(error: unknown): unknown {
  const cause = error instanceof PromptError ? error.cause : undefined;
  return cause instanceof SourceError || (cause instanceof PromptError && cause.file) ? cause : error;
}
