import { withoutNullable } from "../runtime/schema/nullable.js";
import type { JsonSchema } from "../runtime/schema/standard.js";
import {
  asList,
  asTable,
  itemsOf,
  partsOf,
  propertyNamesOf,
  referencedBy,
  requiredOf,
  schemasOfProperty,
  typeOfValue,
} from "../shared/json-schema.js";
import { canonicalJson, isTable, mapValues, type Table } from "../shared/values.js";
import { SendError } from "./send-error.js";

/** What a provider cannot enforce, where it is, and what to do about it. */
export type Obstacle = [problem: string, path: string, change: string];

/** The part of JSON Schema that a provider enforces. */
export interface Dialect {
  /** Whether it takes a constraint. Any other is told to the model in the description. */
  enforces(keyword: string, value: unknown): boolean;
  /** Every value has a type, every object lists its keys, and there are no tuples. */
  readonly isClosed: boolean;
  /** The root is an object, and every property is required, so an optional one becomes nullable. */
  readonly requiresAll: boolean;
  /** Where a schema holds itself in a way that the provider does not take. */
  refusedRecursion?(schema: Table): Obstacle | undefined;
  /** A tool's parameters may be a union or an intersection. */
  readonly takesUnions?: boolean;
  readonly refusedInKeys?: RegExp;
  /** The names that a tool may have, and how to say that. */
  readonly toolName?: readonly [RegExp, string];
}

/** How errors speak of a schema. */
export interface Subject {
  readonly label: string;
  /** What to do other than change it. */
  readonly wayOut: string;
}

const DEEPEST = 200;
const NOTES = ["description", "title", "default", "examples", "deprecated", "readOnly", "writeOnly"];
const BOOKKEEPING = ["$schema", "$id", "id", "$comment", "$defs", "definitions"];
const SHAPE =
  /* @__PURE__ */ `type description title properties required additionalProperties items prefixItems
  anyOf oneOf $ref`.split(/\s+/);

const isNote = (keyword: string): boolean => NOTES.includes(keyword) || BOOKKEEPING.includes(keyword);

function only(schema: Table, isKept: (keyword: string, value: unknown) => boolean): Table {
  return Object.fromEntries(Object.entries(schema).filter(([keyword, value]) => isKept(keyword, value)));
}

/** A description that also tells the model of keywords which the provider does not take. */
export function describedWith(description: unknown, told: Table): string {
  const lines = [description, Object.keys(told).length > 0 && `JSON Schema: ${JSON.stringify(told)}`];
  return lines.filter(Boolean).join("\n");
}

/** Providers want a type even where other keywords imply it. */
function typesOf(schema: Table): unknown[] {
  if (schema.type !== undefined) return [schema.type].flat();
  if (schema.properties) return ["object"];
  if (schema.items || schema.prefixItems) return ["array"];
  return [...new Set(asList(schema.enum).map(typeOfValue))];
}

function orNull(schema: Table): Table {
  const isNull = (part: unknown): boolean => asTable(part).type === "null";
  const { description, ...rest } = schema;
  const branches = schema.anyOf ? asList(schema.anyOf) : [rest];
  if (branches.some(isNull)) return schema;
  return {
    ...(schema.anyOf ? schema : description ? { description } : {}),
    anyOf: [...branches, { type: "null" }],
  };
}

/** The keys of both. Where they differ, `join` decides. */
function both(a: Table, b: Table, join: (first: unknown, second: unknown, key: string) => unknown): Table {
  const differ = (key: string): boolean =>
    Object.hasOwn(a, key) && canonicalJson(a[key]) !== canonicalJson(b[key]);
  return { ...a, ...mapValues(b, (value, key) => (differ(key) ? join(a[key], value, key) : value)) };
}

export class Rewriter {
  readonly #definitions = new Map<string, Table>();
  readonly #names = new Map<string, string>();
  #depth = 0;

  constructor(
    readonly root: JsonSchema,
    readonly dialect: Dialect,
    readonly subject: Subject,
  ) {}

