import { lineCounter } from "../../load/formats/format.js";
import { locateIn, type ParsedText } from "../../load/formats/parse.js";
import { leavesOf } from "../../shared/values.js";
import { takenAsWritten, type Warnings } from "../rule.js";

const LONG_NUMBER = /(?<=^|[:,[-]\s*)\d{16,}(?=\s*(?:[,\]}#]|$))/gm;

/** The first number that has become another. Digits in a text or a comment have not. */
export function* lostDigits(file: ParsedText): Warnings {
  const { text, data } = file;
  if (!/\d{16}/.test(text)) return;
  const values = new Set(leavesOf(data));
  for (const { 0: digits, index } of text.matchAll(LONG_NUMBER)) {
    const number = Number(digits);
    if (String(number) === digits || !(values.has(number) || values.has(-number))) continue;
    const problem = "This number is too long for JavaScript, and loses its last digits.";
    const at = locateIn(file, { line: lineCounter(text)(index) });
    yield takenAsWritten(problem, at, "Put it in quotes to keep it as text.");
    return;
  }
}
