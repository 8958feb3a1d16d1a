import { allContributions, type Contribution, TemplateText } from "../resolve/contribution.js";
import { plainValue } from "../resolve/merge.js";
import { PromptNode } from "../runtime/node.js";
import { configCells, type Prepared } from "../runtime/prepared.js";
import { unlessBroken } from "../runtime/reach.js";
import { scrubError } from "../runtime/secrets.js";
import { runNow } from "../runtime/steps.js";
import { Subject } from "../runtime/subject.js";
import { failuresOf, raise } from "../runtime/validator.js";
import { PromptError, ValidationError, type ValidationFailure } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, isBlock, namespacesAround } from "../shared/names.js";
import type { Core } from "./core.js";
import type { Edition } from "./edition.js";
import { referenceChecks } from "./references.js";
import type { Snapshot } from "./snapshot.js";
import { warnOfUnused } from "./unused.js";

function detailsOf(error: PromptError, prompt: string): readonly ValidationFailure[] {
  return error instanceof ValidationError
    ? error.details
    : [{ prompt, validator: error.name, key: undefined, issue: error.message }];
}

export interface Fault {
  /** The prompt that it breaks, or the file or part that is broken for all. */
  readonly prompt: string;
  /** The variant that it was found in. Undefined for a fault that no environment or variant changes. */
  readonly variant?: string;
  /** Tells it from faults in the prompt's other files and variants, and stays when lines move. */
  readonly part: string;
  readonly error: PromptError;
}

function errorsOf(edition: Edition, checks: readonly (() => unknown)[]): PromptError[] {
  const errors = new Map<string, PromptError>();
  for (const check of checks) {
    try {
      check();
    } catch (error) {
      if (!(error instanceof PromptError)) throw error;
      scrubError(error, edition.secretValues);
      errors.set(error.message, error);
    }
  }
  return [...errors.values()];
}

/** What can be judged of one prompt, in parts that fail by themselves. */
function checksOf(core: Core, prompt: Prepared): (() => unknown)[] {
  const { edition, name, resolved } = prompt;
  const validators = [...edition.library.validators, ...core.validators];
  const checkRules = (): void => {
    const node = new PromptNode({ host: core, name, edition }, prompt);
    raise(runNow(failuresOf(validators, new Subject(node, prompt))));
  };
  return [
    ...referenceChecks(prompt),
    // Each of these is worked out, and may fail, when it is first read.
    ...configCells(resolved.cells).map((cell) => () => plainValue(cell, prompt.showLeaf)),
    () => [prompt.config, prompt.variables, prompt.sharedVariables],
    () => prompt.inputSchema?.jsonSchema,
    () => prompt.responseSchema?.jsonSchema,
    () => prompt.fingerprint,
    ...(validators.length > 0 ? [checkRules] : []),
  ];
}

/** The faults of one prompt and its variants, as far as they show without rendering. */
export function faultsOfPrompt(core: Core, edition: Edition, name: string, isParent: boolean): Fault[] {
  const faults = (variant: string, checks: readonly (() => unknown)[]): Fault[] =>
    errorsOf(edition, checks).map((error) => ({ error, prompt: name, variant, part: `${name} ${variant}` }));
  const unresolved = faults(DEFAULT_SECTION, [() => edition.prepare(name)]);
  if (unresolved.length > 0) return unresolved;
  const { resolved } = edition.prepare(name);
  return [DEFAULT_SECTION, ...resolved.variants].flatMap((variant) => {
    // Without a selected variant, the prompt is its own default.
    const isPlain = variant === DEFAULT_SECTION && resolved.variant === undefined;
    const prepare = (): Prepared => edition.prepare(name, isPlain ? undefined : variant);
    const prompt = unlessBroken(prepare);
    if (!prompt) return faults(variant, [prepare]);
    // Front matter alone is fine in a parent, and a prompt may have its templates in its variants.
    const mayLackTemplate = isParent || isBlock(name) || (variant === DEFAULT_SECTION && !isPlain);
    return prompt.resolved.template || !mayLackTemplate ? faults(variant, checksOf(core, prompt)) : [];
  });
}

/** Reads every file and schema, and compiles the templates of all sections but `skipped`. */
export function faultsOfFiles(
  snapshot: Snapshot,
  edition: Edition,
  skipped: readonly string[],
): { faults: Fault[]; contributions: Contribution[] } {
  const faults: Fault[] = [];
  const attempt = (prompt: string, part: string, check: () => unknown): void => {
    for (const error of errorsOf(edition, [check])) faults.push({ error, prompt, part: `${prompt} ${part}` });
  };
  const contributions = allContributions(snapshot.entries(), (_error, entry) =>
    attempt(entry.target || entry.source, `in ${entry.section} ${entry.variant}`, () => entry.expand()),
  );
  const raw = new Set(contributions.flatMap(({ values, target }) => (values.raw === true ? [target] : [])));
  for (const { values, target, section, variant } of contributions) {
    const { template } = values;
    if (!(template instanceof TemplateText) || template.body || skipped.includes(section)) continue;
    if ([...namespacesAround(target), target].some((name) => raw.has(name))) continue;
    attempt(target, `in ${section} ${variant}`, () => edition.library.compile(template.source, false));
  }
  attempt("schemas", "", () => edition.library.schemas.all());
  return { faults, contributions };
}

/** Reads every file, and checks each prompt and variant of one environment as far as it can without rendering. */
export function faultsIn(core: Core, snapshot: Snapshot, edition: Edition): Fault[] {
  // Another environment may need secrets that this machine lacks, so its templates are only compiled.
  const { faults, contributions } = faultsOfFiles(snapshot, edition, edition.sections);
  const parents = edition.library.stack.catalog.parentsAmong(contributions);
  return [
    ...faults,
    ...edition.names().flatMap((name) => faultsOfPrompt(core, edition, name, parents.has(name))),
  ];
}

/** Throws a lone fault as it is, and several as one `ValidationError`. */
export function raiseFaults(faults: readonly Fault[]): void {
  // One broken file fails each prompt that uses it, with the same message.
  const byMessage = new Map<string, Fault>();
  for (const fault of faults) remember(byMessage, fault.error.message, () => fault);
  const all = [...byMessage.values()];
  if (all.length === 1) throw all[0]?.error;
  if (all.length > 1) {
    const cause = new AggregateError(all.map(({ error }) => error));
    throw new ValidationError(
      all.flatMap(({ error, prompt }) => detailsOf(error, prompt)),
      { cause },
    );
  }
}

export function validateAll(core: Core, edition: Edition): void {
  const faults = faultsIn(core, core.snapshot, edition);
  warnOfUnused(core, core.snapshot);
  raiseFaults(faults);
}
