import { ConfigValueError, messageOf, ValidationError, type ValidationFailure } from "../../shared/errors.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import type { Prompt } from "../prompt.js";
import { type Steps, settled } from "../steps.js";
import type { Validator } from "../types.js";
import type { Subject } from "./subject.js";

export interface Failure extends ValidationFailure {
  readonly cause?: unknown;
}

/** Undefined when it does not apply. `isOpen` when rules remain that this stage cannot judge. */
export type Verdict = { readonly failures: readonly Failure[]; readonly isOpen: boolean } | undefined;

export function isValidator(value: unknown): value is Validator {
  return typeof (value as Partial<Validator> | undefined)?.validate === "function";
}

function labelOf(validator: object): string {
  const { name } = validator as { name?: unknown };
  if (typeof name === "string") return name;
  return isTable(validator) ? "validate" : validator.constructor.name;
}

/** Runs the user's own check. What it throws is a failure, as is any result that `passes` refuses. */
export function* attempt(
  label: string,
  subject: Subject,
  check: () => unknown,
  passes: (result: unknown) => boolean,
): Steps<Failure[]> {
  const failure = { prompt: subject.node.name, validator: label, key: undefined };
  try {
    return passes(yield* settled(check(), `The validator "${label}"`))
      ? []
      : [{ ...failure, issue: "it was refused" }];
  } catch (cause) {
    if (cause instanceof ValidationError && cause.details.length > 0)
      return cause.details.map((detail) => ({
        ...detail,
        ...(!detail.prompt && !detail.validator && failure),
        cause,
      }));
    return [{ ...failure, issue: messageOf(cause), cause }];
  }
}

export function* judgeCustom(validator: Validator, subject: Subject): Steps<NonNullable<Verdict>> {
  const { node, rendered } = subject;
  if (!rendered) return { failures: [], isOpen: true };
  const check = (): unknown => validator.validate(node, rendered);
  return {
    failures: yield* attempt(labelOf(validator), subject, check, (result) => result !== false),
    isOpen: false,
  };
}

export type Setter = (prompt: Prompt) => Prompt;

/** The inside of a `PromptValidator`. */
export interface RuleSet {
  readonly names: readonly string[];
  readonly envs: readonly string[];
  readonly when: object | undefined;
  operands(): readonly Validator[];
  /** Applies its own `default` and `cast` rules. Absent if it has none. */
  readonly setter: Setter | undefined;
  judge(subject: Subject): Steps<Verdict>;
  /** Tells, without the cost of judging, that no stage of this render can fail it. */
  surelyPasses(prompt: Prompt, variables: Table): boolean;
}

/** Where a `PromptValidator` keeps its inside. Each entry has its own copy of the class, and must find the others' rules. */
export const RULE_SET: unique symbol = Symbol.for("promptconf.ruleSet");

export function ruleSetOf(validator: object): RuleSet | undefined {
  return (validator as { [RULE_SET]?: RuleSet })[RULE_SET];
}

export function settersOf(validator: object): Setter[] {
  const rules = ruleSetOf(validator);
  return rules?.setter ? [rules.setter] : (rules?.operands().flatMap(settersOf) ?? []);
}

export function requireValidator(value: unknown): Validator {
  if (isValidator(value)) return value;
  throw new ConfigValueError(`A validator cannot be ${kindOf(value)}.`, {
    remedy: "Give a PromptValidator, or an object with a validate(node, rendered) method.",
  });
}

export function judge(validator: Validator, subject: Subject): Steps<Verdict> {
  return ruleSetOf(validator)?.judge(subject) ?? judgeCustom(validator, subject);
}

export function surelyPass(validators: readonly Validator[], prompt: Prompt, variables: Table): boolean {
  for (const validator of validators)
    if (!ruleSetOf(validator)?.surelyPasses(prompt, variables)) return false;
  return true;
}

export function* judgeJoined(
  by: "and" | "or",
  operands: readonly Validator[],
  subject: Subject,
): Steps<Verdict> {
  let joined: Verdict;
  for (const operand of operands) {
    const verdict = yield* judge(operand, subject);
    if (by === "or" && verdict?.failures.length === 0) return verdict;
    if (!joined || !verdict) joined ??= verdict;
    else
      joined = {
        failures: joined.failures.concat(verdict.failures),
        isOpen: joined.isOpen || verdict.isOpen,
      };
  }
  return joined;
}

/** Throws the failures, if there are any. */
export function raise(failures: readonly Failure[]): undefined {
  if (failures.length === 0) return undefined;
  const details = failures.map(({ prompt, validator, key, issue }) => ({ prompt, validator, key, issue }));
  throw new ValidationError(details, { cause: failures.find(({ cause }) => cause !== undefined)?.cause });
}

/** All that the validators can find wrong at the subject's stage. */
export function* failuresOf(validators: readonly Validator[], subject: Subject): Steps<readonly Failure[]> {
  const { prompt } = subject;
  const failures = (yield* judgeJoined("and", validators, subject))?.failures ?? [];
  return failures.filter((failure) => !prompt?.environment.excuses?.(prompt, failure));
}
