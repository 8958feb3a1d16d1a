import { charactersOf, cut, lengthOf, listOf, own, slice, tuple } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asString, isMapping, mismatch } from "../template/kinds.js";
import { lazyPattern } from "../template/pattern.js";
import { checkItems, spend } from "../template/state.js";
import { joinTexts, repeatText } from "../template/text.js";
import { SPACES, stripStart } from "../template/whitespace.js";
import type { Definitions, Implementation } from "./builtin.js";
import { formatBraces } from "./format.js";
import {
  capitalize,
  center,
  isLowerCase,
  isUpperCase,
  pad,
  replace,
  splitAt,
  splitLines,
  strip,
} from "./strings.js";

const CASED_RUN = /* @__PURE__ */ lazyPattern(() => /\p{Cased}+/gu);
const SAME_CASE_RUN = /* @__PURE__ */ lazyPattern(() => /(\p{Uppercase}+)|\p{Lowercase}+/gu);
const SPACE_RUN = /* @__PURE__ */ lazyPattern(() => new RegExp(`([${SPACES}]+)`));

function reversed(text: string): string {
  return slice(text, null, null, -1) as string;
}

function asSeparator(value: unknown): string {
  if (value === "")
    throw new EngineError("The separator is empty.", "For the characters of a text, use the list filter.");
  return asString(value);
}

function asFill(value: unknown): string {
  if (lengthOf(asString(value)) !== 1)
    throw new EngineError("The fill is not one character.", "Give exactly one.");
  return value as string;
}

function listed(pieces: string[]): string[] {
  checkItems(pieces.length);
  return own(pieces);
}

function split(text: string, separator: unknown = null, limit: unknown = -1): string[] {
  const most = asInteger(limit) < 0 ? Number.POSITIVE_INFINITY : asInteger(limit);
  if (separator !== null) {
    const pieces = splitAt(text, asSeparator(separator));
    if (pieces.length > most) pieces.push(pieces.splice(most).join(asString(separator)));
    return listed(pieces);
  }
  const pieces = splitAt(stripStart(text), SPACE_RUN());
  const words = pieces.slice(0, most * 2).filter((_, index) => index % 2 === 0);
  return listed([...words, pieces.slice(most * 2).join("")].filter((word) => word !== ""));
}

function splitFromEnd(text: string, separator: unknown = null, limit: unknown = -1): string[] {
  const pieces = split(reversed(text), separator === null ? null : reversed(asString(separator)), limit);
  return own(pieces.map(reversed).reverse());
}

/** The part that a search looks at, and where it starts. Undefined when the bounds leave not even an empty part. */
function searched(
  text: string,
  start: unknown = null,
  end: unknown = null,
): { part: string; offset: number } | undefined {
  if (start === null && end === null) return { part: text, offset: 0 };
  const characters = charactersOf(text);
  const absolute = (bound: number): number => (bound < 0 ? Math.max(0, bound + characters.length) : bound);
  const offset = absolute(asInteger(start ?? 0));
  const stop = Math.min(characters.length, absolute(asInteger(end ?? characters.length)));
  return offset > stop ? undefined : { part: cut(characters, offset, stop), offset };
}

function finder(method: "indexOf" | "lastIndexOf", mustFind: boolean): Implementation<string> {
  return (text, wanted, start, end) => {
    const range = searched(text, start, end);
    const index = range?.part[method](asString(wanted)) ?? -1;
    if (range && index >= 0) return range.offset + lengthOf(range.part.slice(0, index));
    if (mustFind)
      throw new EngineError("The text does not hold what is searched for.", "Use find, which gives -1.");
    return -1;
  };
}

function affixTest(method: "startsWith" | "endsWith"): Implementation<string> {
  return (text, wanted, start, end) => {
    const part = searched(text, start, end)?.part;
    const affixes = Array.isArray(wanted) ? listOf(wanted) : [wanted];
    return affixes.some((affix) => part?.[method](asString(affix)));
  };
}

function partition(text: string, separator: string, index: number): unknown[] | undefined {
  return index < 0 ? undefined : [text.slice(0, index), separator, text.slice(index + separator.length)];
}

function title(text: string): string {
  spend(text.length);
  return text.replace(CASED_RUN(), capitalize);
}

/** By way of capitals, which would turn the Turkish ı into an i. */
function caseFold(text: string): string {
  const folded = text.toLowerCase().replace(/[^ı]+/g, (run) => run.toUpperCase().toLowerCase());
  return folded.replaceAll("ς", "σ");
}

function swapCase(text: string): string {
  spend(text.length);
  return text.replace(SAME_CASE_RUN(), (run, upper) => (upper ? run.toLowerCase() : run.toUpperCase()));
}

function expandTabs(text: string, size: unknown = 8): string {
  const stop = asInteger(size);
  let column = 0;
  const pieces = splitAt(text, /([\t\n\r])/).map((piece) => {
    const written = piece === "\t" ? repeatText(" ", stop > 0 ? stop - (column % stop) : 0) : piece;
    column = piece === "\n" || piece === "\r" ? 0 : column + lengthOf(written);
    return written;
  });
  return joinTexts(pieces, "");
}

