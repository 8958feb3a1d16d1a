import { Schema } from "../../runtime/schema/schema.js";
import type { JsonSchema, SchemaDefinition } from "../../runtime/schema/standard.js";
import { ANYTHING, checkOptions, TEXT } from "../../shared/options.js";
import { isTable } from "../../shared/values.js";
import { checkValue } from "../arguments.js";

export interface ToolDescription {
  readonly name: string;
  readonly description?: string | undefined;
  /** A zod schema, another Standard Schema or a JSON Schema. Default: it takes none. */
  readonly parameters?: SchemaDefinition | undefined;
  /** A schema, or a sentence. Default: nothing is said. */
  readonly returns?: SchemaDefinition | string | undefined;
}

/** Said in words, or of no use to a model. Every other keyword is shown as it is, so that none is lost. */
const TOLD = new Set(["$schema", "type", "description", "properties", "required", "items", "enum"]);

function isNoise(keyword: string, value: unknown, schema: JsonSchema): boolean {
  return (
    (keyword === "additionalProperties" && value === false) ||
    (keyword === "pattern" && "format" in schema) ||
    (/^m(?:in|ax)imum$/.test(keyword) && Math.abs(Number(value)) === Number.MAX_SAFE_INTEGER)
  );
}

function typeOf(schema: JsonSchema): string {
  if (Array.isArray(schema.enum)) return schema.enum.map((value) => JSON.stringify(value)).join(" | ");
  const type = [schema.type ?? []].flat().join(" | ");
  if (schema.items === undefined) return type;
  if (!isTable(schema.items)) return `${type}, items ${JSON.stringify(schema.items)}`;
  const { description } = schema.items;
  const facts = [...factsOf(schema.items), ...(description ? [JSON.stringify(description)] : [])];
  const item = facts.join(", ") || "anything";
  return `${type} of ${/[ ,]/.test(item) ? `(${item})` : item}`;
}

function factsOf(schema: JsonSchema): string[] {
  const others = Object.entries(schema).filter(
    ([key, value]) => !TOLD.has(key) && !isNoise(key, value, schema),
  );
  return [typeOf(schema), ...others.map(([key, value]) => `${key} ${JSON.stringify(value)}`)].filter(Boolean);
}

/** A line for each property of an object, or of the objects in a list. */
function propertyLines(schema: JsonSchema, indent: string): string[] {
  if (isTable(schema.items)) return propertyLines(schema.items, indent);
  const required: unknown[] = Array.isArray(schema.required) ? schema.required : [];
  return Object.entries(isTable(schema.properties) ? schema.properties : {}).flatMap(([name, given]) => {
    const property = isTable(given) ? given : given ? {} : { not: {} };
    const facts = [...factsOf(property), required.includes(name) ? "required" : "optional"];
    const about = property.description ? `: ${property.description}`.replaceAll("\n", `\n${indent}  `) : "";
    return [`${indent}- ${name} (${facts.join(", ")})${about}`, ...propertyLines(property, `${indent}  `)];
  });
}

function describe(title: string, definition: SchemaDefinition, tool: string): string {
  const label = `The schema of the ${title.toLowerCase()} of "${tool}"`;
  const { $schema: _draft, ...schema } = Schema.given(definition, label).requireJsonSchema();
  const json = JSON.stringify(schema);
  // A reference points into the schema as it is written.
  if (json.includes('"$ref":')) return `${title}, as a JSON Schema: ${json}`;
  const lines = propertyLines(schema, "");
  const facts = factsOf(schema).join(", ") || (lines.length > 0 ? "object" : "anything");
  const shown = facts !== "object" ? facts : lines.length > 0 ? "" : "properties" in schema ? "none" : facts;
  const head = [shown, schema.description].filter(Boolean).join(" -- ");
  return [`${title}:${head && ` ${head}`}`, ...lines].join("\n");
}

/** Describes a tool to a model in words, from its schemas. */
export function toolContext(tool: ToolDescription): string {
  const rules = { name: TEXT, description: TEXT, parameters: ANYTHING, returns: ANYTHING };
  checkOptions("toolContext()", tool, rules);
  const { name, description, parameters, returns } = tool;
  checkValue("A tool's name", name, TEXT);
  return [
    `Tool: ${name}`,
    description,
    parameters === undefined ? "Parameters: none" : describe("Parameters", parameters, name),
    typeof returns === "string"
      ? `Returns: ${returns}`
      : returns !== undefined && describe("Returns", returns, name),
  ]
    .filter(Boolean)
    .join("\n");
}
