import { defaultOf, referencedBy } from "../shared/json-schema.js";
import { isTable, ownValue } from "../shared/values.js";
import type { Prompt } from "./prompt.js";
import type { JsonSchema } from "./schema/standard.js";
import type { VariableNames } from "./template/contract.js";

/** The properties that a JSON Schema speaks of. One with a default, or only in some alternatives, is optional. */
export function namesInSchema(root: JsonSchema): VariableNames {
  const required = new Set<string>();
  const all = new Set<string>();
  const seen = new Set<unknown>();
  const visit = (schema: unknown, always: boolean): void => {
    if (!isTable(schema) || seen.has(schema)) return;
    seen.add(schema);
    const properties = isTable(schema.properties) ? schema.properties : {};
    for (const name of Object.keys(properties)) all.add(name);
    for (const name of Array.isArray(schema.required) ? schema.required : []) {
      all.add(name);
      if (always && defaultOf(properties[name]) === undefined) required.add(name);
    }
    for (const part of [referencedBy(schema, root), schema.allOf].flat()) visit(part, always);
    for (const part of [schema.anyOf, schema.oneOf].flat()) visit(part, false);
  };
  visit(root, true);
  return { required: [...required].sort(), optional: [...all].filter((name) => !required.has(name)).sort() };
}

/** The default that a prompt's `input_schema` gives a variable. */
export function defaultInSchema({ inputSchema }: Prompt, name: string): unknown {
  const properties = inputSchema?.jsonSchema?.properties;
  return isTable(properties) ? defaultOf(ownValue(properties, name)) : undefined;
}
