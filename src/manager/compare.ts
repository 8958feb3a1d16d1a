import { Computed } from "../resolve/marks.js";
import type { Environment } from "../runtime/environment.js";
import { unlessBroken } from "../runtime/reach.js";
import { envsNamedBy } from "../runtime/validators/validator.js";
import { diagnostics, LimitError, ValidationError } from "../shared/errors.js";
import { DEFAULT_SECTION, sectionsOf } from "../shared/names.js";
import { leavesOf } from "../shared/values.js";
import type { Work } from "../shared/work.js";
import { carryOver, changedNames } from "./changes.js";
import type { Core } from "./core.js";
import type { LoadedSnapshot, ServedEnvironment } from "./snapshot.js";
import { lostValues } from "./unfinished.js";
import { budgetErrors, checking, type FoundError, raiseErrors } from "./validate.js";

/** Keeps only the first of the environments that differ in nothing but a name that no file or validator has. */
function distinctEnvs(envs: readonly string[], earlier: LoadedSnapshot, later: LoadedSnapshot): string[] {
  const defined = new Set([
    ...earlier.catalog.contents.sections,
    ...later.catalog.contents.sections,
    ...envsNamedBy([...later.validators, ...later.owner.validators]),
  ]);
  const byEffect = new Map<string, string>();
  for (const env of envs.filter((one) => earlier.unreadBy(one) === undefined)) {
    const effect = sectionsOf(env)
      .filter((section) => defined.has(section))
      .join();
    if (!byEffect.has(effect)) byEffect.set(effect, env);
  }
  return [...byEffect.values()];
}

/** All of these environments, if some are alike and a `@jinja` value may still tell them apart by `current_env`. */
function envsToldByValues(envs: readonly string[], earlier: LoadedSnapshot, later: LoadedSnapshot): string[] {
  const all = [...new Set(envs)].filter((env) => earlier.unreadBy(env) === undefined);
  if (distinctEnvs(all, earlier, later).length === all.length) return [];
  const { contents, environment } = later.catalog;
  const readsEnv = (text: string): boolean => text.includes("current_env");
  const isReader = (leaf: unknown): boolean => leaf instanceof Computed && readsEnv(leaf.source.text);
  const hasReader =
    environment.some(({ document }) => readsEnv(document.value)) ||
    contents.all.some(({ layer, values }) => layer !== "variables" && leavesOf(values).some(isReader));
  return hasReader ? all : [];
}

/** What is wrong, without its place, since lines move and each release has another name. */
function identitiesOf({ part, error }: FoundError): string[] {
  // Each edit of such a prompt changes the count in its message.
  if (error instanceof LimitError && error.budget !== undefined) return [`${part} budget`];
  const issues =
    error instanceof ValidationError
      ? error.details.map(({ validator, issue }) => `${validator} ${issue}`)
      : [diagnostics.get(error)?.problem ?? error.code];
  return issues.map((issue) => `${part} ${issue}`);
}

/** A prompt with one error may still render, as when it is in a branch that is never taken. So a second one is new. */
export function newErrors(earlier: readonly FoundError[], later: readonly FoundError[]): FoundError[] {
  const known = new Set(earlier.flatMap(identitiesOf));
  return later.filter((one) => !identitiesOf(one).every((identity) => known.has(identity)));
}

/**
 * Throws if the later snapshot has an error that the earlier one does not. It looks only at the prompts that a change
 * has touched, and hands the rest on. Gives those that were added, removed or have another version. With `keepsValues`,
 * it is an error to take away a stored value that a template needs.
 */
export function* comparing(
  core: Core,
  earlier: LoadedSnapshot,
  later: LoadedSnapshot,
  keepsValues = false,
): Work<string[]> {
  const changed = yield* changedNames(earlier, later);
  const errors: FoundError[] = [];
  const touched = new Map<string, string[]>();
  const { contract } = later.platform;
  const inUse = (): string[] => [core.baseEnv, ...earlier.envs()];
  function* compare(before: ServedEnvironment, after: ServedEnvironment): Work<string[]> {
    const only = { prompts: yield* carryOver(before, after, changed), changed };
    const found = yield* checking(core, after, only);
    if (found.length > 0) errors.push(...newErrors(yield* checking(core, before, only), found));
    // The callers of a new prompt may all override its stored budget.
    const served = only.prompts.filter((name) => before.has(name));
    const tooSmall = yield* budgetErrors(after, served);
    if (tooSmall.length > 0) errors.push(...newErrors(yield* budgetErrors(before, served), tooSmall));
    return only.prompts;
  }
  // `forEnv` may ask for any environment of the contract later.
  for (const env of distinctEnvs([...inUse(), ...(contract?.environments ?? [])], earlier, later))
    if (!inUse().includes(env)) yield* compare(earlier.standby(env), later.standby(env));
  // Listed once, since requests may bring new names without end.
  const toldByValues = envsToldByValues(inUse(), earlier, later);
  for (;;) {
    // An environment may come into use during a pause.
    const env = [...toldByValues, ...distinctEnvs(inUse(), earlier, later)].find((one) => !touched.has(one));
    if (env === undefined) break;
    const [before, after] = [earlier.environment(env), later.environment(env)];
    const prompts = yield* compare(before, after);
    for (const name of errors.length === 0 && (keepsValues || contract) ? prompts : []) {
      if (keepsValues) errors.push(...lostValues(before, after, name));
      const missing = contract?.names.includes(name) ? contract.missingSecrets(after, name) : [];
      if (contract && missing.length > 0)
        errors.push(...newErrors(contract.missingSecrets(before, name), missing));
      yield;
    }
    touched.set(env, prompts);
  }
  raiseErrors(errors);
  const names = new Set<string>();
  for (const [env, prompts] of core.events.has("change") ? touched : []) {
    for (const name of prompts) {
      if (versionOf(earlier.environment(env), name) !== versionOf(later.environment(env), name))
        names.add(name);
      yield;
    }
  }
  return [...names].sort();
}

/** The revisions of a prompt and its variants, which of them is used, and its split. */
export function versionOf(environment: Environment, name: string): string | undefined {
  if (!environment.has(name)) return undefined;
  const { variant, variants = [], split } = unlessBroken(() => environment.prompt(name).resolved) ?? {};
  // With none selected, the prompt is its own default, and the checks have worked that out already.
  const revisions = [undefined, variant && DEFAULT_SECTION, ...variants].map((one) =>
    unlessBroken(() => environment.prompt(name, one).revision),
  );
  return JSON.stringify([revisions, variant, variants, split]);
}
