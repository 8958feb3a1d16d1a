import type { Core } from "../../manager/core.js";
import { type Manager, TREE } from "../../manager/manager.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { errorsOfFiles, errorsOfPrompt, type FoundError } from "../../manager/validate.js";
import type { Environment } from "../../runtime/environment.js";
import { maskerOf } from "../../runtime/secrets.js";
import {
  diagnosticOf,
  MissingVariableError,
  type PromptError,
  ValidationError,
} from "../../shared/errors.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { finish } from "../../shared/work.js";
import { environmentsOf } from "./environments.js";
import { LenientEngine } from "./lenient-engine.js";
import { Report, type Reported, type Sighting } from "./report.js";
import { diagnosticOfRule } from "./rule-failures.js";
import type { StandIns } from "./stand-ins.js";

export { describeReported, type Reported } from "./report.js";

export type OnProgress = (done: number, total: number) => void;

export interface SearchOptions {
  /** Default: all that `environmentsOf` gives. */
  readonly envs?: readonly string[];
  readonly onProgress?: OnProgress;
  /** Is called with each prompt of each environment, after it has been checked. */
  readonly onPrompt?: (environment: Environment, name: string, isSound: boolean) => void;
  /** Whether an error that involves several files is to be believed. Default: always. */
  readonly isCertain?: (error: PromptError, prompt: string) => boolean;
}

/** A search through every environment and variant of one snapshot. It needs no secret. */
export class ErrorSearch {
  readonly report = new Report();
  /** The secrets and config keys that could not be judged, since this machine lacks them. */
  readonly unjudged = new Set<string>();
  /** The errors of files that cannot be read or compiled at all. */
  readonly fileErrors = new Set<PromptError>();
  readonly envs: readonly string[];
  readonly engine: LenientEngine;
  readonly #secretValues = new Set<string>();

  constructor(
    readonly core: Core,
    readonly snapshot: LoadedSnapshot,
    readonly options: SearchOptions = {},
  ) {
    this.envs = options.envs ?? environmentsOf(core, snapshot);
    this.engine = new LenientEngine(snapshot);
  }

  run(): this {
    const { core, snapshot, envs, options, engine } = this;
    const { catalog } = snapshot;
    let sighting: Sighting = {};
    engine.onUnknownFilter = (error) => this.#add(error, sighting);
    for (const { error } of finish(errorsOfFiles(engine.environment(DEFAULT_SECTION), []))) {
      this.fileErrors.add(error);
      this.#add(error);
    }

    const { parents } = catalog.contents;
    const ofFiles = new Set([...this.fileErrors].map(({ message }) => message));
    const { size } = catalog.names.prompts;
    for (const [round, env] of envs.entries()) {
      const environment = engine.environment(env);
      for (const [index, name] of environment.names().entries()) {
        sighting = { prompt: name, env };
        const found = errorsOfPrompt(core, environment, name, parents.has(name));
        for (const one of found) {
          if (ofFiles.has(one.error.message) || (options.isCertain?.(one.error, name) ?? true))
            this.#judge(one, environment);
        }
        options.onPrompt?.(environment, name, found.length === 0);
        options.onProgress?.(round * size + index + 1, envs.length * size);
      }
      for (const secret of environment.secretValues) this.#secretValues.add(secret);
      for (const name of environment.missingSecrets) this.unjudged.add(`secrets.${name}`);
      for (const key of environment.excusedKeys) this.unjudged.add(`config.${key}`);
    }
    return this;
  }

  list(): Reported[] {
    return this.report.list(maskerOf([...this.snapshot.secretValues, ...this.#secretValues]));
  }

  #add(error: PromptError, sighting?: Sighting): void {
    this.report.add("error", diagnosticOf(error), sighting);
  }

  #judge({ error, prompt: name, variant }: FoundError, environment: StandIns): void {
    const sighting = { prompt: name, env: environment.env, variant };
    if (error instanceof ValidationError) {
      const prompt = environment.prompt(name, variant);
      for (const failure of error.details)
        this.report.add("error", diagnosticOfRule(prompt, failure), sighting);
      return;
    }
    // A stand-in is text, where the real secret may be a table.
    const isInSecret = error instanceof MissingVariableError && /^secrets\b/.test(error.missing[0] ?? "");
    if (!(isInSecret && environment.missingSecrets.size > 0)) this.#add(error, sighting);
  }
}

/**
 * The errors of a manager in every environment and variant, each once. A secret that this machine lacks is none.
 * It throws if the manager cannot load at all.
 */
export function errorsOf(manager: object, options?: SearchOptions): Reported[] {
  const { core } = (manager as Manager)[TREE]();
  return new ErrorSearch(core, core.snapshot, options).run().list();
}
