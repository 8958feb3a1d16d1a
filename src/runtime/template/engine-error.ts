import type { Limits } from "../../shared/limits.js";

/** An error with no place in a file yet. The compiler or the running template makes a public error of it. */
export class EngineError extends Error {
  /** Passed on to the `Diagnostic` of the public error. */
  unknownFilter?: string;

  /** `offset` is where it is in the template's text, when the thrower knows. */
  constructor(
    problem: string,
    public remedy: string,
    public offset?: number,
  ) {
    super(problem);
  }
}

/** One that becomes a `LimitError`. */
export class Overrun extends EngineError {
  constructor(
    problem: string,
    readonly limit: keyof Limits,
    offset?: number,
  ) {
    super(problem, "", offset);
  }
}

/** Our error for one of the JavaScript engine's own limits, which raised `limits` can reach. */
export function asOverrun(thrown: unknown): Overrun | undefined {
  if (!(thrown instanceof RangeError)) return undefined;
  if (/call stack/i.test(thrown.message)) return new Overrun("The template nests too deeply.", "depth");
  if (/string length/i.test(thrown.message)) return new Overrun("The text is too long.", "characters");
  return undefined;
}
