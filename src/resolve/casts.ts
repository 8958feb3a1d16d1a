import { isTable } from "../shared/values.js";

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
  if (/^(?:true|yes|on|1)$/i.test(text.trim())) return true;
  return /^(?:false|no|off|0)$/i.test(text.trim()) ? false : undefined;
}

function readJson(text: string, fits: (value: unknown) => boolean = () => true): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return fits(value) && (typeof value !== "number" || readNumber(text) !== undefined) ? value : undefined;
  } catch {
    return undefined;
  }
}

const TEXT: Cast = { expected: "text", read: (text) => text };
const NUMBER: Cast = { expected: "a number, such as 0.2", read: readNumber };
const BOOLEAN: Cast = { expected: "true or false", read: readBoolean };
const LIST: Cast = { expected: 'a JSON list, such as ["a"]', read: (text) => readJson(text, Array.isArray) };
const TABLE: Cast = { expected: 'a JSON object, such as {"a": 1}', read: (text) => readJson(text, isTable) };
const JSON_OR_TEXT: Cast = {
  expected: "JSON or text",
  read: (text) => (readJson(text) === undefined ? text : readJson(text)),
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

/** How to read an environment variable: by the cast that it starts with, else like the value that it replaces. */
export function chooseCast(value: string, existing: unknown): { cast: Cast; text: string } {
  const [, name = "", rest = ""] = /^@([a-z]+)(?: (.*))?$/s.exec(value) ?? [];
  const named = Object.hasOwn(NAMED, name) ? NAMED[name] : undefined;
  if (named) return { cast: named, text: rest };
  // These are marks too, and are read with the other marks.
  if (name === "str") return { cast: TEXT, text: `@str ${rest}` };
  return { cast: name === "jinja" || value === "@del" ? TEXT : castLike(existing), text: value };
}
