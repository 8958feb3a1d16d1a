import { isTable, type Table, withoutUndefined } from "../../../shared/values.js";
import type { Field } from "../field.js";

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

function ofKind(kind: string, field: Field): Table {
  if (kind === "object") return expand(field);
  if (kind === "array") return { type: kind, items: expand(field) };
  if (kind === "enum" && Array.isArray(field.value)) return { enum: field.value };
  throw field.mustBe("an (array), an (object), or an (enum) with a list");
}

function expand(field: Field): Table {
  const { value } = field;
  if (typeof value === "string") {
    const [type, description] = described(value);
    if (!SCALARS.includes(type) && type !== "any") {
      const remedy = `Export ${type} from a schemas.ts among your prompts, and name it in input_schema or response_schema.`;
      field.lose(`The schema "${type}" is defined in code, so nothing is checked in its place.`, remedy);
    }
    return withoutUndefined({ type: SCALARS.includes(type) ? type : undefined, description });
  }
  if (!isTable(value) && value !== null) throw field.mustBe("a type or a table of fields");
  const properties: [string, Table][] = [];
  const required: string[] = [];
  let additionalProperties: Table | false = false;
  for (const key of Object.keys(value ?? {})) {
    const inner = field.get(key);
    if (key === "(*)") {
      additionalProperties = expand(inner);
      continue;
    }
    const [, name = key, optional, bracket] = /^([^(]*?)(\?)?(?:\((.*)\))?$/s.exec(key) ?? [];
    const [kind, description] = described(bracket ?? "object");
    const schema = ofKind(kind, inner);
    const { type, ...details } = optional ? nullable(schema) : schema;
    const ordered = { type, description, ...details, ...(description && { description }) };
    properties.push([name, withoutUndefined(ordered)]);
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
export function fromPicoschema(field: Field): Table | undefined {
  const { value } = field;
  if (!value) return undefined;
  if (isTable(value) && [...SCALARS, "object", "array"].includes(value.type as string)) return value;
  if (isTable(value) && isTable(value.properties)) return { ...value, type: "object" };
  const schema = expand(field);
  return schema.type === undefined ? undefined : schema;
}
