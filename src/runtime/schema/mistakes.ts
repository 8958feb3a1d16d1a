import {
  referencedBy,
  SCHEMA_LISTS,
  SCHEMA_SINGLES,
  SCHEMA_TABLES,
  schemasIn,
} from "../../shared/json-schema.js";
import { keyId } from "../../shared/names.js";
import { isTable, type Table } from "../../shared/values.js";
import type { JsonSchema } from "./standard.js";

const TYPES: readonly unknown[] = ["string", "number", "integer", "boolean", "null", "array", "object"];
const SHAPING = /* @__PURE__ */ "type properties items $ref anyOf oneOf allOf enum const required not".split(
  " ",
);
const LISTS = /* @__PURE__ */ ["required", "enum"].concat(SCHEMA_LISTS);
const OTHERS =
  /* @__PURE__ */ `minLength maxLength minItems maxItems uniqueItems minProperties maxProperties multipleOf minContains
  maxContains exclusiveMinimum exclusiveMaximum dependentRequired dependentSchemas dependencies default
  contentSchema`.split(/\s+/);
export const KEYWORDS = /* @__PURE__ */ SHAPING.concat(SCHEMA_TABLES, SCHEMA_LISTS, SCHEMA_SINGLES, OTHERS);

/** A field that was meant for `properties`. Beside a `type`, a table may also be a note, such as `metadata`. */
function isStrayField(part: Table, key: string): boolean {
  const value = part[key];
  if (!/^(?!x-|example|unevaluated)\w/.test(key) || KEYWORDS.includes(key) || !isTable(value)) return false;
  return part.type === undefined ? "type" in value : TYPES.includes([value.type].flat()[0]);
}

function mistakeIn(part: unknown, path: string, root: JsonSchema): string | undefined {
  if (typeof part === "boolean") return undefined;
  if (!isTable(part)) return `${path} must be a schema, such as { "type": "string" }`;
  const types = part.type === undefined ? [] : [part.type].flat();
  if (types.includes(null)) return `the type null in ${path} must be in quotes: "null"`;
  const type = types.find((name) => !TYPES.includes(name));
  if (type !== undefined) return `${path} has the unknown type ${JSON.stringify(type)}`;
  const list = LISTS.find((keyword) => part[keyword] !== undefined && !Array.isArray(part[keyword]));
  if (list === "required")
    return `"required" in ${path} must be a list of names, beside "properties": required: [name]`;
  if (list) return `"${list}" in ${path} must be a list`;
  const table = SCHEMA_TABLES.find((keyword) => part[keyword] !== undefined && !isTable(part[keyword]));
  if (table) return `"${table}" in ${path} must be a table of schemas by name`;
  // Config keys match in any spelling, so people expect that here too, where it would check nothing.
  for (const key of Object.keys(part).filter((key) => !KEYWORDS.includes(key))) {
    const meant = KEYWORDS.find((keyword) => keyId(keyword) === keyId(key));
    if (meant) return `"${key}" in ${path} must be spelt "${meant}"`;
  }
  const field = Object.keys(part).find((key) => isStrayField(part, key));
  if (field)
    return `"${field}" is no keyword, and would check nothing in ${path}: put fields under "properties"`;
  const isDangling = String(part.$ref).startsWith("#/") && referencedBy(part, root) === undefined;
  return isDangling ? `${path} refers to ${part.$ref}, which it does not hold` : undefined;
}

/** What would make a table accept anything or nothing, against its author's intent. Undefined when it is sound. */
export function mistakeInJsonSchema(schema: JsonSchema): string | undefined {
  const keys = Object.keys(schema);
  if (keys.length > 0 && !keys.some((key) => SHAPING.includes(key)))
    return 'it has no "type", so it would accept anything';
  const mistakes = schemasIn(schema).map(([path, part]) => mistakeIn(part, path, schema));
  return mistakes.find(Boolean);
}
