import { jsonSchemaChecker } from "../runtime/schema/json-schema.js";
import type { JsonSchema, StandardResult, StandardSchema } from "../runtime/schema/standard.js";
import { ConfigValueError } from "../shared/errors.js";
import { referencedBy, schemaOfItem, unionsOf } from "../shared/json-schema.js";
import { once } from "../shared/memo.js";
import { isTable, type Table } from "../shared/values.js";

/** What zod makes of a value that fits a plain schema: each object has just the listed keys, in their order. */
function trimmed(value: unknown, given: unknown, root: JsonSchema): unknown {
  if (!isTable(given) || typeof value !== "object" || value === null) return value;
  // In a plain schema, only the first of several choices can be a list or an object.
  const inner = referencedBy(given, root) ?? unionsOf(given)[0]?.[0];
  if (inner) return trimmed(value, inner, root);
  if (Array.isArray(value))
    return value.map((item, index) => trimmed(item, schemaOfItem(given, index), root));
  if (!isTable(given.properties)) return value;
  const listed = Object.entries(given.properties).filter(([key]) => key in value);
  return Object.fromEntries(listed.map(([key, part]) => [key, trimmed((value as Table)[key], part, root)]));
}

/** A schema that was code. It prints as it did, and never checks less than it did. */
export class BuiltSchema implements StandardSchema {
  readonly "~standard": StandardSchema["~standard"];
  /** zod's own, which alone tells a check that threw from an asynchronous one. */
  declare readonly safeParse?: (...args: unknown[]) => unknown;

  constructor(
    label: string,
    readonly json: JsonSchema | undefined,
    isPlain: boolean,
    load?: () => StandardSchema,
  ) {
    const checker = once(() => jsonSchemaChecker(json as JsonSchema));
    const validate = (value: unknown): StandardResult<unknown> | Promise<StandardResult<unknown>> => {
      if (load) return load()["~standard"].validate(value);
      if (!json || !isPlain) {
        throw new ConfigValueError(`The schema ${label} holds code, which the bundle does not have.`, {
          remedy: "Give it to createPrompts({ schemas }), under the name that the prompts use.",
        });
      }
      const result = checker()(value);
      return result.issues ? result : { value: trimmed(result.value, json, json) };
    };
    const converter = json && { jsonSchema: { input: () => json, output: () => json } };
    this["~standard"] = { version: 1, vendor: "promptconf", validate, ...converter };
    if (load) this.safeParse = (...args) => (load() as Partial<BuiltSchema>).safeParse?.(...args);
  }
}
