import { choicesOf, schemasIn } from "../../shared/json-schema.js";
import { remember } from "../../shared/memo.js";
import { isTable, mapValues, withoutUndefined } from "../../shared/values.js";
import type { JsonSchema } from "./standard.js";

/** jsdom has no `structuredClone`. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  return isTable(value) ? mapValues(value, copyOf) : value;
}

function allowNull(part: Record<string, unknown>): void {
  const { $ref, allOf, anyOf, oneOf } = part;
  const [choices, composed] = [choicesOf(part), withoutUndefined({ $ref, allOf, anyOf, oneOf })];
  for (const keyword of ["nullable", "const", ...Object.keys(composed)]) delete part[keyword];
  if (choices) part.enum = [...new Set([...choices, null])];
  if (part.type) part.type = [...new Set([part.type, "null"].flat())];
  if (Object.keys(composed).length > 0) part.anyOf = [composed, { type: "null" }];
}

const rewritten = new WeakMap<JsonSchema, JsonSchema>();

/** The schema with OpenAPI's `nullable: true` said as JSON Schema says it. Results keep the schema as it was given. */
export function withoutNullable(schema: JsonSchema): JsonSchema {
  return remember(rewritten, schema, () => {
    if (!JSON.stringify(schema).includes('"nullable":true')) return schema;
    const copy = copyOf(schema) as JsonSchema;
    for (const [, part] of schemasIn(copy)) if (isTable(part) && part.nullable === true) allowNull(part);
    return copy;
  });
}
