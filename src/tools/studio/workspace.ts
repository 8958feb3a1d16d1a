import { EventEmitter } from "node:events";
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { FileWatcher } from "../../load/files/watcher.js";
import { enterReadOnlyMode } from "../../load/read-only.js";
import { Core } from "../../manager/core.js";
import { fileSourceOf } from "../../manager/local.js";
import type { Inside } from "../../manager/manager.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { unlessBroken } from "../../runtime/reach.js";
import { maskerOf } from "../../runtime/secrets.js";
import { PromptError, SourceError } from "../../shared/errors.js";
import { BoundedMap, once, remember } from "../../shared/memo.js";
import { secretsMet } from "../review/stand-ins.js";
import { apiKeys, type Model } from "../test/model.js";
import { PromptFiles } from "./files.js";
import { History } from "./history.js";
import { type Mask, type Severity, shownError } from "./masking.js";
import { commitSnapshot, draftSnapshot, filesUnderRelease } from "./overlays.js";
import type { PreviewRequest, ShownDiagnostic } from "./protocol.js";

const SOURCE_RETRY_MS = 5000;
const MOST_OVERLAYS = 4;

/** One state of the prompts: as saved, with drafts, or at a commit. */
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
  /** Nothing is edited, so a release may stand in for the files, as it does in the application. */
  readonly isReadOnly?: boolean;
  /** What runs prompts, and its name. */
  readonly model?: { readonly name: string; readonly call: Model };
}

/** The files as they are now. Unlike `watch`, which keeps the last good version, it takes a broken one too. */
export class Workspace extends EventEmitter<{ change: [] }> {
  /** Rises with each change. */
  version = 0;
  /** Why the saved files do not load now. */
  failure: unknown;
  /** What went wrong beside the files: a remote source, or the watcher. */
  warning: unknown;
  readonly files = new PromptFiles(() => this.masker());
  /** Absent until the manager has told where its files are. */
  history: History | undefined;
  /** The loads with drafts or at a commit. Each key press makes one, and a preview and a check share it. */
  readonly #overlays = new BoundedMap<string, () => Loaded>(MOST_OVERLAYS);
  #tree: Inside | undefined;
  #underRelease: LoadedSnapshot | undefined;
  #moduleRanAs: number | undefined;
  readonly #watcher = new FileWatcher();
  #loading: Promise<void> = Promise.resolve();
  #retry: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly options: WorkspaceOptions) {
    super();
  }

  /** The latest load of the saved files that worked. */
  get loaded(): Loaded | undefined {
    if (!this.#tree?.core.loaded) return undefined;
    const { core, env = core.baseEnv } = this.#tree;
    return { core, snapshot: this.#underRelease ?? core.snapshot, env };
  }

  /** Masks every secret that has been met so far, in the saved prompts and in `other`. */
  masker(other?: Loaded, secrets: Iterable<string> = []): Mask {
    const met = [this.loaded, other].flatMap((one) => (one ? secretsMet(one.snapshot) : []));
    return maskerOf(new Set([...secrets, ...apiKeys(), ...met]));
  }

  /** An error or a warning for the page, which says whether its file can be opened. */
  shown(thrown: unknown, severity?: Severity, mask: Mask = this.masker()): ShownDiagnostic {
    return this.files.marked(shownError(thrown, mask, severity));
  }

  /** The prompts at a commit, or with the drafts in place of their files, or as saved. It throws if they do not load. */
  loadOf({ drafts = {}, ref, isSaved }: Pick<PreviewRequest, "drafts" | "ref" | "isSaved"> = {}): Loaded {
    const tree = isSaved ? undefined : this.#tree;
    const edited = Object.entries(drafts).filter(([file]) => this.files.has(file));
    const old = tree && ref !== undefined && this.history?.treeOf(ref);
    if (old) return this.#aside(old.folder, tree, () => commitSnapshot(tree.core, old));
    if (tree && ref === undefined && edited.length > 0) {
      const texts = new Map(edited.map(([file, text]) => [this.files.pathOf(file), text]));
      return this.#aside(JSON.stringify(edited), tree, () => draftSnapshot(tree.core, texts));
    }
    if (this.failure || !this.loaded) throw this.failure;
    return this.loaded;
  }

  #aside(key: string, { core, env: chosen }: Inside, loadSnapshot: () => LoadedSnapshot): Loaded {
    const load = (): Loaded => {
      const snapshot = loadSnapshot();
      // A manager that has never loaded would try again, and fail, when it is asked for its environment.
      const { env = snapshot.options.env ?? "development" } = snapshot.platform;
      const host = core.loaded ? core : new Core({ ...core.options, env }, core.openPlatform, core.manager);
      return { core: host, snapshot, env: chosen ?? host.baseEnv };
    };
    return remember(this.#overlays, key, () => once(load))();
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
    enterReadOnlyMode(this.#watcher.note);
    await this.#load();
    if (!this.#tree && !(this.failure instanceof PromptError)) throw this.failure;
    await this.#watcher.watch(
      () => void this.reload(),
      (error) => this.setWarning(error),
    );
  }

  #changed(): void {
    this.version++;
    this.#overlays.clear();
    this.emit("change");
  }

  setWarning(error: unknown): void {
    this.warning = error;
    this.#changed();
  }

  reload(): Promise<void> {
    this.#loading = this.#loading.then(() => this.#load());
    return this.#loading;
  }

  async #open(): Promise<Inside> {
    this.#moduleRanAs = this.#moduleStamp();
    const tree = await this.options.open();
    tree.core.events.add("change", () =>
      this.#underRelease ? void this.reload() : this.setWarning(undefined),
    );
    tree.core.events.add("error", (error: unknown) => this.setWarning(error));
    return tree;
  }

  async #load(): Promise<void> {
    clearTimeout(this.#retry);
    this.warning = undefined;
    if (this.options.module) this.#watcher.note(resolve(this.options.module), false);
    try {
      this.#tree ??= await this.#open();
      const { core } = this.#tree;
      if (core.options.sources?.length) await core.reloader.ready();
      // The application's own manager takes it, so that its hooks, and the prompts that they use, are as in the app.
      core.install(core.build(core.loaded?.load.remote ?? []).readAll());
      if (!this.options.isReadOnly) this.#underRelease = filesUnderRelease(core);
      this.failure = undefined;
    } catch (error) {
      this.failure = causeInFiles(error) ?? "Loading failed.";
      if (this.failure instanceof SourceError)
        this.#retry = setTimeout(() => this.reload(), SOURCE_RETRY_MS).unref();
    }
    this.#listFiles();
    // Called last, since it also moves the watch to the folders that have been looked at.
    this.#watcher.beginLoad();
    this.#changed();
  }

  #listFiles(): void {
    const core = this.#tree?.core;
    if (!core) return;
    // What stops this has stopped the load too, and is shown as its failure.
    unlessBroken(() => {
      const source = fileSourceOf(core.open());
      this.history ??= new History(source.disk.root);
      this.files.update(source, this.loaded?.snapshot);
    });
  }

  async close(): Promise<void> {
    this.history?.close();
    clearTimeout(this.#retry);
    await Promise.all([this.#watcher.close(), this.#tree?.core.reloader.close()]);
  }
}

/** A module that loads its prompts as it runs fails with their error inside its own. */
function causeInFiles(error: unknown): unknown {
  const cause = error instanceof PromptError ? error.cause : undefined;
  return cause instanceof SourceError || (cause instanceof PromptError && cause.file) ? cause : error;
}
