import type { JsonSchema } from "../../runtime/schema/standard.js";
import {
  asList,
  asTable,
  choicesOf,
  defaultOf,
  fitsType,
  itemsOf,
  partsOf,
  propertyNamesOf,
  referencedBy,
  requiredOf,
  unionsOf,
} from "../../shared/json-schema.js";
import { remember } from "../../shared/memo.js";
import { isTable, ownValue, type Table } from "../../shared/values.js";
import type { Declarations } from "./declarations.js";
import { grouped, intersection, literalType, type Member, objectType, union } from "./syntax.js";

/** What a caller passes, or what a check gives back. */
export type Side = "Input" | "Output";

const OBJECT_KEYWORDS = ["properties", "required", "additionalProperties", "patternProperties"];
const COMBINING_KEYWORDS = ["$ref", "allOf", "anyOf", "oneOf"];

function typeNamesOf(schema: Table): unknown[] {
  if (schema.type !== undefined) return [schema.type].flat();
  if (OBJECT_KEYWORDS.some((keyword) => keyword in schema)) return ["object"];
  return "items" in schema || "prefixItems" in schema ? ["array"] : ["any"];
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

  /** The schemas that apply to the same value as this one, and with `inUnions` those that may. */
  #alongside(start: Table, inUnions: boolean): Set<Table> {
    const next = (schema: Table): Table[] =>
      [...partsOf(schema, this.root), ...(inUnions ? unionsOf(schema).flat() : [])].filter(isTable);
    const reached = new Set(next(start));
    for (const schema of reached) for (const other of next(schema)) reached.add(other);
    return reached;
  }

  #hasDefault(schema: unknown): boolean {
    return (
      isTable(schema) &&
      [schema, ...this.#alongside(schema, false)].some((one) => defaultOf(one) !== undefined)
    );
  }

  #referenced(schema: Table, fills: boolean): string {
    const target = referencedBy(schema, this.root);
    if (!isTable(target)) return target === false ? "never" : "unknown";
    // An alias may refer to itself only from inside an object or a list.
    if (this.#alongside(target, true).has(target)) return "unknown";
    return this.#alias(target, `${this.name} ${String(schema.$ref).split("/").at(-1)}`, fills);
  }

  #typeOf(schema: unknown, fills: boolean): string {
    if (!isTable(schema)) return schema === false ? "never" : "unknown";
    const referenced = this.#referenced(schema, fills);
    // Up to draft 7, what stands beside a `$ref` is ignored.
    if ("$ref" in schema && /draft-0\d/.test(String(this.root.$schema))) return referenced;
    return intersection([
      referenced,
      this.#ownType(schema, fills),
      ...asList(schema.allOf).map((part) => this.#typeOf(part, fills)),
      ...unionsOf(schema).map((parts) => union(parts.map((part) => this.#typeOf(part, false)))),
    ]);
  }

  #ownType(schema: Table, fills: boolean): string {
    const values = choicesOf(schema);
    if (values) return union(values.filter((value) => fitsType(value, schema)).map(literalType));
    return union(
      typeNamesOf(schema).map((name) => {
        if (name === "object") return this.#objectType(schema, fills);
        if (name === "array") return this.#arrayType(schema, fills);
        if (name === "integer") return "number";
        return ["string", "number", "boolean", "null"].find((known) => known === name) ?? "unknown";
      }),
    );
  }

  #arrayType(schema: Table, fills: boolean): string {
    const { tuple: first = [], rest: others } = itemsOf(schema);
    const isFull = typeof schema.maxItems === "number" && schema.maxItems <= first.length;
    const rest = isFull ? "never" : this.#typeOf(others, fills);
    const modifier = this.side === "Input" ? "readonly " : "";
    if (first.length === 0) return `${modifier}${grouped(rest)}[]`;
    const least = typeof schema.minItems === "number" ? schema.minItems : 0;
    const items = first
      .map((item) => this.#typeOf(item, false))
      .map((type, index) => (index < least ? type : `${grouped(type)}?`));
    return `${modifier}[${[...items, ...(rest === "never" ? [] : [`...${grouped(rest)}[]`])].join(", ")}]`;
  }

  #member(key: string, property: unknown, isRequired: boolean, fills: boolean): Member {
    const { description } = asTable(property);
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
    const properties = asTable(schema.properties);
    const required = requiredOf(schema);
    const members = propertyNamesOf(schema).map((key) =>
      this.#member(key, ownValue(properties, key), required.includes(key), fills),
    );
    const { additionalProperties: additional } = schema;
    const others = [...Object.values(asTable(schema.patternProperties)), ...(additional ? [additional] : [])];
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
