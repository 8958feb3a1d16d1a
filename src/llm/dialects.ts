import { asTable, referencedBy, requiredOf, subschemasOf } from "../shared/json-schema.js";
import type { Table } from "../shared/values.js";
import type { Dialect, Obstacle } from "./strict-schema.js";

const FORMATS = ["date-time", "time", "date", "duration", "email", "hostname", "ipv4", "ipv6", "uuid"];
const BOUNDS = ["minimum", "maximum", "minItems", "maxItems"];
const MORE_BOUNDS = ["exclusiveMinimum", "exclusiveMaximum", "multipleOf", "minLength", "maxLength"];
const LOOKAROUND = /\(\?<?[=!]/;
/** Any group but a plain one, word boundaries, back references, Unicode classes, long repeats and long patterns. */
const COMPLEX_PATTERN = /\(\?[^:]|\\[bBkpP1-9]|\{(?:\d*,)?\d{3}|^.{200}/s;
/** OpenAI's strict mode refuses these in the strings that it makes the model write. */
const UNQUOTABLE = /["\n\r]/;

/** The first `$ref` that leads back to itself. With `isRequiredOnly`, a way through an optional property does not count. */
function recursionIn(root: Table, isRequiredOnly: boolean): Obstacle | undefined {
  const referencesIn = (given: unknown): string[] => {
    const { $ref, $defs: _definitions, ...schema } = asTable(given);
    if (typeof $ref === "string") return [$ref];
    const properties = requiredOf(schema).map((name) => asTable(schema.properties)[name]);
    const followed = isRequiredOnly ? { ...schema, properties, additionalProperties: undefined } : schema;
    return subschemasOf(followed).flatMap(([, inner]) => referencesIn(inner));
  };
  const leadsBack = (start: string): boolean => {
    const reached = new Set(referencesIn(referencedBy({ $ref: start }, root)));
    for (const $ref of reached)
      for (const next of referencesIn(referencedBy({ $ref }, root))) reached.add(next);
    return reached.has(start);
  };
  const at = ["#", ...Object.keys(asTable(root.$defs)).map((name) => `#/$defs/${name}`)].find(leadsBack);
  if (!at) return undefined;
  const path = at === "#" ? "" : at;
  if (isRequiredOnly) return ["recursion through required properties", path, "Make one of them optional"];
  return ["recursion", path, "Write out the levels that you need"];
}

/** OpenAI's strict form, for the other servers that speak its API. They do not share its limits on names and literals. */
export const COMPATIBLE_DIALECT: Dialect = {
  isClosed: true,
  requiresAll: true,
  takesUnions: true,
  enforces(keyword: string, value: unknown): boolean {
    if (keyword === "format") return FORMATS.includes(String(value));
    if (keyword === "pattern") return !LOOKAROUND.test(String(value));
    return keyword === "enum" || BOUNDS.includes(keyword) || MORE_BOUNDS.includes(keyword);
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
  refusedRecursion: (schema) => recursionIn(schema, false),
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
  refusedRecursion: (schema) => recursionIn(schema, true),
  toolName: [/^[a-zA-Z_][\w.:-]{0,127}$/, "a letter or _, then up to 127 letters, digits, _, ., : and -"],
  enforces(keyword: string, value: unknown): boolean {
    if (keyword === "enum") return [value].flat().every((item) => ["string", "number"].includes(typeof item));
    return keyword === "format" || keyword === "propertyOrdering" || BOUNDS.includes(keyword);
  },
};