function matching(build: () => RegExp): (text: string) => boolean {
  const pattern = lazyPattern(build);
  return (text) => pattern().test(text);
}

export const TEXT_METHODS: Definitions<string> = {
  "isalpha(value)": /* @__PURE__ */ matching(() => /^\p{L}+$/u),
  "isalnum(value)": /* @__PURE__ */ matching(() => /^[\p{L}\p{N}]+$/u),
  "isdecimal(value)": /* @__PURE__ */ matching(() => /^\p{Nd}+$/u),
  "isdigit(value)": /* @__PURE__ */ matching(() => /^[\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨]+$/u),
  "isnumeric(value)": /* @__PURE__ */ matching(() => /^[\p{N}零一二三四五六七八九十百千万亿]+$/u),
  "isspace(value)": (text) => text !== "" && stripStart(text) === "",
  "isascii(value)": /* @__PURE__ */ matching(() => /^\p{ASCII}*$/u),
  "isprintable(value)": /* @__PURE__ */ matching(
    () => /^[^\p{C}\p{Zl}\p{Zp}\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]*$/u,
  ),
  "isidentifier(value)": /* @__PURE__ */ matching(() => /^[\p{XID_Start}_]\p{XID_Continue}*$/u),
  "upper(value)": (text) => text.toUpperCase(),
  "lower(value)": (text) => text.toLowerCase(),
  "casefold(value)": caseFold,
  "swapcase(value)": swapCase,
  "capitalize(value)": capitalize,
  "title(value)": title,
  "islower(value)": isLowerCase,
  "isupper(value)": isUpperCase,
  "istitle(value)": (text) => text.search(CASED_RUN()) >= 0 && title(text) === text,
  "strip(value, chars?)": strip,
  "lstrip(value, chars?)": (text, chars) => strip(text, chars, "start"),
  "rstrip(value, chars?)": (text, chars) => strip(text, chars, "end"),
  "removeprefix(value, prefix)": (text, prefix) =>
    text.startsWith(asString(prefix)) ? text.slice(asString(prefix).length) : text,
  "removesuffix(value, suffix)": (text, suffix) =>
    text.endsWith(asString(suffix)) ? text.slice(0, text.length - asString(suffix).length) : text,
  "split(value, sep?, maxsplit?)": split,
  "rsplit(value, sep?, maxsplit?)": splitFromEnd,
  "splitlines(value, keepends?)": (text, keepsEnds) => listed(splitLines(text, isTruthy(keepsEnds))),
  "partition(value, sep)": (text, sep) =>
    tuple(partition(text, asSeparator(sep), text.indexOf(asString(sep))) ?? [text, "", ""]),
  "rpartition(value, sep)": (text, sep) =>
    tuple(partition(text, asSeparator(sep), text.lastIndexOf(asString(sep))) ?? ["", "", text]),
  "join(value, items)": (text, items) => joinTexts(listOf(items).map(asString), text),
  "replace(value, old, new, count?)": (text, old, wanted, count = -1) =>
    replace(text, asString(old), asString(wanted), asInteger(count)),
  "startswith(value, prefix, start?, end?)": /* @__PURE__ */ affixTest("startsWith"),
  "endswith(value, suffix, start?, end?)": /* @__PURE__ */ affixTest("endsWith"),
  "find(value, sub, start?, end?)": /* @__PURE__ */ finder("indexOf", false),
  "rfind(value, sub, start?, end?)": /* @__PURE__ */ finder("lastIndexOf", false),
  "index(value, sub, start?, end?)": /* @__PURE__ */ finder("indexOf", true),
  "rindex(value, sub, start?, end?)": /* @__PURE__ */ finder("lastIndexOf", true),
  "count(value, sub, start?, end?)": (text, sub, start, end) => {
    const part = searched(text, start, end)?.part;
    if (part === undefined) return 0;
    return sub === "" ? lengthOf(part) + 1 : splitAt(part, asString(sub)).length - 1;
  },
  "center(value, width, fillchar?)": (text, width, fill = " ") => center(text, width, asFill(fill)),
  "ljust(value, width, fillchar?)": (text, width, fill = " ") =>
    pad(text, asInteger(width), asFill(fill), () => 0),
  "rjust(value, width, fillchar?)": (text, width, fill = " ") =>
    pad(text, asInteger(width), asFill(fill), (added) => added),
  "zfill(value, width)": (text, width) => {
    const sign = /^[-+]/.test(text) ? text.charAt(0) : "";
    return sign + pad(text.slice(sign.length), asInteger(width) - sign.length, "0", (added) => added);
  },
  "expandtabs(value, tabsize?)": expandTabs,
  "format(value, ...)": formatBraces,
  "format_map(value, mapping)": (text, mapping) => {
    if (!isMapping(mapping)) throw mismatch("a dict", mapping);
    return formatBraces(text, [], mapping);
  },
};
