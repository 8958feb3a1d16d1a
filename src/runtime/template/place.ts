import { LimitError, type Location, type PromptError, problems, TemplateError } from "../../shared/errors.js";
import type { Limits } from "../../shared/limits.js";
import type { TemplateSource } from "./contract.js";
import { type Fault, Overrun } from "./fault.js";

interface Place {
  readonly line: number;
  readonly column: number;
}

/** Turns offsets into lines and columns. For rising offsets, it reads the text only once. */
export function placesIn(text: string): (offset: number) => Place {
  let line = 1;
  let start = 0;
  return (offset: number): Place => {
    if (offset < start) [line, start] = [1, 0];
    for (let end = text.indexOf("\n", start); end >= 0 && end < offset; end = text.indexOf("\n", start)) {
      line++;
      start = end + 1;
    }
    return { line, column: offset - start + 1 };
  };
}

export function locate(source: TemplateSource, offset: number): Location {
  const { line, column } = placesIn(source.text)(offset);
  return source.locate(line, column);
}

/** The public error for a fault. `mask` hides the secrets that a render has read. */
export function errorOf(
  fault: Fault,
  at: Location,
  limits: Limits,
  mask = (text: string): string => text,
): PromptError {
  if (fault instanceof Overrun) return new LimitError(fault.message, fault.limit, limits, at);
  const [problem, remedy] = [mask(fault.message), mask(fault.remedy)];
  const error = new TemplateError(problem, { at, remedy });
  if (fault.unknownFilter)
    problems.set(error, { problem, at, remedy, unknownFilter: mask(fault.unknownFilter) });
  return error;
}
