import { charactersOf, cut, lengthOf } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asString } from "../template/kinds.js";
import { isMissing } from "../template/missing.js";
import { lazyPattern } from "../template/pattern.js";
import { spend } from "../template/state.js";
import { joinTexts, repeatText, toJson, toText } from "../template/text.js";
import { SPACES } from "../template/whitespace.js";
import type { Definitions } from "./builtin.js";
import { capitalize, center, replace, splitAt, splitLines, strip } from "./strings.js";

const TITLE_WORD = /* @__PURE__ */ lazyPattern(
  () => new RegExp(`([^-({[<${SPACES}])([^-({[<${SPACES}]*)`, "gu"),
);
const WORD = /* @__PURE__ */ lazyPattern(() => /[\p{L}\p{N}_]+/u);
const WIDEST_JSON_INDENT = 10;

function asIndent(width: unknown): string {
  return typeof width === "string" ? width : repeatText(" ", asInteger(width));
}

function indent(value: unknown, width: unknown = 4, first: unknown = false, blank: unknown = false): string {
  const margin = asIndent(width);
  const lines = splitLines(`${toText(value)}\n`).map((line, index) => {
    const isIndented = index === 0 ? isTruthy(first) : line !== "" || isTruthy(blank);
    return isIndented ? margin + line : line;
  });
  return joinTexts(lines, "\n");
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
    TITLE_WORD(),
    (_, head: string, rest: string) => head.toUpperCase() + rest.toLowerCase(),
  );
}

function json(value: unknown, width: unknown, ensureAscii: unknown = false): string {
  const text = toJson(value, asIndent(width ?? 0).slice(0, WIDEST_JSON_INDENT));
  if (!isTruthy(ensureAscii)) return text;
  return text.replace(/[\x7f-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export const TEXT_FILTERS: Definitions = {
  "default d(~value, ~default_value?, boolean?)": (value, fallback = "", ifFalse = false) =>
    isMissing(value) || (isTruthy(ifFalse) && !isTruthy(value)) ? fallback : value,
  "string safe(value)": toText,
  "upper(value)": (value) => toText(value).toUpperCase(),
  "lower(value)": (value) => toText(value).toLowerCase(),
  "capitalize(value)": (value) => capitalize(toText(value)),
  "title(value)": title,
  "trim(value, chars?)": (value, chars) => strip(toText(value), chars),
  "center(value, width?)": (value, width = 80) => center(toText(value), width, " "),
  "replace(value, old, new, count?)": (value, old, wanted, count) =>
    replace(toText(value), toText(old), toText(wanted), asInteger(count ?? -1)),
  "indent(value, width?, first?, blank?)": indent,
  "truncate(value, length?, killwords?, end?, leeway?)": truncate,
  "wordcount(value)": (value) => splitAt(toText(value), WORD()).length - 1,
  "tojson dump(value, indent?, ensure_ascii?)": json,
};
