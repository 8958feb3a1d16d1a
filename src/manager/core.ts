import type { CodeDocument } from "../load/documents.js";
import { Hooks } from "../runtime/hooks.js";
import type { NodeHost } from "../runtime/node.js";
import { outsideScopes, runInScope, scopedEnv } from "../runtime/scope.js";
import type { Validator } from "../runtime/types.js";
import { ConfigValueError, LoadError, messageOf, SourceError } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import { BoundedMap } from "../shared/memo.js";
import { normalizeEnv } from "../shared/names.js";
import { isThenable } from "../shared/values.js";
import { createWarning, type PromptWarning } from "../shared/warnings.js";
import type { Edition } from "./edition.js";
import { Events } from "./events.js";
import { Live } from "./live.js";
import { limitsOf, type ManagerOptions } from "./options.js";
import type { Platform, Setup } from "./platform.js";
import { MOST_WARNINGS, type Remote, readSources } from "./reading.js";
import { Snapshot } from "./snapshot.js";

const AUTO_EXPORT_PATH = "prompts.export.toml";

function emitWarning({ message, code }: PromptWarning): void {
  try {
    globalThis.process.emitWarning(message, { type: "PromptWarning", code });
  } catch {
    // An edge runtime may have no process, or one whose functions throw.
    console.warn(`[${code}] PromptWarning: ${message}`);
  }
}

/** What a manager, its views and its nodes share: the current snapshot, and what code has added to it. */
export class Core implements NodeHost {
  readonly hooks = new Hooks();
  readonly events = new Events((problem) => this.#warnAside(problem));
  readonly live: Live;
  validators: readonly Validator[] = [];
  registered: readonly CodeDocument[] = [];
  /** Whose scopes it follows. */
  scopeOwner: object = this;
  /** Undefined until the first access. */
  loaded: Snapshot | undefined;
  readonly #reported = new BoundedMap<string, true>(MOST_WARNINGS);
  #baseEnv: string | undefined;
  #isLoading = false;

  constructor(
    readonly options: ManagerOptions,
    readonly platform: Platform,
    /** What `afterLoad` hooks are given. */
    readonly manager: () => object,
  ) {
    this.#baseEnv = options.env === undefined ? undefined : normalizeEnv(options.env);
    this.live = new Live(this);
  }

  get limits(): Limits {
    return this.loaded?.library.stack.catalog.limits ?? limitsOf(this.options);
  }

  get snapshot(): Snapshot {
    return this.loaded ?? this.#loadAtFirstAccess();
  }

  /** The environment outside any scope. */
  get baseEnv(): string {
    if (this.#baseEnv === undefined && !this.options.sources?.length) this.#loadAtFirstAccess();
    this.#baseEnv ??= baseEnvOf(this.open());
    return this.#baseEnv;
  }

  get env(): string {
    return scopedEnv(this.scopeOwner) ?? this.baseEnv;
  }

  edition(env?: string): Edition {
    return this.snapshot.edition(env ?? this.env);
  }

  inEnv<T>(env: string, work: () => T): T {
    // A scope slows every promise in the process from then on, so none is opened where it changes nothing.
    return (scopedEnv(this.scopeOwner) ?? this.#baseEnv) === env ? work() : runInScope(this, env, work);
  }

  readonly #report = (warning: PromptWarning): void => {
    if (this.#reported.has(warning.message)) return;
    (this.options.onWarning ?? emitWarning)(warning);
    // Noted afterwards, so that a handler that throws to refuse a warning refuses it every time.
    this.#reported.set(warning.message, true);
  };

  /** Warns where no caller could catch what a handler throws, and each time, since each is news. */
  #warnAside(problem: string): void {
    const warning = createWarning("PROMPT_RELOAD", problem);
    try {
      (this.options.onWarning ?? emitWarning)(warning);
    } catch {
      emitWarning(warning);
    }
  }

  /** The outside world, with nothing loaded from it. */
  open(): Setup {
    return this.platform(this.options, () => undefined);
  }

  #loadAtFirstAccess(): Snapshot {
    const [source] = this.options.sources ?? [];
    if (source) {
      throw new SourceError(source.name, "The prompts were used before they had loaded.", {
        remedy: "Await prompts.ready() at start-up.",
      });
    }
    const snapshot = this.build([]);
    this.install(snapshot.setup.watcher ? snapshot.readAll() : snapshot);
    this.live.watchFiles();
    return snapshot;
  }

  /** Makes a snapshot aside. Nothing sees it until it is installed. */
  build(remote: readonly Remote[]): Snapshot {
    if (this.#isLoading) {
      throw new LoadError("The prompts were used while they were loading.", {
        remedy:
          "Do not use the manager in onWarning, in a parser, or at the top of a module that settings name.",
      });
    }
    this.#isLoading = true;
    try {
      return new Snapshot(
        readSources(this.platform, this.options, remote, this.#report),
        this.registered,
        this,
        this.loaded,
      );
    } finally {
      this.#isLoading = false;
    }
  }

  /** Swaps a snapshot in. If an `afterLoad` hook throws, the earlier one is back before anything else can run. */
  install(snapshot: Snapshot): void {
    const earlier = { loaded: this.loaded, env: this.#baseEnv };
    this.#baseEnv ??= baseEnvOf(snapshot.setup);
    this.loaded = snapshot;
    try {
      outsideScopes(() => this.#runAfterLoad());
    } catch (error) {
      this.loaded = earlier.loaded;
      this.#baseEnv = earlier.env;
      throw error;
    }
    this.#autoExport(snapshot);
  }

  /** Adds a prompt from code to what has been read already, so that it brings in no edit. */
  register(document: CodeDocument): void {
    if (this.registered.some(({ name }) => name === document.name)) {
      throw new ConfigValueError(`"${document.name}" is registered already.`, {
        remedy: "Choose another name.",
      });
    }
    const registered = [...this.registered, document];
    this.loaded &&= new Snapshot(this.loaded.reading, registered, this, this.loaded);
    this.registered = registered;
  }

  #runAfterLoad(): void {
    for (const hook of this.hooks.lists.afterLoad) {
      const result = hook.run(this.manager());
      if (!isThenable(result)) continue;
      result.then(undefined, () => undefined);
      throw new ConfigValueError(
        `The afterLoad hook ${hook.label} returned a promise, but loading is synchronous.`,
        {
          remedy: "Make it synchronous, or have it start its work without returning the promise.",
        },
      );
    }
  }

  /** A read-only disk or one broken prompt must not take the other prompts down. */
  #autoExport({ setup, library }: Snapshot): void {
    const { autoExport } = setup.options;
    if (!autoExport) return;
    try {
      setup.exportToToml(autoExport === true ? AUTO_EXPORT_PATH : autoExport, library);
    } catch (error) {
      library.stack.catalog.context.warn("PROMPT_EXPORT", `autoExport wrote nothing: ${messageOf(error)}`);
    }
  }
}

/** Where code has named none. An operator's choice wins over package.json's, as it does for the files. */
function baseEnvOf({ options, env }: Setup): string {
  return normalizeEnv(env ?? options.env ?? "development");
}

/** What a command takes from the application's manager, to load its files aside. */
export type Application = Pick<Core, "options" | "registered" | "validators">;
