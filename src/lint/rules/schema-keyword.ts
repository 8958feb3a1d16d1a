import type { Catalog } from "../../resolve/catalog.js";
import type { RawTable } from "../../resolve/raw-table.js";
import { KEYWORDS } from "../../runtime/schema/mistakes.js";
import type { Location } from "../../shared/errors.js";
import { asTable, requiredOf, schemasIn, subschemasOf } from "../../shared/json-schema.js";
import { keyId } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";
import type { Warnings } from "../rule.js";

const KNOWN = [...KEYWORDS, "minimum", "maximum", "pattern", "format", "description", "nullable"];
const FORMATS =
  "date date-time time duration email hostname ipv4 ipv6 uri uri-reference url uuid regex".split(" ");
/** What other schema languages call a keyword. */
const FOREIGN: Table = { choices: "enum", options: "enum", regex: "pattern", fields: "properties" };
const BOUNDS: Readonly<Record<string, string>> = {
  string: "Length",
  array: "Items",
  number: "imum",
  integer: "imum",
};

function nearMiss(word: string, known: readonly string[]): string | undefined {
  const id = keyId(word);
  if (known.includes(word) || id.length < 3) return undefined;
  return known.find((one) => keyId(one) === id || (one.length > 3 && isTypoOf(id, keyId(one))));
}

function keywordMeantBy(key: string, { type }: Table): unknown {
  const bound = ownValue(BOUNDS, String(type));
  if ((key === "min" || key === "max") && bound) return `${key}${bound}`;
  return ownValue(FOREIGN, key) ?? (key.startsWith("x-") ? undefined : nearMiss(key, KNOWN));
}

function* nearMissesIn(
  schema: unknown,
  path: readonly string[],
  locate: (path: string[]) => Location,
): Warnings {
  if (!isTable(schema)) return;
  const properties = Object.keys(asTable(schema.properties));
  const misses = [
    ...Object.keys(schema).map((key) => [key, key, keywordMeantBy(key, schema), "is no keyword"]),
    ["format", schema.format, nearMiss(String(schema.format ?? ""), FORMATS), "is no format"],
    ...requiredOf(schema).map((name) => ["required", name, nearMiss(name, properties), "is no property"]),
  ];
  for (const [key, written, meant, what] of misses.filter(([, , meant]) => meant !== undefined)) {
    yield {
      code: "PROMPT_SCHEMA_KEYWORD",
      problem: `"${written}" ${what} of this schema, so it does not check what it seems to.`,
      at: locate([...path, String(key)]),
      remedy: `Did you mean "${meant}"?`,
    };
  }
  for (const [step, inner] of subschemasOf(schema))
    yield* nearMissesIn(inner, [...path, ...step.split(".")], locate);
}

/** The checker meets such a `$ref` only in a value that reaches it, which for a reply is after the model has run. */
function* outsideReferencesIn(
  schema: unknown,
  path: readonly string[],
  locate: (path: string[]) => Location,
): Warnings {
  const parts = schemasIn(schema).map(([place, part]) => ({ place, part: asTable(part) }));
  // With ids, a part of this very schema may be named by a file name or a URL.
  if (parts.some(({ part }) => part.$id ?? part.id)) return;
  for (const { place, part } of parts) {
    if (typeof part.$ref !== "string" || /^(?:#|$)/.test(part.$ref)) continue;
    yield {
      code: "PROMPT_SCHEMA_KEYWORD",
      problem: `"${part.$ref}" is outside this schema, so checking a value against it will fail.`,
      at: locate([...path, ...place.split(".").slice(1), "$ref"]),
      remedy: 'Copy that schema under "$defs", and refer to it as "#/$defs/NAME".',
    };
  }
}

function* mistakesIn(
  schema: unknown,
  path: readonly string[],
  locate: (path: string[]) => Location,
): Warnings {
  yield* nearMissesIn(schema, path, locate);
  yield* outsideReferencesIn(schema, path, locate);
}

/** A checker passes over a keyword that it does not know, such as `require`. */
export function schemaKeyword({ settings, path, table }: RawTable, key: string): Warnings {
  if (!/^(?:input|response)schema$/.test(keyId(key))) return [];
  return mistakesIn(table[key], [...path, key], (place) => settings.locate(place));
}

export function* schemaFileKeyword({ schemaFiles }: Catalog): Warnings {
  for (const file of schemaFiles) yield* mistakesIn(file.data, [], (place) => file.locate(place));
}
