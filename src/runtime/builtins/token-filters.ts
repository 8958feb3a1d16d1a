import { asTokens, countTokens } from "../budget/count.js";
import { asString } from "../template/kinds.js";
import { current } from "../template/state.js";
import { toText } from "../template/text.js";
import type { Definitions } from "./builtin.js";

/** More than most texts have, so that one count tells of most that they are too long. */
const CHARACTERS_PER_TOKEN = 6;

/** The start of a text that has at most so many tokens, `end` included. It reads little more than it keeps. */
function truncateTokens(value: unknown, tokens: unknown, end: unknown = "..."): string {
  const [text, most] = [toText(value), asTokens(tokens)];
  const fits = (some: string): boolean => {
    current().spendOnText(some.length);
    return countTokens(some) <= most;
  };
  const start = (length: number): string =>
    text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length);

  let tooLong = (most + 1) * CHARACTERS_PER_TOKEN;
  for (; fits(start(tooLong)); tooLong *= 2) if (tooLong >= text.length) return text;
  // Half a word may have more tokens than all of it, so a text that ends soon after may still fit.
  if (tooLong < text.length && text.length < tooLong * 2 && fits(text)) return text;

  const mark = fits(asString(end)) ? asString(end) : "";
  let kept = 0;
  for (tooLong = Math.min(tooLong, text.length); tooLong - kept > 1; ) {
    const length = (kept + tooLong) >> 1;
    if (fits(start(length) + mark)) kept = length;
    else tooLong = length;
  }
  return start(kept) + mark;
}

export const TOKEN_FILTERS: Definitions = { "truncate_tokens(value, tokens, end?)": truncateTokens };
