import { parseJson } from "../shared/parse-json.js";
import { isTable, ownValue } from "../shared/values.js";

/** Reads text as one type. Undefined when it does not fit. */
export interface Cast {
  readonly expected: string;
  read(text: string): unknown;
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;

function readNumber(text: string): number | undefined {
  const number = Number(text);
  const keepsDigits = INTEGER.test(text.trim()) ? Number.isSafeInteger(number) : Number.isFinite(number);
  return DECIMAL.test(text.trim()) && keepsDigits ? number : undefined;
}

function readBoolean(text: string): boolean | undefined {
  if (/^(?:true|yes|on|1|t|enabled)$/i.test(text.trim())) return true;
  return /^(?:false|no|off|0|f|disabled)$/i.test(text.trim()) ? false : undefined;
}

const STRING_OR_NUMERAL = /"(?:[^"\\]|\\.)*"|[\d.eE+-]+/g;

/** Whether JSON holds a number that JavaScript would round, or take for infinity. */
export function losesDigits(json: string): boolean {
  return (json.match(STRING_OR_NUMERAL) ?? []).some(
    (token) => DECIMAL.test(token) && readNumber(token) === undefined,
  );
}

/** What a text that a cast has refused must be. */
export function expectedOf({ expected }: Cast, text: string): string {
  return losesDigits(text) ? `${expected}, with no number so long that it would lose digits` : expected;
}

function readJson(text: string, fits: (value: unknown) => boolean = () => true): unknown {
  const value = parseJson(text);
  return fits(value) && !losesDigits(text) ? value : undefined;
}

const TEXT: Cast = { expected: "text", read: (text) => text };
const NUMBER: Cast = { expected: "a number, such as 0.2", read: readNumber };
const BOOLEAN: Cast = { expected: "true or false", read: readBoolean };
const LIST: Cast = { expected: 'a JSON list, such as ["a"]', read: (text) => readJson(text, Array.isArray) };
const TABLE: Cast = { expected: 'a JSON object, such as {"a": 1}', read: (text) => readJson(text, isTable) };
const JSON_OR_TEXT: Cast = {
  expected: "JSON or text",
  read(text) {
    const value = parseJson(text);
    if (value === undefined) return text;
    if (!losesDigits(text)) return value;
    // A long number alone is an id. In a list or table, it has no way to stay whole.
    return typeof value === "number" ? text : undefined;
  },
};

const NAMED: Readonly<Record<string, Cast>> = {
  int: {
    expected: "a whole number",
    read: (text) => (INTEGER.test(text.trim()) ? readNumber(text) : undefined),
  },
  float: NUMBER,
  bool: BOOLEAN,
  json: { expected: "JSON", read: (text) => readJson(text) },
  none: { expected: "@none alone", read: (text) => (text.trim() === "" ? null : undefined) },
};

function castLike(existing: unknown): Cast {
  if (existing === undefined || existing === null) return JSON_OR_TEXT;
  if (typeof existing === "number") return NUMBER;
  if (typeof existing === "boolean") return BOOLEAN;
  if (Array.isArray(existing)) return LIST;
  return isTable(existing) ? TABLE : TEXT;
}

/** The cast that a text starts with, as in `@int 8000`, and the text after it. */
export function namedCast(value: string): { cast: Cast; text: string } | undefined {
  const [, name = "", text = ""] = /^@([a-z]+)(?: (.*))?$/s.exec(value) ?? [];
  return Object.hasOwn(NAMED, name) ? { cast: NAMED[name] as Cast, text } : undefined;
}

/** How to read an environment variable: by the cast that it starts with, else like the value that it replaces. */
export function chooseCast(value: string, existing: unknown): { cast: Cast; text: string } {
  // These are marks too, and are read with the other marks.
  if (/^@(?:str|jinja)(?: |$)|^@del$/.test(value))
    return { cast: TEXT, text: value === "@str" ? "@str " : value };
  return namedCast(value) ?? { cast: castLike(existing), text: value };
}

/** A value in quotes, or a bare one, which has no brackets: what is nested must be JSON. */
const VALUE = String.raw`(?:("(?:[^"\\]|\\.)*")|'([^']*)'|([^\s,"'[\]{}][^,[\]{}]*?))`;
const KEY = String.raw`([\w-]+)\s*=`;
const ITEMS = String.raw`()\s*${VALUE}\s*(?:,|$)`;
const PAIRS = String.raw`\s*${KEY}\s*${VALUE}(?:\s*(?:,|$)|\s+(?=${KEY}))`;

/** `a, b` or `x=1, y="b"`, which may stand in brackets or braces. Each value takes the type of what is there. */
function readItems(text: string, existing: unknown): unknown {
  const inner = text.replace(/^\[(.*)\]$|^\{(.*)\}$/s, "$1$2").trim();
  const isPairs =
    text.startsWith("{") || (existing === undefined ? /^[\w-]+\s*=/.test(text) : isTable(existing));
  const matches = [...inner.matchAll(new RegExp(isPairs ? PAIRS : ITEMS, "gy"))];
  const entries = matches.map(([, key = "", double, single, bare = ""]) => {
    const like = isPairs ? ownValue(isTable(existing) ? existing : {}, key) : [existing].flat()[0];
    return [key, double ? readJson(double) : (single ?? castLike(like).read(bare))];
  });
  const isWhole = inner !== "" && matches.map(([whole]) => whole).join("") === inner;
  if (!isWhole || entries.some(([, value]) => value === undefined)) return undefined;
  return isPairs ? Object.fromEntries(entries) : entries.map(([, value]) => value);
}

/** Reads `@merge …` as a table, which merges by itself, or as a list with the mark in front. */
export function mergeCast(value: string, existing: unknown): { cast: Cast; text: string } | undefined {
  if (!value.startsWith("@merge ") || ["number", "boolean"].includes(typeof existing)) return undefined;
  const read = (text: string): unknown => {
    const added =
      readJson(text, (json) => typeof json === "object") ?? readItems(text, existing ?? undefined);
    if (Array.isArray(added)) return isTable(existing) ? undefined : ["@merge", ...added];
    if (added === undefined || isTable(existing ?? {})) return added;
    return Array.isArray(existing) && isTable(existing[0]) ? ["@merge", added] : undefined;
  };
  const example = isTable(existing) ? 'keys, such as a=1,b=2 or {"a": 1}' : 'items, such as a,b or ["a"]';
  return { cast: { expected: `@merge and ${example}`, read }, text: value.slice("@merge ".length).trim() };
}
