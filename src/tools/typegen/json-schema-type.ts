import { defaultOf, referencedBy } from "../../runtime/schema/references.js";
import type { JsonSchema } from "../../runtime/schema/standard.js";
import { remember } from "../../shared/memo.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";
import type { Declarations } from "./declarations.js";
import { grouped, intersection, literalType, type Member, objectType, union } from "./syntax.js";

/** What a caller passes, or what a check gives back. */
export type Side = "Input" | "Output";

const OBJECT_KEYWORDS = ["properties", "required", "additionalProperties", "patternProperties"];
const COMBINING_KEYWORDS = ["$ref", "allOf", "anyOf", "oneOf"];

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function tableOf(value: unknown): Table {
  return isTable(value) ? value : {};
}

function typeNamesOf(schema: Table): unknown[] {
  if (schema.type !== undefined) return [schema.type].flat();
  if (OBJECT_KEYWORDS.some((keyword) => keyword in schema)) return ["object"];
  return "items" in schema || "prefixItems" in schema ? ["array"] : ["any"];
}

function isOfType(value: unknown, name: unknown): boolean {
  const actual = value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
  return name === actual || (name === "integer" && Number.isInteger(value));
}

/**
 * Writes one side of a JSON Schema as a type. A keyword that no type can express is passed over.
 * `fills` says whether our own check puts in defaults at a place: it does not inside a union, for one.
 */
export class JsonSchemaType {
  readonly #aliases = { filled: new Map<Table, string>(), plain: new Map<Table, string>() };

  constructor(
    readonly root: JsonSchema,
    readonly side: Side,
    readonly name: string,
    readonly declarations: Declarations,
  ) {}

  /** The name of the whole schema's type. */
  named(fills: boolean): string {
    return this.#alias(this.root, this.name, fills);
  }

  #alias(schema: Table, hint: string, fills: boolean): string {
    const aliases = fills ? this.#aliases.filled : this.#aliases.plain;
    return remember(aliases, schema, () => {
      const name = this.declarations.reserve(hint, this.side);
      aliases.set(schema, name);
      this.declarations.define(name, this.#typeOf(schema, fills));
      return name;
    });
  }

  /** The schemas that apply to the same value as this one, through `$ref` and these keywords. */
  #alongside(start: Table, keywords: readonly string[]): Set<Table> {
    const next = (schema: Table): Table[] =>
      [referencedBy(schema, this.root), ...keywords.flatMap((key) => listOf(schema[key]))].filter(isTable);
    const reached = new Set(next(start));
    for (const schema of reached) for (const other of next(schema)) reached.add(other);
    return reached;
  }

  #hasDefault(schema: unknown): boolean {
    return (
      isTable(schema) &&
      [schema, ...this.#alongside(schema, ["allOf"])].some((one) => defaultOf(one) !== undefined)
    );
  }

  #referenced(schema: Table, fills: boolean): string {
    const target = referencedBy(schema, this.root);
    if (!isTable(target)) return target === false ? "never" : "unknown";
    // An alias may refer to itself only from inside an object or a list.
    if (this.#alongside(target, ["allOf", "anyOf", "oneOf"]).has(target)) return "unknown";
    return this.#alias(target, `${this.name} ${String(schema.$ref).split("/").at(-1)}`, fills);
  }

  #typeOf(schema: unknown, fills: boolean): string {
    if (!isTable(schema)) return schema === false ? "never" : "unknown";
    const referenced = this.#referenced(schema, fills);
    // Up to draft 7, what stands beside a `$ref` is ignored.
    if ("$ref" in schema && /draft-0\d/.test(String(this.root.$schema))) return referenced;
    const choices = [schema.anyOf, schema.oneOf].filter(Array.isArray);
    return intersection([
      referenced,
      this.#ownType(schema, fills),
      ...listOf(schema.allOf).map((part) => this.#typeOf(part, fills)),
      ...choices.map((parts) => union(parts.map((part) => this.#typeOf(part, false)))),
    ]);
  }

  #ownType(schema: Table, fills: boolean): string {
    const names = typeNamesOf(schema);
    const values = "const" in schema ? [schema.const] : schema.enum;
    if (Array.isArray(values)) {
      const fits = (value: unknown): boolean =>
        schema.type === undefined || names.some((name) => isOfType(value, name));
      return union(values.filter(fits).map(literalType));
    }
    return union(
      names.map((name) => {
        if (name === "object") return this.#objectType(schema, fills);
        if (name === "array") return this.#arrayType(schema, fills);
        if (name === "integer") return "number";
        return ["string", "number", "boolean", "null"].find((known) => known === name) ?? "unknown";
      }),
    );
  }

  #arrayType(schema: Table, fills: boolean): string {
    const isOldTuple = Array.isArray(schema.items);
    const first = listOf(isOldTuple ? schema.items : schema.prefixItems);
    const isFull = typeof schema.maxItems === "number" && schema.maxItems <= first.length;
    const rest = isFull ? "never" : this.#typeOf(isOldTuple ? schema.additionalItems : schema.items, fills);
    const modifier = this.side === "Input" ? "readonly " : "";
    if (first.length === 0) return `${modifier}${grouped(rest)}[]`;
    const least = typeof schema.minItems === "number" ? schema.minItems : 0;
    const items = first
      .map((item) => this.#typeOf(item, false))
      .map((type, index) => (index < least ? type : `${grouped(type)}?`));
    return `${modifier}[${[...items, ...(rest === "never" ? [] : [`...${grouped(rest)}[]`])].join(", ")}]`;
  }

  #member(key: string, property: unknown, isRequired: boolean, fills: boolean): Member {
    const { description } = tableOf(property);
    const isFilled = fills && this.#hasDefault(property);
    if (this.side === "Output") {
      // A default is taken as it is, without the defaults of its own properties.
      const type = this.#typeOf(property, fills && !isFilled);
      return { key, description, type, isOptional: !isRequired && !isFilled };
    }
    const type = this.#typeOf(property, fills);
    if (isRequired && !isFilled) {
      return { key, description, type: type === "unknown" ? this.declarations.helper("Value") : type };
    }
    return { key, description, type: union([type, "undefined"]), isOptional: true };
  }

  #objectType(schema: Table, fills: boolean): string {
    const properties = tableOf(schema.properties);
    const required = listOf(schema.required).map(String);
    const members = [...new Set([...Object.keys(properties), ...required])].map((key) =>
      this.#member(key, ownValue(properties, key), required.includes(key), fills),
    );
    const { additionalProperties: additional } = schema;
    const others = [...Object.values(tableOf(schema.patternProperties)), ...(additional ? [additional] : [])];
    // Other keys are offered only where the schema speaks of them, so that a misspelt one does not compile.
    if (others.length === 0 && members.length > 0) return objectType(members);
    if (additional === undefined && others.length === 0 && COMBINING_KEYWORDS.some((key) => key in schema))
      return "object";
    const isOpen =
      additional === undefined || (others.length > 0 && members.length > 0 && this.side === "Input");
    const rest = isOpen
      ? "unknown"
      : union([
          ...others.map((other) => this.#typeOf(other, false)),
          ...members.flatMap(({ type, isOptional }) => (isOptional ? [type, "undefined"] : type)),
        ]);
    if (this.side === "Output" || rest !== "unknown") return objectType(members, rest);
    // Only an index of `any` takes a value that is typed by an interface.
    return objectType(members, "any");
  }
}
