import { charactersOf, cut, lengthOf, listOf, own, slice, tuple } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asString, isMapping, type Keywords, mismatch } from "../template/kinds.js";
import { patternOf, unicodePattern } from "../template/pattern.js";
import { checkItems, spend } from "../template/state.js";
import { joinTexts, repeatText } from "../template/text.js";
import { SPACES, stripStart } from "../template/whitespace.js";
import type { Definitions } from "./builtin.js";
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

const CASED_RUN = /* @__PURE__ */ unicodePattern(() => "\\p{Cased}+", "g");
const SAME_CASE_RUN = /* @__PURE__ */ unicodePattern(() => "(\\p{Uppercase}+)|\\p{Lowercase}+", "g");
const SPACE_RUN = /* @__PURE__ */ patternOf(() => `([${SPACES}]+)`);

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
    return listed(
      pieces.length > most
        ? [...pieces.slice(0, most), pieces.slice(most).join(asString(separator))]
        : pieces,
    );
  }
  const pieces = splitAt(stripStart(text), SPACE_RUN);
  const words = pieces.slice(0, most * 2).filter((_, index) => index % 2 === 0);
  return listed([...words, pieces.slice(most * 2).join("")].filter((word) => word !== ""));
}

function splitFromEnd(text: string, separator: unknown = null, limit: unknown = -1): string[] {
  const pieces = split(reversed(text), separator === null ? null : reversed(asString(separator)), limit);
  return own(pieces.map(reversed).reverse());
}

/** The part that a search looks at, and where it starts. Undefined when the bounds leave not even an empty part. */
function searched(text: string, start: unknown, end: unknown): { part: string; offset: number } | undefined {
  if (start === null && end === null) return { part: text, offset: 0 };
  const characters = charactersOf(text);
  const absolute = (bound: number): number => (bound < 0 ? Math.max(0, bound + characters.length) : bound);
  const offset = absolute(asInteger(start ?? 0));
  const stop = Math.min(characters.length, absolute(asInteger(end ?? characters.length)));
  return offset > stop ? undefined : { part: cut(characters, offset, stop), offset };
}

type Search<Result> = (text: string, wanted: unknown, start?: unknown, end?: unknown) => Result;

function finder(method: "indexOf" | "lastIndexOf", mustFind: boolean): Search<number> {
  return (text: string, wanted: unknown, start: unknown = null, end: unknown = null): number => {
    const range = searched(text, start, end);
    const index = range?.part[method](asString(wanted)) ?? -1;
    if (range && index >= 0) return range.offset + lengthOf(range.part.slice(0, index));
    if (mustFind)
      throw new EngineError("The text does not hold what is searched for.", "Use find, which gives -1.");
    return -1;
  };
}

