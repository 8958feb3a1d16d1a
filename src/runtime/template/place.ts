import { LimitError, type Location, type PromptError, TemplateError } from "../../shared/errors.js";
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

/** The public error for a fault. */
export function errorOf(fault: Fault, at: Location, limits: Limits): PromptError {
  if (fault instanceof Overrun) return new LimitError(fault.message, fault.limit, limits, at);
  return new TemplateError(fault.message, { at, remedy: fault.remedy });
}
