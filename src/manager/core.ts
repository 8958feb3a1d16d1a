import type { CodeDocument } from "../load/documents.js";
import { Host } from "../runtime/host.js";
import { Schema } from "../runtime/schema/schema.js";
import { ConfigValueError, LoadError, messageOf, SourceError } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import { BoundedMap } from "../shared/memo.js";
import { normalizeEnv } from "../shared/names.js";
import { createWarning, emitWarning, type PromptWarning } from "../shared/warnings.js";
import { finish, type Work } from "../shared/work.js";
import { Events } from "./events.js";
import { loadSources, MOST_WARNINGS, type Remote } from "./load.js";
import { limitsOf, type ManagerOptions } from "./options.js";
import type { OpenPlatform, Platform } from "./platform.js";
import { Reloader } from "./reloader.js";
import { LoadedSnapshot } from "./snapshot.js";

const AUTO_EXPORT_PATH = "prompts.export.toml";

/** A manager's state: its current snapshot, and how it makes the next. */
export class Core extends Host<LoadedSnapshot> {
  readonly events = new Events(
    (problem) => this.#warnAside(problem),
    (error) => this.observer?.refused(error),
  );
  registered: readonly CodeDocument[] = [];
  readonly #reported = new BoundedMap<string, true>(MOST_WARNINGS);
  #isLoading = false;
  #reloader: Reloader | undefined;

  constructor(
    readonly options: ManagerOptions,
    readonly openPlatform: OpenPlatform,
    /** What `afterLoad` hooks are given. */
    manager: () => object,
  ) {
    super(manager);
    this.knownEnv = options.env === undefined ? undefined : normalizeEnv(options.env);
  }

  get reloader(): Reloader {
    this.#reloader ??= new Reloader(this);
    return this.#reloader;
  }

  get limits(): Limits {
    return this.loaded?.limits ?? limitsOf(this.options);
  }

  get snapshot(): LoadedSnapshot {
    return this.loaded ?? this.#loadAtFirstAccess();
  }

  get baseEnv(): string {
    if (this.knownEnv === undefined && !this.options.sources?.length) this.#loadAtFirstAccess();
    this.knownEnv ??= baseEnvOf(this.open());
    return this.knownEnv;
  }

  schemaOf(definition: unknown, label: string): Schema {
    return Schema.given(definition, label);
  }

  readonly #report = (warning: PromptWarning): void => {
    if (this.#reported.has(warning.message)) return;
    (this.options.onWarning ?? emitWarning)(warning);
    // Noted afterwards, so that a handler that throws to refuse a warning refuses it every time.
    this.#reported.set(warning.message, true);
  };

  /** Warns where no caller could catch what a handler throws, and repeats a warning, since each is a new event. */
  #warnAside(problem: string): void {
    const warning = createWarning("PROMPT_RELOAD", problem);
    try {
      (this.options.onWarning ?? emitWarning)(warning);
    } catch {
      emitWarning(warning);
    }
  }

  /** The platform, with nothing loaded from it. */
  open(): Platform {
    return this.openPlatform(this.options, () => undefined);
  }

  #loadAtFirstAccess(): LoadedSnapshot {
    const [source] = this.options.sources ?? [];
    if (source) {
      throw new SourceError(source.name, "The prompts were used before they had loaded.", {
        remedy: "Await prompts.ready() at start-up.",
      });
    }
    const snapshot = this.build([]);
    const { watcher } = snapshot.platform;
    this.install(watcher ? snapshot.readAll() : snapshot);
    if (watcher) this.reloader.watchFiles();
    return snapshot;
  }

  *#load(remote: readonly Remote[]): Work<LoadedSnapshot> {
    const load = yield* loadSources(this.openPlatform, this.options, remote, this.#report);
    return yield* LoadedSnapshot.of(load, this.registered, this);
  }

  /** Makes a snapshot aside. Nothing sees it until it is installed. */
  *building(remote: readonly Remote[]): Work<LoadedSnapshot> {
    if (this.#isLoading) {
      throw new LoadError("The prompts were used while they were loading.", {
        remedy:
          "Do not use the manager in onWarning, in a parser, or at the top of a module that settings name.",
      });
    }
    for (const work = this.#load(remote); ; yield) {
      // During a pause, another load may begin.
      this.#isLoading = true;
      try {
        const step = work.next();
        if (step.done) return step.value;
      } finally {
        this.#isLoading = false;
      }
    }
  }

  build(remote: readonly Remote[]): LoadedSnapshot {
    return finish(this.building(remote));
  }

  install(snapshot: LoadedSnapshot): void {
    this.swapIn(snapshot, this.knownEnv ?? baseEnvOf(snapshot.platform));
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
    this.loaded &&= finish(LoadedSnapshot.of(this.loaded.load, registered, this));
    this.registered = registered;
  }

  /** A read-only disk or one broken prompt must not take the other prompts down. */
  #autoExport(snapshot: LoadedSnapshot): void {
    const { platform, warn } = snapshot.load;
    const { autoExport } = platform.options;
    if (!autoExport) return;
    try {
      platform.exportToToml(autoExport === true ? AUTO_EXPORT_PATH : autoExport, snapshot);
    } catch (error) {
      warn("PROMPT_EXPORT", `autoExport wrote nothing: ${messageOf(error)}`);
    }
  }
}

/** Where code has named none. An operator's choice wins over package.json's, as it does for the files. */
function baseEnvOf({ options, env }: Platform): string {
  return normalizeEnv(env ?? options.env ?? "development");
}

/** What a command takes from the application's manager, to load its files aside. */
export type Application = Pick<Core, "options" | "registered" | "validators">;
