import { asList } from "../../../shared/json-schema.js";
import { isTable, type Table, withoutUndefined } from "../../../shared/values.js";
import { misfit } from "../data.js";
import type { Path, Source } from "../source.js";

const SCALARS = ["string", "number", "integer", "boolean", "null"];

/** `type, description` */
function described(written: string): [string, string | undefined] {
  const [, type = written, description] = /^(.*?), *(.*)$/s.exec(written) ?? [];
  return [type, description?.trimEnd() || undefined];
}

function nullable(schema: Table): Table {
  if (Array.isArray(schema.enum)) return { ...schema, enum: [...new Set([...schema.enum, null])] };
  return typeof schema.type === "string" && schema.type !== "null"
    ? { ...schema, type: [schema.type, "null"] }
    : schema;
}

function expand(source: Source, path: Path, value: unknown): Table {
  if (typeof value === "string") {
    const [type, description] = described(value);
    if (!SCALARS.includes(type) && type !== "any") {
      const remedy = `Export ${type} from a schemas.ts among your prompts, and name it in input_schema or response_schema.`;
      source.lose(
        path,
        `The schema "${type}" is defined in code, so nothing is checked in its place.`,
        remedy,
      );
    }
    return withoutUndefined({ type: SCALARS.includes(type) ? type : undefined, description });
  }
  if (!isTable(value) && value !== null) throw misfit(source, path, "a type or a table of fields", value);
  const properties: [string, Table][] = [];
  const required: string[] = [];
  let additionalProperties: Table | false = false;
  for (const [key, field] of Object.entries(value ?? {})) {
    const inner = (): Table => expand(source, [...path, key], field);
    if (key === "(*)") {
      additionalProperties = inner();
      continue;
    }
    const [, name = key, optional, bracket] = /^([^(]*?)(\?)?(?:\((.*)\))?$/s.exec(key) ?? [];
    const [kind, description] = described(bracket ?? "object");
    if (!["array", "object", "enum"].includes(kind) || (kind === "enum" && !Array.isArray(field)))
      throw misfit(source, [...path, key], "an (array), an (object), or an (enum) with a list", field);
    const schema =
      kind === "array" ? { type: kind, items: inner() } : kind === "enum" ? { enum: asList(field) } : inner();
    const { type, ...details } = optional ? nullable(schema) : schema;
    properties.push([
      name,
      withoutUndefined({ type, description, ...details, ...(description && { description }) }),
    ]);
    if (!optional) required.push(name);
  }
  return {
    type: "object",
    properties: Object.fromEntries(properties),
    ...(required.length > 0 && { required }),
    additionalProperties,
  };
}

/** Dotprompt's short form as a JSON Schema. It takes a JSON Schema too. */
export function fromPicoschema(source: Source, path: Path, value: unknown): Table | undefined {
  if (!value) return undefined;
  if (isTable(value) && [...SCALARS, "object", "array"].includes(value.type as string)) return value;
  if (isTable(value) && isTable(value.properties)) return { ...value, type: "object" };
  const schema = expand(source, path, value);
  return schema.type === undefined ? undefined : schema;
}
