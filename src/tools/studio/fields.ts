import { snapshotOf } from "../../manager/snapshot.js";
import { neededVariables } from "../../runtime/needs.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom } from "../../runtime/reach.js";
import type { JsonSchema } from "../../runtime/schema/standard.js";
import {
  asList,
  asTable,
  defaultOf,
  itemsOf,
  partsOf,
  requiredOf,
  schemaOfItem,
  unionsOf,
} from "../../shared/json-schema.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";
import type { Field } from "./protocol.js";
import { newUsage, type Usage, usageIn } from "./usage.js";

/** Schemas may refer to themselves. */
const DEEPEST = 6;
const SAMPLE_BUDGET = 4000;
const MOST_ITEMS = 5;
const MOST_PADDING = 1000;

const FORMATS: Table = {
  email: "ada@example.com",
  uri: "https://example.com/",
  date: "2025-01-31",
  "date-time": "2025-01-31T09:00:00Z",
  uuid: "00000000-0000-4000-8000-000000000000",
};

/** A schema with its reference, its `allOf` and its first alternative folded in. */
function folded(schema: unknown, root: JsonSchema, depth = 0): Table {
  if (!isTable(schema) || depth > DEEPEST) return {};
  const alternative = unionsOf(schema)
    .flat()
    .find((one) => isTable(one) && one.type !== "null");
  const inner = [...partsOf(schema, root), alternative];
  const parts = [...inner.map((part) => folded(part, root, depth + 1)), schema];
  return Object.assign({}, ...parts, {
    properties: Object.assign({}, ...parts.map((part) => part.properties)),
  });
}

function typeIn({ type }: Table): string | undefined {
  return [type].flat().find((one): one is string => typeof one === "string" && one !== "null");
}

function typeOfUsage({ kind, item, members }: Usage): string {
  if (item || kind === "history") return "array";
  if (members.size > 0 || kind === "table") return "object";
  return kind === "number" || kind === "budget" ? "number" : "string";
}

function numberWithin(schema: Table, isWhole: boolean): number {
  const {
    minimum = -Infinity,
    maximum = Infinity,
    exclusiveMinimum = -Infinity,
    exclusiveMaximum = Infinity,
  } = schema as Record<string, number | undefined>;
  const margin = isWhole
    ? 1
    : Math.min(1, (Math.min(maximum, exclusiveMaximum) - Math.max(minimum, exclusiveMinimum)) / 2);
  return Math.max(minimum, exclusiveMinimum + margin, Math.min(3, maximum, exclusiveMaximum - margin));
}

function sampleOf(name: string, usage: Usage, written: unknown, root: JsonSchema, depth = 0): unknown {
  const schema = folded(written, root);
  const [given] = [schema.examples, [defaultOf(schema)], [schema.const], schema.enum]
    .flatMap(asList)
    .filter((value) => value !== undefined);
  if (given !== undefined) return given;
  if (usage.kind === "budget") return SAMPLE_BUDGET;
  if (usage.kind === "history")
    return ["user", "assistant"].map((role) => ({ role, content: `‹${name}: an earlier message›` }));

  const type = typeIn(schema) ?? typeOfUsage(usage);
  if (type === "boolean") return true;
  if (type === "number" || type === "integer") return numberWithin(schema, type === "integer");
  if (type === "array") {
    const item = (_: unknown, index: number): unknown =>
      sampleOf(name, usage.item ?? newUsage(), schemaOfItem(schema, index), root, depth + 1);
    const length = Math.min(Number(schema.minItems) || itemsOf(schema).tuple?.length || 1, MOST_ITEMS);
    return depth >= DEEPEST ? [] : Array.from({ length }, item);
  }
  if (type !== "object") {
    const format = usage.kind === "media" ? "uri" : String(schema.format);
    const { minLength = 0, maxLength } = schema as Record<string, number | undefined>;
    return (
      ownValue(FORMATS, format) ??
      `‹${name}›`.padEnd(Math.min(minLength, MOST_PADDING), ".").slice(0, maxLength)
    );
  }
  const properties = asTable(schema.properties);
  const keys = depth > DEEPEST ? [] : [...new Set([...requiredOf(schema), ...usage.members.keys()])];
  const member = (key: string): unknown =>
    sampleOf(key, usage.members.get(key) ?? newUsage(), ownValue(properties, key), root, depth + 1);
  return Object.fromEntries(keys.map((key) => [key, member(key)]));
}

/** The form for a prompt: required variables first. */
export function fieldsOf(prompt: Prompt): Field[] {
  const { required, optional } = neededVariables(prompt, {});
  const templates = reachedFrom(prompt.template).map(({ template }) => template);
  const { options } = snapshotOf(prompt).compilations;
  const usages = usageIn(
    templates.map(({ compiled }) => compiled),
    options,
  ).members;
  const root = prompt.inputSchema?.jsonSchema ?? {};
  const properties = folded(root, root).properties as Table;

  return [...required, ...optional].map((name) => {
    const schema = folded(ownValue(properties, name), root);
    const usage = usages.get(name) ?? newUsage();
    const values = templates.map((template) => template.variable(name));
    const stored = [...values, defaultOf(schema)].find((value) => value !== undefined);
    const sample = sampleOf(name, usage, schema, root);
    const type = typeIn(schema);
    return {
      name,
      isRequired: required.includes(name),
      format: typeof (stored ?? sample) === "string" ? "text" : "json",
      type,
      description: typeof schema.description === "string" ? schema.description : undefined,
      choices: Array.isArray(schema.enum) ? schema.enum : type === "boolean" ? [true, false] : undefined,
      stored,
      sample,
    };
  });
}