function affixTest(method: "startsWith" | "endsWith"): Search<boolean> {
  return (text: string, wanted: unknown, start: unknown = null, end: unknown = null): boolean => {
    const part = searched(text, start, end)?.part;
    return (Array.isArray(wanted) ? listOf(wanted) : [wanted]).some((affix) =>
      part?.[method](asString(affix)),
    );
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

function matching(source: string): (text: string) => boolean {
  const pattern = unicodePattern(() => `^${source}$`);
  return (text: string): boolean => pattern().test(text);
}

export const TEXT_METHODS: Definitions = {
  "isalpha(value)": /* @__PURE__ */ matching("\\p{L}+"),
  "isalnum(value)": /* @__PURE__ */ matching("[\\p{L}\\p{N}]+"),
  "isdecimal(value)": /* @__PURE__ */ matching("\\p{Nd}+"),
  "isdigit(value)": /* @__PURE__ */ matching("[\\p{Nd}²³¹⁰⁴-⁹₀-₉①-⑨]+"),
  "isnumeric(value)": /* @__PURE__ */ matching("[\\p{N}零一二三四五六七八九十百千万亿]+"),
  "isspace(value)": (text: string): boolean => text !== "" && stripStart(text) === "",
  "isascii(value)": /* @__PURE__ */ matching("\\p{ASCII}*"),
  "isprintable(value)": /* @__PURE__ */ matching(
    "[^\\p{C}\\p{Zl}\\p{Zp}\\xa0\\u1680\\u2000-\\u200a\\u202f\\u205f\\u3000]*",
  ),
  "isidentifier(value)": /* @__PURE__ */ matching("[\\p{XID_Start}_]\\p{XID_Continue}*"),
  "upper(value)": (text: string): string => text.toUpperCase(),
  "lower(value)": (text: string): string => text.toLowerCase(),
  "casefold(value)": caseFold,
  "swapcase(value)": swapCase,
  "capitalize(value)": capitalize,
  "title(value)": title,
  "islower(value)": isLowerCase,
  "isupper(value)": isUpperCase,
  "istitle(value)": (text: string): boolean => text.search(CASED_RUN()) >= 0 && title(text) === text,
  "strip(value, chars?)": (text: string, chars: unknown = null): string => strip(text, chars, "both"),
  "lstrip(value, chars?)": (text: string, chars: unknown = null): string => strip(text, chars, "start"),
  "rstrip(value, chars?)": (text: string, chars: unknown = null): string => strip(text, chars, "end"),
  "removeprefix(value, prefix)": (text: string, prefix: unknown): string =>
    text.startsWith(asString(prefix)) ? text.slice(asString(prefix).length) : text,
  "removesuffix(value, suffix)": (text: string, suffix: unknown): string =>
    text.endsWith(asString(suffix)) ? text.slice(0, text.length - asString(suffix).length) : text,
  "split(value, sep?, maxsplit?)": split,
  "rsplit(value, sep?, maxsplit?)": splitFromEnd,
  "splitlines(value, keepends?)": (text: string, keepsEnds: unknown): string[] =>
    listed(splitLines(text, isTruthy(keepsEnds))),
  "partition(value, sep)": (text: string, sep: unknown): unknown[] =>
    tuple(partition(text, asSeparator(sep), text.indexOf(asString(sep))) ?? [text, "", ""]),
  "rpartition(value, sep)": (text: string, sep: unknown): unknown[] =>
    tuple(partition(text, asSeparator(sep), text.lastIndexOf(asString(sep))) ?? ["", "", text]),
  "join(value, items)": (text: string, items: unknown): string =>
    joinTexts(listOf(items).map(asString), text),
  "replace(value, old, new, count?)": (
    text: string,
    old: unknown,
    wanted: unknown,
    count: unknown = -1,
  ): string => replace(text, asString(old), asString(wanted), asInteger(count)),
  "startswith(value, prefix, start?, end?)": /* @__PURE__ */ affixTest("startsWith"),
  "endswith(value, suffix, start?, end?)": /* @__PURE__ */ affixTest("endsWith"),
  "find(value, sub, start?, end?)": /* @__PURE__ */ finder("indexOf", false),
  "rfind(value, sub, start?, end?)": /* @__PURE__ */ finder("lastIndexOf", false),
  "index(value, sub, start?, end?)": /* @__PURE__ */ finder("indexOf", true),
  "rindex(value, sub, start?, end?)": /* @__PURE__ */ finder("lastIndexOf", true),
  "count(value, sub, start?, end?)": (
    text: string,
    sub: unknown,
    start: unknown = null,
    end: unknown = null,
  ): number => {
    const part = searched(text, start, end)?.part;
    if (part === undefined) return 0;
    return sub === "" ? lengthOf(part) + 1 : splitAt(part, asString(sub)).length - 1;
  },
  "center(value, width, fillchar?)": (text: string, width: unknown, fill: unknown = " "): string =>
    center(text, width, asFill(fill)),
  "ljust(value, width, fillchar?)": (text: string, width: unknown, fill: unknown = " "): string =>
    pad(text, asInteger(width), asFill(fill), () => 0),
  "rjust(value, width, fillchar?)": (text: string, width: unknown, fill: unknown = " "): string =>
    pad(text, asInteger(width), asFill(fill), (added) => added),
  "zfill(value, width)": (text: string, width: unknown): string => {
    const sign = /^[-+]/.test(text) ? text.charAt(0) : "";
    return sign + pad(text.slice(sign.length), asInteger(width) - sign.length, "0", (added) => added);
  },
  "expandtabs(value, tabsize?)": expandTabs,
  "format(value, ...)": (text: string, args: unknown[], named: Keywords): string =>
    formatBraces(text, args, named),
  "format_map(value, mapping)": (text: string, mapping: unknown): string => {
    if (!isMapping(mapping)) throw mismatch("a dict", mapping);
    return formatBraces(text, [], mapping);
  },
};
