import { messageOf, ValidationError, type ValidationFailure } from "../shared/errors.js";
import { isTable } from "../shared/values.js";
import { type Steps, settled } from "./steps.js";
import type { Subject } from "./subject.js";
import type { Validator } from "./types.js";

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
    if (cause instanceof ValidationError) return cause.details.map((detail) => ({ ...detail, cause }));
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
