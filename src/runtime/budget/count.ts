import { ConfigValueError } from "../../shared/errors.js";
import { isThenable, kindOf } from "../../shared/values.js";
import { EngineError } from "../template/engine-error.js";
import { asNumber, mismatch } from "../template/kinds.js";
import { current } from "../template/state.js";
import { estimateTokens } from "./estimate-tokens.js";

/** Counts with the tokenizer of the render in progress. */
export function countTokens(text: string): number {
  if (text === "") return 0;
  const { tokenizer = estimateTokens } = current().options;
  const tokens: unknown = tokenizer(text);
  if (typeof tokens === "number" && tokens >= 0) return tokens;
  if (tokens instanceof Promise) tokens.catch(() => undefined);
  const given = isThenable(tokens) ? "a promise" : typeof tokens === "number" ? tokens : kindOf(tokens);
  throw new ConfigValueError(`The tokenizer gave ${given}, not a count.`, {
    remedy: "Have it return a number at once, as in (text) => encode(text).length. A template cannot wait.",
  });
}

/** A number of tokens that a template gives. It may be a share of another, so a fraction is rounded down. */
export function asTokens(value: unknown): number {
  if (typeof value === "boolean") throw mismatch("a number", value);
  const tokens = asNumber(value);
  if (tokens >= 0) return Math.floor(tokens);
  throw new EngineError("A number of tokens cannot be negative or NaN.", "Give a number from 0.");
}
