import { choicesOf, subschemasOf } from "../../shared/json-schema.js";
import { remember } from "../../shared/memo.js";
import { isTable, mapValues } from "../../shared/values.js";
import type { JsonSchema } from "./standard.js";

/** jsdom has no `structuredClone`. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  return isTable(value) ? mapValues(value, copyOf) : value;
}

function allowNull(schema: unknown): void {
  if (!isTable(schema)) return;
  for (const [, inner] of subschemasOf(schema)) allowNull(inner);
  const part = schema as Record<string, unknown>;
  if (part.nullable !== true) return;
  const take = (keyword: string): object => {
    const { [keyword]: value } = part;
    delete part[keyword];
    return value === undefined ? {} : { [keyword]: value };
  };
  const choices = choicesOf(part);
  take("nullable");
  take("const");
  if (choices) part.enum = [...new Set([...choices, null])];
  if (part.type) part.type = [...new Set([part.type, "null"].flat())];
  const composed = Object.assign({}, ...["$ref", "allOf", "anyOf", "oneOf"].map(take));
  if (Object.keys(composed).length > 0) part.anyOf = [composed, { type: "null" }];
}

const rewritten = new WeakMap<JsonSchema, JsonSchema>();

/** The schema with OpenAPI's `nullable: true` said as JSON Schema says it. Results keep the schema as it was given. */
export function withoutNullable(schema: JsonSchema): JsonSchema {
  return remember(rewritten, schema, () => {
    if (!JSON.stringify(schema).includes('"nullable":true')) return schema;
    const copy = copyOf(schema) as JsonSchema;
    allowNull(copy);
    return copy;
  });
}
