import type { RawTable } from "../../resolve/raw-table.js";
import { NUMBER_KEYS, RESERVED_KEYS, USUAL_SECTIONS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import { isTable } from "../../shared/values.js";
import { takenAsWritten, type Warning, type Warnings } from "../rule.js";

/** With the kinds of value that each takes. */
const LONG_KEYS: Readonly<Record<string, readonly string[]>> = {
  template: ["string"],
  extends: ["string", "list"],
  variables: ["table", "string", "list"],
  input_schema: ["table", "string"],
  response_schema: ["table", "string"],
  variants: ["table"],
  environments: ["table"],
};

/** The reserved key that a config key is a typo or two away from. */
function nearReservedKey(key: string, value: unknown): string | undefined {
  const id = keyId(key);
  if (RESERVED_KEYS.has(id)) return undefined;
  // `templates: 2` and `environment: prod` are ordinary settings.
  const kind = isTable(value) ? "table" : Array.isArray(value) ? "list" : typeof value;
  return Object.keys(LONG_KEYS).find(
    (ours) => id[0] === ours[0] && LONG_KEYS[ours]?.includes(kind) && isTypoOf(id, keyId(ours)),
  );
}

/** A key that will be sent to the model as written, though something else was probably meant. */
export function* mistakenKey({ settings, path, table, placement }: RawTable, key: string): Warnings {
  const id = keyId(key);
  const value = table[key];
  const warning = (what: string, remedy: string): Warning =>
    takenAsWritten(`"${key}" is ${what}.`, settings.locate([...path, key]), remedy);
  if (USUAL_SECTIONS.has(id) && isTable(value) && placement.layer === "prompt")
    yield warning(
      "taken as a config key, not as an environment",
      'For an environment, put it under "environments".',
    );
  const meant = nearReservedKey(key, value);
  if (meant !== undefined) yield warning("taken as a config key", `Did you mean "${meant}"?`);
  if (!NUMBER_KEYS.has(id)) return;
  const example = /tokens|seed|topk/.test(id) ? "1000" : "0.2";
  if (typeof value === "boolean")
    yield warning(`${value}, not a number`, `Write it like ${example}, or null for none.`);
  if (typeof value === "string" && !value.startsWith("@")) {
    yield warning(
      "text, not a number",
      `Write it like ${example}, without quotes, or put "@str " before it.`,
    );
  }
}
