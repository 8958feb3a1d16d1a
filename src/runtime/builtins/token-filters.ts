import { asTokens, countTokens } from "../budget/count.js";
import { asString } from "../template/kinds.js";
import { spendOnText } from "../template/state.js";
import { toText } from "../template/text.js";
import type { Definitions } from "./builtin.js";

/** More than most texts have, so that one count tells of most that they are too long. */
const CHARACTERS_PER_TOKEN = 6;
const TOKENS_PER_WORD = 5;
/** Tokens grow about evenly with length, so a few guesses mostly find the place. After these, it goes on by halves. */
const MOST_GUESSES = 10;

function count(text: string): number {
  spendOnText(text.length);
  return countTokens(text);
}

/** The start of a text that has at most so many tokens, `end` included. It reads little more than it keeps. */
function truncateTokens(value: unknown, tokens: unknown, end: unknown = "..."): string {
  const [text, most, wanted] = [toText(value), asTokens(tokens), asString(end)];
  const startOf = (length: number, mark: string): { length: number; text: string; tokens: number } => {
    const start = text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length - 1 : length) + mark;
    return { length: Math.min(length, text.length), text: start, tokens: count(start) };
  };

  let long = startOf((most + 1) * CHARACTERS_PER_TOKEN, "");
  // Half a word may have more tokens than all of it, so a start that is barely over proves nothing.
  while (long.length < text.length && long.tokens <= most + TOKENS_PER_WORD)
    long = startOf(long.length * 2, "");
  if (long.tokens <= most) return text;

  const mark = count(wanted) <= most ? wanted : "";
  let kept = startOf(0, mark);
  for (let guesses = 0; long.length - kept.length > 1; guesses++) {
    const share = guesses < MOST_GUESSES ? (most + 0.5 - kept.tokens) / (long.tokens - kept.tokens) : 0.5;
    const step = Math.min(Math.ceil((long.length - kept.length) * share), long.length - kept.length - 1);
    const tried = startOf(kept.length + step, mark);
    if (tried.tokens <= most) kept = tried;
    else long = tried;
  }
  return kept.text;
}

export const TOKEN_FILTERS: Definitions = { "truncate_tokens(value, tokens, end?)": truncateTokens };
