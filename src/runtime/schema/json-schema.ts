import type { OutputUnit, SchemaDraft } from "@cfworker/json-schema";
import {
  defaultOf,
  partsOf,
  pointerParts,
  schemaOfItem,
  schemasOfProperty,
  unionsOf,
} from "../../shared/json-schema.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";
import { asJson } from "./as-json.js";
import { libraries } from "./libraries.js";
import { copyOf, withoutNullable } from "./nullable.js";
import type { JsonSchema, StandardIssue, StandardResult } from "./standard.js";
import { isUrl } from "./url-format.js";

function draftOf({ $schema }: JsonSchema): SchemaDraft {
  const name = String($schema);
  if (name.includes("draft-04")) return "4";
  if (/draft-0[67]/.test(name)) return "7";
  return name.includes("2019-09") ? "2019-09" : "2020-12";
}

/** The one branch of a union that is not null, which is how generators write an optional object. */
function soleBranch(schema: Table): unknown {
  const [union = []] = unionsOf(schema);
  const branches = union.filter((branch) => !isTable(branch) || branch.type !== "null");
  return branches.length === 1 ? branches[0] : undefined;
}

/** A copy of a value with each `default` put where its property is absent. */
function withDefaults(value: unknown, schema: unknown, root: JsonSchema, followed: Table[] = []): unknown {
  if (!isTable(schema) || followed.includes(schema)) return value;
  const alsoApplying = partsOf(schema, root);
  const start = value === undefined ? copyOf(defaultOf(schema)) : value;
  if (value !== undefined) alsoApplying.push(soleBranch(schema));
  const fillAll = (parts: unknown[], given: unknown, seen?: Table[]): unknown =>
    parts.reduce((sofar, part) => withDefaults(sofar, part, root, seen), given);
  const result = fillAll(alsoApplying, start, [...followed, schema]);
  if (Array.isArray(result))
    return result.map((item, index) => withDefaults(item, schemaOfItem(schema, index), root));
  const speaksOfKeys = schema.properties ?? schema.patternProperties ?? schema.additionalProperties;
  if (!isTable(result) || !speaksOfKeys) return result;
  // A default is taken as it is, since filling it in turn may never end.
  const listed = value === undefined ? [] : Object.keys(schema.properties ?? {});
  const filled = [...new Set([...listed, ...Object.keys(result)])]
    .map((key) => [key, fillAll(schemasOfProperty(schema, key), ownValue(result, key))])
    .filter(([, item]) => item !== undefined);
  return { ...result, ...Object.fromEntries(filled) };
}

/** The validator also reports each keyword that encloses a failure. Only the innermost say what is wrong. */
const ENCLOSING = /^(?:properties|items|prefixItems|\$ref|allOf|additionalProperties|patternProperties)$/;

function issuesOf(errors: readonly OutputUnit[]): StandardIssue[] {
  const reported = new Set(errors.flatMap((unit) => (unit.keyword === "false" ? [] : unit.instanceLocation)));
  return errors.flatMap(({ keyword, instanceLocation, error }) => {
    if (ENCLOSING.test(keyword) || (keyword === "false" && reported.has(instanceLocation))) return [];
    const path = pointerParts(instanceLocation);
    const missing = keyword === "required" ? /property "(.*)"\.$/s.exec(error)?.[1] : undefined;
    if (missing !== undefined) return { path: [...path, missing], message: "It is required." };
    return { path, message: keyword === "false" ? "It is not allowed." : error };
  });
}

/** Checks values against a JSON Schema, after filling in its defaults. It throws if the schema cannot be followed. */
export function jsonSchemaChecker(written: JsonSchema): (value: unknown) => StandardResult<unknown> {
  if (!libraries.jsonSchema) throw new Error("no JSON Schema checker is loaded");
  const schema = withoutNullable(written);
  const { Validator, format } = libraries.jsonSchema();
  format.url = isUrl;
  // The validator writes notes on the schema that it is given.
  const validator = new Validator(copyOf(schema) as JsonSchema, draftOf(schema), false);
  return (given) => {
    const value = withDefaults(given, schema, schema);
    const { valid, errors } = validator.validate(asJson(value));
    return valid ? { value } : { issues: issuesOf(errors) };
  };
}
