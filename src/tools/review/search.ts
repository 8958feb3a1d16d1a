import type { Core } from "../../manager/core.js";
import { type Manager, TREE } from "../../manager/manager.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { errorsOfFiles, errorsOfPrompt, type FoundError } from "../../manager/validate.js";
import type { Environment } from "../../runtime/environment.js";
import {
  type Diagnostic,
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

function diagnosticsOf({ error, prompt, variant }: FoundError, environment: StandIns): Diagnostic[] {
  if (error instanceof ValidationError)
    return error.details.map((failure) => diagnosticOfRule(environment.prompt(prompt, variant), failure));
  // A stand-in is text, where the real secret may be a table.
  const isInSecret = error instanceof MissingVariableError && /^secrets\b/.test(error.missing[0] ?? "");
  return isInSecret && environment.missingSecrets.size > 0 ? [] : [diagnosticOf(error)];
}

/** The errors in every environment and variant of one snapshot. It needs no secret. */
export class ErrorSearch {
  readonly report = new Report();
  /** The secrets and config keys that could not be checked, since this machine lacks them. */
  readonly unchecked = new Set<string>();
  /** The errors of files that cannot be read or compiled at all. */
  readonly fileErrors: readonly PromptError[];
  readonly envs: readonly string[];
  readonly engine: LenientEngine;

  constructor(core: Core, snapshot: LoadedSnapshot, options: SearchOptions = {}) {
    const { envs = environmentsOf(core, snapshot), isCertain = () => true, onPrompt, onProgress } = options;
    let sighting: Sighting = {};
    const add = (error: PromptError): void => this.report.add("error", diagnosticOf(error), sighting);
    this.envs = envs;
    this.engine = new LenientEngine(snapshot, add);
    this.fileErrors = finish(errorsOfFiles(this.engine.environment(DEFAULT_SECTION), [])).map(
      ({ error }) => error,
    );
    this.fileErrors.forEach(add);

    const ofFiles = new Set(this.fileErrors.map(({ message }) => message));
    const { parents } = snapshot.catalog.contents;
    const { size } = snapshot.names.prompts;
    for (const [round, env] of envs.entries()) {
      const environment = this.engine.environment(env);
      for (const [index, prompt] of environment.names().entries()) {
        sighting = { prompt, env };
        const found = errorsOfPrompt(core, environment, prompt, parents.has(prompt));
        for (const one of found.filter(({ error }) => ofFiles.has(error.message) || isCertain(error, prompt)))
          for (const diagnostic of diagnosticsOf(one, environment))
            this.report.add("error", diagnostic, { prompt, env, variant: one.variant });
        onPrompt?.(environment, prompt, found.length === 0);
        onProgress?.(round * size + index + 1, envs.length * size);
      }
      for (const name of environment.missingSecrets) this.unchecked.add(`secrets.${name}`);
      for (const key of environment.excusedKeys) this.unchecked.add(`config.${key}`);
    }
  }

  list(): Reported[] {
    return this.report.list(this.engine.masker());
  }
}

/** The errors of a manager, each once. It throws if the manager cannot load at all. */
export function errorsOf(manager: object, options?: SearchOptions): Reported[] {
  const { core } = (manager as Manager)[TREE]();
  return new ErrorSearch(core, core.snapshot, options).list();
}
