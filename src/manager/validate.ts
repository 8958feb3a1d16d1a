import { lintBudget, lintCall, lintOtherEnvironment, lintProject } from "../lint/index.js";
import { TemplateText } from "../resolve/tables.js";
import type { Environment } from "../runtime/environment.js";
import { checkRules } from "../runtime/node.js";
import type { Prompt } from "../runtime/prompt.js";
import { unlessBroken } from "../runtime/reach.js";
import { scrubError } from "../runtime/secrets.js";
import { PromptError, ValidationError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, isBlock } from "../shared/names.js";
import { finish, type Work } from "../shared/work.js";
import { dependenciesOf, isAffected } from "./changes.js";
import type { Core } from "./core.js";
import { referenceChecks } from "./references.js";
import { type LoadedSnapshot, ServedEnvironment, StandbyEnvironment, snapshotOf } from "./snapshot.js";

/** An error that a check has found. */
export interface FoundError {
  /** The prompt that it breaks, or the file or part that is broken for all. */
  readonly prompt: string;
  /** The variant that it was found in. Undefined for an error that no environment or variant changes. */
  readonly variant?: string;
  /** Tells it from errors in the prompt's other files and variants, and stays when lines move. */
  readonly part: string;
  readonly error: PromptError;
}

/** It throws if something is wrong. */
type Check = () => unknown;

function errorsFrom(environment: Environment, checks: readonly Check[]): PromptError[] {
  const errors = new Map<string, PromptError>();
  for (const check of checks) {
    try {
      check();
    } catch (error) {
      if (!(error instanceof PromptError)) throw error;
      scrubError(error, environment.secretValues);
      errors.set(error.message, error);
    }
  }
  return [...errors.values()];
}

/** The checks that need no secret. */
function structureChecks(prompt: Prompt): Check[] {
  return [
    ...referenceChecks(prompt),
    () => prompt.inputSchema?.jsonSchema,
    () => prompt.responseSchema?.jsonSchema,
    () => {
      const { platform, catalog } = snapshotOf(prompt);
      const error = platform.budgetError?.(prompt);
      if (error) lintBudget(catalog, prompt.environment, error);
    },
  ];
}

/** What can be judged of one prompt, in parts that fail by themselves. */
function checksOf(core: Core, prompt: Prompt): Check[] {
  if (prompt.environment instanceof StandbyEnvironment) return structureChecks(prompt);
  const { config } = prompt.resolved;
  return [
    ...structureChecks(prompt),
    // Each of these is worked out, and may fail, when it is first read.
    ...Object.keys(config).map((key) => () => prompt.maskedConfig({ [key]: config[key] })),
    () => [prompt.config, prompt.variables, prompt.sharedVariables],
    () => prompt.fingerprint,
    () => checkRules(core, prompt),
    () => lintCall(prompt.template, snapshotOf(prompt).catalog),
  ];
}

/** The errors of one prompt and its variants, as far as they show without rendering. */
export function errorsOfPrompt(
  core: Core,
  environment: Environment,
  name: string,
  isParent: boolean,
): FoundError[] {
  const errors = (variant: string, checks: readonly Check[]): FoundError[] =>
    errorsFrom(environment, checks).map((error) => ({
      error,
      prompt: name,
      variant,
      part: `${name} ${variant}`,
    }));
  const unresolved = errors(DEFAULT_SECTION, [() => environment.prompt(name)]);
  if (unresolved.length > 0) return unresolved;
  const { resolved } = environment.prompt(name);
  return [DEFAULT_SECTION, ...resolved.variants].flatMap((variant) => {
    // Without a selected variant, the prompt is its own default.
    const isPlain = variant === DEFAULT_SECTION && resolved.variant === undefined;
    const prepare = (): Prompt => environment.prompt(name, isPlain ? undefined : variant);
    const prompt = unlessBroken(prepare);
    if (!prompt) return errors(variant, [prepare]);
    // Front matter alone is fine in a parent, and a prompt may have its templates in its variants.
    const mayLackTemplate = isParent || isBlock(name) || (variant === DEFAULT_SECTION && !isPlain);
    return prompt.resolved.template || !mayLackTemplate ? errors(variant, checksOf(core, prompt)) : [];
  });
}

/** Reads every file and schema, and compiles the templates of all sections but `skipped`. `changed` narrows the compiling. */
export function* errorsOfFiles(
  environment: Environment<LoadedSnapshot>,
  skipped: readonly string[],
  changed?: ReadonlySet<string>,
): Work<FoundError[]> {
  const errors: FoundError[] = [];
  const attempt = (prompt: string, part: string, check: () => unknown): void => {
    for (const error of errorsFrom(environment, [check]))
      errors.push({ error, prompt, part: `${prompt} ${part}` });
  };
  const { all, failures } = yield* environment.snapshot.catalog.reading();
  for (const { entry } of failures)
    attempt(entry.target || entry.source, `in ${entry.section} ${entry.variant}`, () => entry.expand());
  const raw = new Set(all.filter(({ values }) => values.raw === true).map(({ target }) => target));
  for (const { values, target, section, variant } of all) {
    const { template } = values;
    if (!(template instanceof TemplateText) || template.body || skipped.includes(section)) continue;
    if (isAffected(raw, target) || (changed && !isAffected(changed, target))) continue;
    attempt(target, `in ${section} ${variant}`, () => environment.engine.compile(template.source, false));
    yield;
  }
  attempt("schemas", "", () => environment.snapshot.schemas.all());
  return errors;
}

