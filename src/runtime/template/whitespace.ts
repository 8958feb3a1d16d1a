import { lazyPattern } from "./pattern.js";

/** What Python counts as white space, for a character class. JavaScript's `\s` differs in six characters. */
export const SPACES = "\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000";

const SPACE = /* @__PURE__ */ lazyPattern(() => new RegExp(`[${SPACES}]`));

/** The first offset from `start` on that holds no white space. */
export function skipSpace(text: string, start: number): number {
  let offset = start;
  while (SPACE().test(text.charAt(offset))) offset++;
  return offset;
}

export function stripStart(text: string): string {
  return text.slice(skipSpace(text, 0));
}

// A loop, since a pattern that ends in `+$` takes quadratic time.
export function stripEnd(text: string): string {
  let end = text.length;
  while (SPACE().test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}
