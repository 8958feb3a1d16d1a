import {
  diagnostics,
  LimitError,
  type Location,
  type PromptError,
  TemplateError,
} from "../../shared/errors.js";
import type { Limits } from "../../shared/limits.js";
import type { TemplateSource } from "./contract.js";
import { type EngineError, Overrun } from "./engine-error.js";

/** Turns offsets into lines and columns. For rising offsets, it reads the text only once. */
export function placesIn(text: string): (offset: number) => { line: number; column: number } {
  let line = 1;
  let start = 0;
  return (offset) => {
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

/** The public error for one of the engine's. `mask` hides the secrets that a render has read. */
export function errorOf(
  cause: EngineError,
  at: Location,
  limits: Limits,
  mask = (text: string): string => text,
): PromptError {
  if (cause instanceof Overrun) return new LimitError(cause.message, cause.limit, limits, at);
  const [problem, remedy] = [mask(cause.message), mask(cause.remedy)];
  const error = new TemplateError(problem, { at, remedy });
  if (cause.unknownFilter)
    diagnostics.set(error, { problem, at, remedy, unknownFilter: mask(cause.unknownFilter) });
  return error;
}
