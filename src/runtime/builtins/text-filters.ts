import { charactersOf, cut, lengthOf } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asString } from "../template/kinds.js";
import { isMissing } from "../template/missing.js";
import { patternOf, unicodePattern } from "../template/pattern.js";
import { spend } from "../template/state.js";
import { joinTexts, repeatText, toJson, toText } from "../template/text.js";
import { SPACES } from "../template/whitespace.js";
import type { Definitions } from "./builtin.js";
import { capitalize, center, replace, splitAt, splitLines, strip } from "./strings.js";

const TITLE_WORD = /* @__PURE__ */ patternOf(() => `([^-({[<${SPACES}])([^-({[<${SPACES}]*)`, "gu");
const WORD = /* @__PURE__ */ unicodePattern(() => "[\\p{L}\\p{N}_]+");
const WIDEST_JSON_INDENT = 10;

function asIndent(width: unknown): string {
  return typeof width === "string" ? width : repeatText(" ", asInteger(width));
}

function indent(value: unknown, width: unknown = 4, first: unknown = false, blank: unknown = false): string {
  const margin = asIndent(width);
  const isIndented = (line: string, index: number): boolean =>
    index === 0 ? isTruthy(first) : line !== "" || isTruthy(blank);
  const lines = splitLines(`${toText(value)}\n`);
  return joinTexts(
    lines.map((line, index) => (isIndented(line, index) ? margin + line : line)),
    "\n",
  );
}

function truncate(
  value: unknown,
  length: unknown = 255,
  killWords: unknown = false,
  end: unknown = "...",
  leeway: unknown = null,
): string {
  const room = asInteger(length) - lengthOf(asString(end));
  const slack = asInteger(leeway ?? 5);
  if (room < 0 || slack < 0) {
    throw new EngineError(
      "truncate has a length shorter than its end, or a negative leeway.",
      "Give a larger number.",
    );
  }
  const text = toText(value);
  if (lengthOf(text) <= asInteger(length) + slack) return text;
  const kept = cut(charactersOf(text), 0, room);
  const lastSpace = isTruthy(killWords) ? -1 : kept.lastIndexOf(" ");
  return (lastSpace < 0 ? kept : kept.slice(0, lastSpace)) + end;
}

function title(value: unknown): string {
  const text = toText(value);
  spend(text.length);
  return text.replace(
    TITLE_WORD,
    (_, first: string, rest: string) => first.toUpperCase() + rest.toLowerCase(),
  );
}

function json(value: unknown, width: unknown, ensureAscii: unknown = false): string {
  const text = toJson(value, asIndent(width ?? 0).slice(0, WIDEST_JSON_INDENT));
  if (!isTruthy(ensureAscii)) return text;
  return text.replace(/[\x7f-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export const TEXT_FILTERS: Definitions = {
  "default d(~value, ~default_value?, boolean?)": (
    value: unknown,
    fallback: unknown = "",
    ifFalse: unknown = false,
  ): unknown => (isMissing(value) || (isTruthy(ifFalse) && !isTruthy(value)) ? fallback : value),
  "string safe(value)": toText,
  "upper(value)": (value: unknown): string => toText(value).toUpperCase(),
  "lower(value)": (value: unknown): string => toText(value).toLowerCase(),
  "capitalize(value)": (value: unknown): string => capitalize(toText(value)),
  "title(value)": title,
  "trim(value, chars?)": (value: unknown, chars: unknown = null): string =>
    strip(toText(value), chars, "both"),
  "center(value, width?)": (value: unknown, width: unknown = 80): string => center(toText(value), width, " "),
  "replace(value, old, new, count?)": (
    value: unknown,
    old: unknown,
    wanted: unknown,
    count: unknown,
  ): string => replace(toText(value), toText(old), toText(wanted), asInteger(count ?? -1)),
  "indent(value, width?, first?, blank?)": indent,
  "truncate(value, length?, killwords?, end?, leeway?)": truncate,
  "wordcount(value)": (value: unknown): number => splitAt(toText(value), WORD()).length - 1,
  "tojson dump(value, indent?, ensure_ascii?)": json,
};
