import { charactersOf, cut, lengthOf } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asString } from "../template/kinds.js";
import { lazyPattern } from "../template/pattern.js";
import { spend } from "../template/state.js";
import { joinTexts } from "../template/text.js";
import { stripStart } from "../template/whitespace.js";
import { splitAt, splitLines } from "./strings.js";

const GAP = /([\t-\r ]+)/;
const LETTER = "[\\p{L}_]";
const WORD = "[\\p{L}\\p{N}_]";
const BEFORE_DASH = "[\\p{L}\\p{N}_!\"'&.,?]";
/** Inside a word, a line may break after a hyphen between letters, and on both sides of a dash like `--`. */
const BREAK_IN_WORD = /* @__PURE__ */ lazyPattern(() => {
  const places = [
    `(?<=${LETTER}{2}-|${LETTER}-${LETTER}-)(?=${LETTER}-?${LETTER})`,
    `(?<=${BEFORE_DASH})(?=-{2,}${WORD})`,
    `(?=${WORD})(?<=${BEFORE_DASH}-{2,})`,
  ];
  return new RegExp(places.join("|"), "u");
});

function isBlank(chunk: string | undefined): boolean {
  return chunk !== undefined && stripStart(chunk) === "";
}

/** Cuts a word that no line can hold, at its last hyphen that fits if there is one. */
function cutWord(word: string, room: number, atHyphen: boolean): [string, string] {
  const head = cut(charactersOf(word.slice(0, room * 2)), 0, room);
  const hyphen = atHyphen ? head.lastIndexOf("-") : -1;
  const end = hyphen > 0 && /[^-]/.test(head.slice(0, hyphen)) ? hyphen + 1 : head.length;
  return [word.slice(0, end), word.slice(end)];
}

/** Breaks one paragraph into lines where Python's `textwrap` would. */
function wrap(
  paragraph: string,
  width: number,
  breaksLongWords: boolean,
  breaksOnHyphens: boolean,
): string[] {
  if (width <= 0)
    throw new EngineError("The width of wordwrap is not positive.", "Give a width of 1 or more.");
  spend(paragraph.length);
  const pending = splitAt(paragraph, GAP)
    .flatMap((chunk) => (breaksOnHyphens && chunk.includes("-") ? splitAt(chunk, BREAK_IN_WORD()) : chunk))
    .filter((chunk) => chunk !== "")
    .reverse();
  // Only as much of a chunk is measured as could fit, so that one huge word takes linear time.
  const nextLength = (): number => lengthOf((pending.at(-1) ?? "").slice(0, width * 2 + 2));
  const lines: string[] = [];
  while (pending.length > 0) {
    if (lines.length > 0 && isBlank(pending.at(-1))) pending.pop();
    const line: string[] = [];
    let room = width;
    while (pending.length > 0 && nextLength() <= room) {
      room -= nextLength();
      line.push(pending.pop() ?? "");
    }
    if (nextLength() > width && breaksLongWords) {
      const [head, rest] = cutWord(pending.pop() ?? "", room, breaksOnHyphens);
      line.push(head);
      pending.push(rest);
    } else if (nextLength() > width && line.length === 0) line.push(pending.pop() ?? "");
    if (isBlank(line.at(-1))) line.pop();
    if (line.length > 0) lines.push(line.join(""));
  }
  return lines;
}

export function wordwrap(
  value: unknown,
  width: unknown = 79,
  longWords: unknown = true,
  lineEnd: unknown = null,
  hyphens: unknown = true,
): string {
  const options = [asInteger(width), isTruthy(longWords), isTruthy(hyphens)] as const;
  const separator = asString(lineEnd ?? "\n");
  const paragraphs = splitLines(asString(value)).map((line) => joinTexts(wrap(line, ...options), separator));
  return joinTexts(paragraphs, separator);
}
