import type { Limits } from "../../shared/limits.js";

/** An error with no place in a file yet. The compiler or the running template makes a public error of it. */
export class EngineError extends Error {
  remedy: string;
  /** Where it is in the template's text, when the thrower knows. */
  offset: number | undefined;
  /** Passed on to the `Diagnostic` of the public error. */
  unknownFilter?: string;

  constructor(problem: string, remedy: string, offset?: number) {
    super(problem);
    this.remedy = remedy;
    this.offset = offset;
  }
}

/** One that becomes a `LimitError`. */
export class Overrun extends EngineError {
  readonly limit: keyof Limits;

  constructor(problem: string, limit: keyof Limits, offset?: number) {
    super(problem, "", offset);
    this.limit = limit;
  }
}

/** Our error for one of the JavaScript engine's own limits, which raised `limits` can reach. */
export function asOverrun(thrown: unknown): Overrun | undefined {
  if (!(thrown instanceof RangeError)) return undefined;
  if (/call stack/i.test(thrown.message)) return new Overrun("The template nests too deeply.", "depth");
  if (/string length/i.test(thrown.message)) return new Overrun("The text is too long.", "characters");
  return undefined;
}