  #error(...[problem, path, change]: Obstacle): SendError {
    const { label, wayOut } = this.subject;
    return new SendError(
      `${label} has ${problem} at ${path || "its root"}, which the provider cannot enforce`,
      `${change}, or ${wayOut}.`,
    );
  }

  /** One schema that says what this one, its `$ref` and its `allOf` say together. */
  flattened(given: unknown, path = "", followed: readonly unknown[] = []): Table {
    if (given === false || followed.includes(given))
      throw this.#error("a schema that no value can fit", path, "Remove it");
    const { $ref, allOf, ...own } = asTable(given);
    if ($ref !== undefined && referencedBy({ $ref }, this.root) === undefined)
      throw this.#error("a $ref that is no path within it", path, 'Refer to "#/$defs/…"');
    const joinKeyword = (first: unknown, second: unknown, keyword: string): unknown => {
      if (isNote(keyword)) return first;
      if (keyword === "required") return [...new Set([...asList(first), ...asList(second)])];
      if (keyword === "properties")
        return both(asTable(first), asTable(second), (x, y) => ({ allOf: [x, y] }));
      throw this.#error(`an intersection whose parts differ in "${keyword}"`, path, "Write it as one schema");
    };
    return partsOf({ $ref, allOf }, this.root).reduce(
      (sofar: Table, part) => both(sofar, this.flattened(part, path, [...followed, given]), joinKeyword),
      own,
    );
  }

  /** Each target is copied to `$defs`, since where it stood it may move or become nullable. */
  #reference(schema: Table, path: string): Table {
    const pointer = String(schema.$ref);
    if (pointer === "#") return { $ref: pointer };
    let name = this.#names.get(pointer);
    if (name === undefined) {
      name = pointer.slice(pointer.lastIndexOf("/") + 1).replace(/[^\w-]/g, "_");
      while ([...this.#names.values()].includes(name)) name += "_";
      this.#names.set(pointer, name);
      this.#definitions.set(name, this.#rewrite(this.flattened({ $ref: pointer }, path), path));
    }
    return { $ref: `#/$defs/${name}` };
  }

  #object(schema: Table, path: string): Table {
    const { isClosed, requiresAll } = this.dialect;
    const { additionalProperties: others, patternProperties, propertyNames } = schema;
    const required = requiredOf(schema);
    const names = propertyNamesOf(schema);
    if (names.some((name) => this.dialect.refusedInKeys?.test(name)))
      throw this.#error("a key with a quote or a line break", path, "Rename it");
    const allowed = asTable(propertyNames).enum;
    const isComplete = Array.isArray(allowed) && allowed.every((name) => names.includes(name));
    // Closing a record would leave the model only `{}` to answer with.
    const isRecord = names.length === 0 && Boolean(others ?? !schema.properties);
    const wantsOthers = isRecord || Object.keys(asTable(others)).length > 0;
    if (isClosed && (patternProperties || (wantsOthers && !isComplete)))
      throw this.#error("a record (an object with arbitrary keys)", path, "Use a list of { key, value }");
    const property = (name: string): [string, Table] => {
      const inner = this.#rewrite(schemasOfProperty(schema, name)[0], path ? `${path}.${name}` : name);
      return [name, requiresAll && !required.includes(name) ? orNull(inner) : inner];
    };
    // No provider takes `patternProperties`, so the keys that it allows must be among the others.
    const byPattern = Object.values(asTable(patternProperties)).filter((one) => one !== false);
    const isWidened = byPattern.length > 0 && (others === false || isTable(others));
    const unlisted = isWidened ? { anyOf: byPattern.concat(others || []) } : others;
    const rest = isClosed ? false : isTable(unlisted) ? this.#rewrite(unlisted, `${path}.*`) : unlisted;
    return {
      properties: Object.fromEntries(names.map(property)),
      required: requiresAll ? names : required,
      ...(rest !== undefined && { additionalProperties: rest }),
    };
  }

  #array(schema: Table, path: string): Table {
    const { items } = schema;
    const { tuple } = itemsOf(schema);
    if (tuple === undefined) return { items: this.#rewrite(items, `${path}[]`) };
    if (this.dialect.isClosed) throw this.#error("a tuple", path, "Use an object");
    return {
      prefixItems: tuple.map((item, index) => this.#rewrite(item, `${path}[${index}]`)),
      ...(isTable(items) && { items: this.#rewrite(items, `${path}[]`) }),
    };
  }

  #shape(schema: Table, path: string): Table {
    const types = typesOf(schema);
    if (schema.anyOf || schema.oneOf) {
      if ((schema.anyOf && schema.oneOf) || schema.properties || schema.items || schema.required)
        throw this.#error("a union beside other keywords", path, "Write each branch in full");
      const inherited = only(schema, (keyword) => keyword === "type");
      const branch = (part: unknown): Table =>
        this.#rewrite(isTable(part) && !part.$ref ? { ...inherited, ...part } : part, path);
      return { anyOf: asList(schema.anyOf ?? schema.oneOf).map(branch) };
    }
    if (types.length === 0 && this.dialect.isClosed)
      throw this.#error("a value of any type", path, "Give it a type");
    return {
      ...(types.length > 0 && { type: types.length === 1 ? types[0] : types }),
      ...(types.includes("object") && this.#object(schema, path)),
      ...(types.includes("array") && this.#array(schema, path)),
    };
  }

  /** The constraints that the provider takes, and a description that tells of the rest. */
  #constraints(schema: Table): Table {
    // zod gives every integer the bounds of a safe one, which would only be noise.
    const isConstraint = (keyword: string, value: unknown): boolean =>
      !(SHAPE.includes(keyword) || BOOKKEEPING.includes(keyword)) &&
      !(typeof value === "number" && Math.abs(value) === Number.MAX_SAFE_INTEGER && keyword !== "default");
    const said = only(schema, isConstraint);
    const told = only(said, (keyword, value) => !this.dialect.enforces(keyword, value));
    const description = describedWith(schema.description, told);
    return {
      ...only(schema, (keyword) => keyword === "title"),
      ...only(said, (keyword) => !Object.hasOwn(told, keyword)),
      ...(description !== "" && { description }),
    };
  }

  #rewrite(given: unknown, path: string): Table {
    // An intersection is written out in full, which never ends when it holds itself.
    if (++this.#depth > DEEPEST)
      throw this.#error(
        "endless or very deep nesting",
        `${path.slice(0, 40)}…`,
        "Recurse through a plain $ref",
      );
    const schema = this.#rewriteOne(given, path);
    this.#depth--;
    return schema;
  }

  #rewriteOne(given: unknown, path: string): Table {
    if (isTable(given)) {
      const [keyword, ...more] = Object.keys(given).filter((key) => !isNote(key));
      const [sole, ...others] = asList(given.allOf);
      if (keyword === "allOf" && more.length + others.length === 0 && isTable(sole))
        return this.#rewrite({ ...sole, ...only(given, isNote) }, path);
      if (keyword === "$ref" && more.length === 0) {
        const [reference, notes] = [this.#reference(given, path), this.#constraints(given)];
        // Providers refuse any keyword beside a $ref.
        return Object.keys(notes).length === 0 ? reference : { anyOf: [reference], ...notes };
      }
    }
    const { const: constant, ...rest } = this.flattened(given, path);
    const schema = constant === undefined ? rest : { ...rest, enum: [constant] };
    return { ...this.#shape(schema, path), ...this.#constraints(schema) };
  }

  whole(): JsonSchema {
    const schema = this.#rewrite(this.flattened(this.root), "");
    if (this.dialect.requiresAll && schema.type !== "object")
      throw this.#error("something other than one object", "", "Wrap it in an object");
    const $defs = Object.fromEntries(this.#definitions);
    const whole = this.#definitions.size === 0 ? schema : { ...schema, $defs };
    const recursion = this.dialect.refusedRecursion?.(whole);
    if (recursion) throw this.#error(...recursion);
    return whole;
  }
}

/** A schema in a provider's dialect. What it cannot hold is an error, or where `parse` can check it, a description. */
export function rewriteSchema(written: JsonSchema, dialect: Dialect, subject: Subject): JsonSchema {
  return new Rewriter(withoutNullable(written), dialect, subject).whole();
}
