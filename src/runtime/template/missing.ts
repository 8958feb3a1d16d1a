import type { Location, PromptError } from "../../shared/errors.js";
import { EngineError } from "./engine-error.js";
import { current } from "./state.js";

/**
 * What is missing: a `variable` that the caller could pass, another `value` (such as a member or an argument),
 * or the `blank` that an inline `if` gives when it has no `else`.
 */
type MissingKind = "variable" | "value" | "blank";

/** Jinja's `Undefined`. It can be tested and passed around, and fails when it is used. */
export class Missing {
  constructor(
    readonly kind: MissingKind,
    readonly name: string,
    /** A function is called only if it comes to an error. */
    readonly remedy?: string | (() => string),
    /** For a secret or a prompt, which fails in its own way whatever the `undefined` option says. */
    readonly toError?: (name: string, at: Location) => PromptError,
  ) {}
}

/** Thrown when a missing value is used. `failure` makes the public error of it. */
export class MissingValueError extends EngineError {
  constructor(readonly missing: Missing) {
    super(`"${missing.name}" is missing.`, "");
  }
}

export const BLANK: Missing = /* @__PURE__ */ new Missing(
  "blank",
  "the else of an inline if",
  "Add an else.",
);
const HOLE = /* @__PURE__ */ new Missing("value", "an item of the list");

/** The caller's lists may hold `undefined`. */
export function isMissing(value: unknown): value is Missing | undefined {
  return value === undefined || value instanceof Missing;
}

/** For uses that fail whatever the `undefined` option says. */
export function refuseMissing(value: unknown): void {
  if (isMissing(value)) throw new MissingValueError(value ?? HOLE);
}

/** For uses that `undefined: "empty"` allows. Returns whether the value is missing. */
export function tolerateMissing(value: unknown): value is Missing | undefined {
  if (!isMissing(value)) return false;
  const { kind, toError } = value ?? HOLE;
  if (toError || (kind !== "blank" && current().template.compiled.isStrict)) refuseMissing(value);
  return true;
}
