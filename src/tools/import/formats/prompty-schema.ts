import { asTable } from "../../../shared/json-schema.js";
import { isTable, type Table, withoutUndefined } from "../../../shared/values.js";
import { isEmpty } from "../field.js";

const TYPES = new Map(
  Object.entries({
    string: "string str text image file audio",
    integer: "integer int",
    number: "number float double",
    boolean: "boolean bool",
    array: "array list thread",
    object: "object dict",
  }).flatMap(([type, kinds]) => kinds.split(" ").map((kind) => [kind, type])),
);
const PROPERTY_KEYS = ["kind", "type", "default", "description", "required", "example", "sample"];

/** Inputs, outputs and parameters are a list with names, or a table. In a table, a bare value is a default. */
export function propertiesOf(value: unknown): [string, Table][] {
  if (Array.isArray(value)) return value.filter(isTable).map((property) => [String(property.name), property]);
  if (isTable(value) && Array.isArray(value.properties)) return propertiesOf(value.properties);
  return Object.entries(asTable(value)).map(([name, property]) => [
    name,
    isTable(property) && PROPERTY_KEYS.some((key) => key in property)
      ? property
      : { default: property ?? undefined },
  ]);
}

export function schemaOfProperty(property: Table): Table {
  const type = TYPES.get(String(property.kind ?? property.type).toLowerCase());
  const values = property.enumValues ?? property.enum;
  return withoutUndefined({
    type: type && property.nullable ? [type, "null"] : type,
    description: property.description ?? undefined,
    enum: isEmpty(values) ? undefined : values,
    items: isTable(property.items) ? schemaOfProperty(property.items) : undefined,
    ...(type === "object" && objectOf(propertiesOf(property.properties))),
  });
}

export function objectOf(properties: readonly [string, Table][]): Table | undefined {
  if (properties.length === 0) return undefined;
  const required = properties.filter(([, { required }]) => required === true).map(([name]) => name);
  return {
    type: "object",
    properties: Object.fromEntries(properties.map(([name, property]) => [name, schemaOfProperty(property)])),
    ...(required.length > 0 && { required }),
  };
}
