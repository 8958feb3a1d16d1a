// Python's string operations, which filters, methods and formats share.

import { charactersOf, cut, itemsOf, lengthOf } from "../template/collections.js";
import { asInteger, asString } from "../template/kinds.js";
import { lazyPattern } from "../template/pattern.js";
import { current, mostPieces, spend, spendOnPieces } from "../template/state.js";
import { repeatText } from "../template/text.js";
import { stripEnd, stripStart } from "../template/whitespace.js";

export function strip(
  text: string,
  characters: unknown = null,
  side: "start" | "end" | "both" = "both",
): string {
  if (characters === null) {
    const rest = side === "end" ? text : stripStart(text);
    const stripped = side === "start" ? rest : stripEnd(rest);
    spend((text.length - stripped.length) / 4);
    return stripped;
  }
  const unwanted = new Set(asString(characters));
  const all = charactersOf(text);
  let [start, end] = [0, all.length];
  while (side !== "end" && unwanted.has(all[start] ?? "")) start++;
  while (side !== "start" && end > start && unwanted.has(all[end - 1] ?? "")) end--;
  spend(unwanted.size + start + all.length - end);
  return cut(all, start, end);
}

/** Splits, counting the pieces against the limits. */
export function splitAt(text: string, separator: string | RegExp): string[] {
  const pieces = text.split(separator, Math.min(mostPieces(), 2 ** 31) + 1);
  spendOnPieces(pieces.length);
  return pieces;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: Python ends a line at these too
const LINE_END = /(\r\n|[\n-\r\x1c-\x1e\x85\u2028\u2029])/;

export function splitLines(text: string, keepsEnds = false): string[] {
  const pieces = splitAt(text, LINE_END);
  const lines: string[] = [];
  for (let index = 0; index < pieces.length; index += 2) {
    const [line = "", end = ""] = [pieces[index], pieces[index + 1]];
    if (line !== "" || end !== "") lines.push(keepsEnds ? line + end : line);
  }
  return lines;
}

export function replace(text: string, old: string, replacement: string, count: number): string {
  const pieces = old === "" ? ["", ...itemsOf(text), ""] : splitAt(text, old);
  const replaced = count < 0 ? pieces.length - 1 : Math.min(count, pieces.length - 1);
  current().checkText(text.length + replaced * (replacement.length - old.length));
  const head = pieces.slice(0, replaced + 1).join(replacement);
  return [head, ...pieces.slice(replaced + 1)].join(old);
}

/** Pads to a width. `share` is how many of the added characters go before the text. */
export function pad(text: string, width: number, fill: string, share: (added: number) => number): string {
  const added = Math.max(0, width - lengthOf(text));
  const before = share(added);
  return repeatText(fill, before) + text + repeatText(fill, added - before);
}

export function center(text: string, width: unknown, fill: string): string {
  const total = asInteger(width);
  return pad(text, total, fill, (added) => Math.floor(added / 2) + (added & total & 1));
}

/** Georgian has capitals, but starts no word with one. */
const GEORGIAN = /[\u10d0-\u10ff]/;

export function capitalize(text: string): string {
  const [first = ""] = text;
  // A letter like ß grows to two capitals, of which only the first stays one.
  const [capital = "", ...rest] = GEORGIAN.test(first) ? first : first.toUpperCase();
  return capital + rest.join("").toLowerCase() + text.toLowerCase().slice(first.toLowerCase().length);
}

const LOWER = /* @__PURE__ */ lazyPattern(() => /\p{Lowercase}/u);
const UPPER = /* @__PURE__ */ lazyPattern(() => /\p{Uppercase}/u);
const TITLE = /* @__PURE__ */ lazyPattern(() => /\p{Lt}/u);

export function isLowerCase(text: string): boolean {
  return LOWER().test(text) && !UPPER().test(text) && !TITLE().test(text);
}

export function isUpperCase(text: string): boolean {
  return UPPER().test(text) && !LOWER().test(text) && !TITLE().test(text);
}
