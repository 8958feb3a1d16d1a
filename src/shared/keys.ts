import { keyId } from "./names.js";
import { isTable, type Table } from "./values.js";

export const META_KEYS: ReadonlySet<string> = new Set(["description", "version", "tags"]);

/** The ids of keys that are ours, and so never config. */
export const RESERVED_KEYS: ReadonlySet<string> = new Set([
  ...META_KEYS,
  ...["template", "extends", "variables", "inputschema", "responseschema"],
  ...["variants", "variant", "split", "environments", "raw"],
]);

/** The ids of keys whose table is never a prompt, even right under a section or namespace. */
export const STRUCTURE_KEYS: ReadonlySet<string> = new Set([
  ...["defaults", "overrides", "secrets", "variables"],
  ...["variants", "environments", "inputschema", "responseschema"],
]);

// Where a value comes as text and replaces none, these decide its type. A change to them changes what stored values mean.
export const TEXT_KEYS: ReadonlySet<string> = new Set([
  "template",
  "variant",
  "description",
  "version",
  "model",
]);
export const NUMBER_KEYS: ReadonlySet<string> = new Set([
  ...["temperature", "topp", "topk", "frequencypenalty", "presencepenalty", "seed"],
  ...["maxtokens", "maxoutputtokens", "maxcompletiontokens"],
]);

export function isModelSetting(id: string): boolean {
  return id === "model" || NUMBER_KEYS.has(id);
}

export const USUAL_SECTIONS: ReadonlySet<string> = new Set([
  "default",
  "development",
  "test",
  "testing",
  "staging",
  "production",
]);

export const BUILT_IN_VARIABLES: ReadonlySet<string> = new Set([
  "config",
  "prompts",
  "secrets",
  "today",
  "current_env",
  "response_schema",
]);

/** The value of a top-level key, in whatever spelling the table has it. */
export function valueFor(table: Table, id: string): unknown {
  const key = Object.keys(table).find((candidate) => keyId(candidate) === id);
  return key === undefined ? undefined : table[key];
}

/** A key of a table as users write it. */
export function spellingOf(key: string): string {
  return key.replace(/^(input|response)schema$/, "$1_schema");
}

export function hasTemplate(table: Table): boolean {
  const template = valueFor(table, "template");
  return template !== undefined && !isTable(template);
}
