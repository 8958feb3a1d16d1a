import { isTable, ownValue, type Table } from "./values.js";

/** The keywords that hold a table of schemas, a list of them, or one. */
export const SCHEMA_TABLES = ["properties", "patternProperties", "$defs", "definitions"];
export const SCHEMA_LISTS = ["anyOf", "oneOf", "allOf", "prefixItems"];
export const SCHEMA_SINGLES =
  /* @__PURE__ */ "items additionalProperties additionalItems propertyNames contains not if then else".split(
    " ",
  );

export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function asTable(value: unknown): Table {
  return isTable(value) ? value : {};
}

/** Each schema directly inside this one, with its dotted path from here. */
export function subschemasOf(schema: Table): [path: string, schema: unknown][] {
  return [...SCHEMA_TABLES, ...SCHEMA_LISTS, ...SCHEMA_SINGLES].flatMap((keyword): [string, unknown][] => {
    const held = schema[keyword];
    if (held === undefined) return [];
    const isTuple = keyword === "items" && Array.isArray(held);
    if (SCHEMA_SINGLES.includes(keyword) && !isTuple) return [[keyword, held]];
    return Object.entries(held ?? {}).map(([key, inner]) => [`${keyword}.${key}`, inner]);
  });
}

/** A schema and each one inside it, at any depth, with its dotted path. A schema comes before those that it holds. */
export function schemasIn(root: unknown): [path: string, schema: unknown][] {
  const found: [string, unknown][] = [];
  const visit = (path: string, schema: unknown): void => {
    found.push([path, schema]);
    if (isTable(schema)) for (const [step, inner] of subschemasOf(schema)) visit(`${path}.${step}`, inner);
  };
  visit("schema", root);
  return found;
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function pointerParts(pointer: string): string[] {
  const parts = pointer.split("/").slice(1);
  return parts.map((part) => decoded(part).replaceAll("~1", "/").replaceAll("~0", "~"));
}

/** What a `$ref` inside the schema points at. Others are not followed. */
export function referencedBy(schema: Table, root: Table): unknown {
  if (typeof schema.$ref !== "string" || !/^#(?:\/|$)/.test(schema.$ref)) return undefined;
  return pointerParts(schema.$ref).reduce(
    (at: unknown, key) => (Array.isArray(at) ? at[Number(key)] : isTable(at) ? ownValue(at, key) : undefined),
    root,
  );
}

/** The schemas that a value must fit as well as this one: the target of its `$ref`, and its `allOf`. */
export function partsOf(schema: Table, root: Table): unknown[] {
  return [referencedBy(schema, root), ...asList(schema.allOf)].filter((part) => part !== undefined);
}

/** The branches of `anyOf` and those of `oneOf`. A value must fit a branch of each. */
export function unionsOf({ anyOf, oneOf }: Table): unknown[][] {
  return [anyOf, oneOf].filter(Array.isArray);
}

/** The schemas of a list's first items, if it is a tuple, and the schema of the rest. */
export function itemsOf({ prefixItems, items, additionalItems }: Table): {
  tuple?: unknown[];
  rest: unknown;
} {
  // Up to 2019-09, a list in `items` is a tuple.
  if (Array.isArray(items)) return { tuple: items, rest: additionalItems };
  return { tuple: Array.isArray(prefixItems) ? prefixItems : undefined, rest: items };
}

export function schemaOfItem(schema: Table, index: number): unknown {
  const { tuple, rest } = itemsOf(schema);
  return tuple?.[index] ?? rest;
}

function matches(pattern: string, key: string): boolean {
  try {
    return new RegExp(pattern, "u").test(key);
  } catch {
    // The validator reports a broken pattern, with the schema's name.
    return false;
  }
}

/** The schemas that apply to a property: by its name and by pattern, or else `additionalProperties`. */
export function schemasOfProperty(schema: Table, key: string): unknown[] {
  const listed = ownValue(asTable(schema.properties), key);
  const found: unknown[] = listed === undefined ? [] : [listed];
  for (const [pattern, inner] of Object.entries(asTable(schema.patternProperties)))
    if (matches(pattern, key)) found.push(inner);
  return found.length > 0 ? found : [schema.additionalProperties];
}

export function requiredOf({ required }: Table): string[] {
  return asList(required).map(String);
}

/** The properties that a schema lists or requires. */
export function propertyNamesOf(schema: Table): string[] {
  return [...new Set([...Object.keys(asTable(schema.properties)), ...requiredOf(schema)])];
}

/** A value's `type`, where every number is a "number". */
export function typeOfValue(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

/** Whether a schema's `type`, if it has one, allows a value. */
export function fitsType(value: unknown, { type }: Table): boolean {
  const actual = typeOfValue(value);
  return [type ?? actual]
    .flat()
    .some((name) => name === actual || (name === "integer" && Number.isInteger(value)));
}

/** The only values that a schema allows, by `const` or `enum`. */
export function choicesOf(schema: Table): unknown[] | undefined {
  if ("const" in schema) return [schema.const];
  return Array.isArray(schema.enum) ? schema.enum : undefined;
}

/** The `default` of a schema. Generators write null there for "none", even where the type has no null. */
export function defaultOf(schema: unknown): unknown {
  if (!isTable(schema)) return undefined;
  return schema.default === null && ![schema.type ?? "null"].flat().includes("null")
    ? undefined
    : schema.default;
}
