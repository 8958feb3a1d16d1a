import type { Table } from "../shared/values.js";
import { recursiveReference } from "./recursion.js";
import type { Dialect } from "./strict-schema.js";

const FORMATS = "date-time time date duration email hostname ipv4 ipv6 uuid".split(" ");
const BOUNDS = ["minimum", "maximum", "minItems", "maxItems"];
const OPENAI_KEYWORDS = [
  ...BOUNDS,
  ..."exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength".split(" "),
];
const LOOKAROUND = /\(\?<?[=!]/;
/** Any group but a plain one, word boundaries, back references, Unicode classes, long repeats and long patterns. */
const COMPLEX_PATTERN = /\(\?[^:]|\\[bBkpP1-9]|\{(?:\d*,)?\d{3}|^.{200}/s;
/** OpenAI's strict mode refuses these in the strings that it makes the model write. */
const UNQUOTABLE = /["\n\r]/;

/** OpenAI's strict form, for the other servers that speak its API. They do not share its limits on names and literals. */
export const COMPATIBLE_DIALECT: Dialect = {
  isClosed: true,
  requiresAll: true,
  takesUnions: true,
  enforces(keyword: string, value: unknown): boolean {
    if (keyword === "format") return FORMATS.includes(String(value));
    if (keyword === "pattern") return !LOOKAROUND.test(String(value));
    return keyword === "enum" || OPENAI_KEYWORDS.includes(keyword);
  },
};

export const OPENAI_DIALECT: Dialect = {
  isClosed: true,
  requiresAll: true,
  refusedInKeys: UNQUOTABLE,
  toolName: [/^[\w-]{1,64}$/, "up to 64 letters, digits, _ and -"],
  enforces(keyword: string, value: unknown): boolean {
    if (keyword !== "enum") return COMPATIBLE_DIALECT.enforces(keyword, value);
    return ![value].flat().some((item) => typeof item === "string" && UNQUOTABLE.test(item));
  },
};

export const ANTHROPIC_DIALECT: Dialect = {
  isClosed: true,
  requiresAll: false,
  refusedRecursion(schema: Table): [string, string, string] | undefined {
    const at = recursiveReference(schema, false);
    return at ? ["recursion", at === "#" ? "" : at, "Write out the levels that you need"] : undefined;
  },
  toolName: [/^[\w-]{1,128}$/, "up to 128 letters, digits, _ and -"],
  enforces(keyword: string, value: unknown): boolean {
    if (keyword === "format") return value === "uri" || FORMATS.includes(String(value));
    if (keyword === "pattern") return !COMPLEX_PATTERN.test(String(value));
    if (keyword === "enum") return [value].flat().every((item) => item === null || typeof item !== "object");
    return keyword === "minItems" && (value === 0 || value === 1);
  },
};

export const GEMINI_DIALECT: Dialect = {
  isClosed: false,
  requiresAll: false,
  refusedRecursion(schema: Table): [string, string, string] | undefined {
    const at = recursiveReference(schema, true);
    return at
      ? ["recursion through required properties", at === "#" ? "" : at, "Make one of them optional"]
      : undefined;
  },
  toolName: [/^[a-zA-Z_][\w.:-]{0,127}$/, "a letter or _, then up to 127 letters, digits, _, ., : and -"],
  enforces(keyword: string, value: unknown): boolean {
    if (keyword === "enum") return [value].flat().every((item) => ["string", "number"].includes(typeof item));
    return keyword === "format" || keyword === "propertyOrdering" || BOUNDS.includes(keyword);
  },
};
