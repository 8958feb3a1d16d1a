import { EngineError } from "./engine-error.js";
import { current } from "./state.js";

/**
 * What is missing: a `variable` that the caller could pass, a `member` of a value, another `value` (such as
 * an argument), a `secret`, a `prompt`, or the `blank` that an inline `if` gives when it has no `else`.
 */
type MissingKind = "variable" | "member" | "value" | "secret" | "prompt" | "blank";

/** Jinja's `Undefined`. It can be tested and passed around, and fails when it is used. */
export class Missing {
  constructor(
    readonly kind: MissingKind,
    readonly name: string,
    /** A function is called only if it comes to an error. */
    readonly remedy?: string | (() => string),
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
  const { kind } = value ?? HOLE;
  if (kind !== "blank" && (current().template.compiled.isStrict || kind === "secret" || kind === "prompt"))
    refuseMissing(value);
  return true;
}