/** Every variant of a prompt, and the prompt as settings select it. */
export function variantsOf(environment: Environment, name: string): Prompt[] {
  const selected = environment.prompt(name);
  const { variant, variants } = selected.resolved;
  // With none selected, the prompt is its own default.
  return [
    selected,
    ...[...(variant ? [DEFAULT_SECTION] : []), ...variants].map((one) => environment.prompt(name, one)),
  ];
}

/** Budgets that are too small. Checks only warn of them, but a change must not bring a new one to a running server. */
export function* budgetErrors(
  environment: Environment<LoadedSnapshot>,
  names: readonly string[],
): Work<FoundError[]> {
  const errors: FoundError[] = [];
  for (const name of names.filter((one) => environment.has(one))) {
    for (const prompt of unlessBroken(() => variantsOf(environment, name)) ?? []) {
      const { variant = DEFAULT_SECTION } = prompt.resolved;
      const error = environment.snapshot.platform.budgetError?.(prompt);
      if (!error) continue;
      scrubError(error, environment.secretValues);
      errors.push({ error, prompt: name, variant, part: `${name} ${variant}` });
    }
    yield;
  }
  return errors;
}

/** Checks the files, and each prompt and variant of one environment, as far as it can without rendering. */
export function* checking(
  core: Core,
  environment: Environment<LoadedSnapshot>,
  only?: { readonly prompts: readonly string[]; readonly changed: ReadonlySet<string> },
): Work<FoundError[]> {
  // Another environment may need secrets that this machine lacks, so its templates are only compiled.
  const errors = yield* errorsOfFiles(environment, environment.sections, only?.changed);
  const { parents } = environment.snapshot.catalog.contents;
  const { contract } = environment.snapshot.platform;
  for (const name of only?.prompts ?? new Set([...environment.names(), ...(contract?.names ?? [])])) {
    const isThere = environment.has(name);
    const found = isThere ? errorsOfPrompt(core, environment, name, parents.has(name)) : [];
    found.push(...(contract?.breachesOf(environment, name) ?? []));
    if (isThere && found.length === 0 && environment instanceof ServedEnvironment) {
      const dependencies = unlessBroken(() => dependenciesOf(variantsOf(environment, name)));
      if (dependencies) environment.checked.set(name, dependencies);
    }
    errors.push(...found);
    yield;
  }
  return errors;
}

export function errorsIn(core: Core, environment: Environment<LoadedSnapshot>): FoundError[] {
  return finish(checking(core, environment));
}

/** Warns of mistakes that only show once all front matter has been read, or in what code has added. */
export function lintAll({ baseEnv, validators, hooks }: Core, snapshot: LoadedSnapshot): void {
  lintProject(snapshot.catalog, { baseEnv, hooks, validators: [...snapshot.validators, ...validators] });
}

/** Throws a lone error as it is, and several as one `ValidationError`. */
export function raiseErrors(errors: readonly FoundError[]): void {
  // One broken file fails each prompt that uses it, with the same message.
  const byMessage = new Map<string, FoundError>();
  for (const one of errors) remember(byMessage, one.error.message, () => one);
  const all = [...byMessage.values()];
  if (all.length === 0) return;
  if (all.length === 1) throw all[0]?.error;
  const details = all.flatMap(({ error, prompt }) =>
    error instanceof ValidationError
      ? error.details
      : { prompt, validator: error.name, key: undefined, issue: error.message },
  );
  throw new ValidationError(details, { cause: new AggregateError(all.map(({ error }) => error)) });
}

/** The keys that can break a prompt with no secret involved. */
const STRUCTURE = ["template", "extends", "raw", "variant", "split", "inputschema", "responseschema"];

/** Warns of the errors of prompts whose structure another environment changes. Config and rules may need its secrets. */
function lintOtherEnvironments(
  { snapshot, sections }: Environment<LoadedSnapshot>,
  known: readonly FoundError[],
): void {
  const { catalog } = snapshot;
  const changed = new Map<string, Set<string>>();
  for (const { section, target, values } of catalog.contents.all)
    if (!sections.includes(section) && STRUCTURE.some((id) => id in values))
      remember(changed, section, () => new Set()).add(target);
  const told = new Set(known.map(({ error }) => error.message));
  for (const [env, targets] of changed) {
    if (snapshot.unreadBy(env) !== undefined) continue;
    const other = snapshot.aside(env);
    const areAllPrompts = [...targets].every((target) => catalog.names.prompts.has(target));
    const names = areAllPrompts ? [...targets] : other.names().filter((name) => isAffected(targets, name));
    const checks = names
      .filter((name) => other.has(name))
      .flatMap((name) => {
        const prompts = unlessBroken(() => variantsOf(other, name));
        if (!prompts) return [() => variantsOf(other, name)];
        return prompts
          .filter(({ resolved }) => resolved.template)
          .flatMap((prompt) => [...structureChecks(prompt), () => lintCall(prompt.template, catalog)]);
      });
    for (const error of errorsFrom(other, checks))
      if (!told.has(error.message)) lintOtherEnvironment(catalog, other, error);
  }
}

export function validateAll(core: Core, environment: Environment<LoadedSnapshot>): void {
  const errors = errorsIn(core, environment);
  lintAll(core, environment.snapshot);
  lintOtherEnvironments(environment, errors);
  raiseErrors(errors);
}
