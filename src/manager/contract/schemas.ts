import {
  asTable,
  choicesOf,
  defaultOf,
  itemsOf,
  partsOf,
  requiredOf,
  schemasOfProperty,
  typeOfValue,
  unionsOf,
} from "../../shared/json-schema.js";
import { canonicalJson, isTable, ownValue, type Table } from "../../shared/values.js";

/** One way in which a new schema fails code that was written for an old one. */
export interface Mismatch {
  /** The field, with `[]` for a list's items. Empty for the whole value. */
  readonly path: readonly string[];
  /** What has happened to it: "is gone". */
  readonly change: string;
}

/** Past this many, a schema's alternatives are not told apart, since unions inside `allOf` multiply. */
const MOST_ALTERNATIVES = 256;
const REQUIRED = "is now required";
const LOWER_BOUNDS = ["minimum", "exclusiveMinimum", "minLength", "minItems"];
const UPPER_BOUNDS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems"];

/** Flat and without repeats, so that a schema which refers to itself has only so many forms. */
function allOf(...schemas: unknown[]): Table {
  const parts = schemas.flatMap((one) =>
    Object.keys(asTable(one)).join() === "allOf" ? (one as Table).allOf : one,
  );
  return { allOf: [...new Map(parts.map((part) => [canonicalJson(part), part])).values()] };
}

/** What a value must fit to fit both. */
function joined(one: Table, other: Table): Table {
  const [ours, theirs] = [asTable(one.properties), asTable(other.properties)];
  const shared = Object.keys(ours).filter((key) => Object.hasOwn(theirs, key));
  const both = Object.fromEntries(shared.map((key) => [key, allOf(ours[key], theirs[key])]));
  return {
    ...other,
    ...one,
    properties: { ...ours, ...theirs, ...both },
    required: [...requiredOf(one), ...requiredOf(other)],
  };
}

function typeOfChoice(value: unknown): string {
  return Number.isInteger(value) ? "integer" : typeOfValue(value);
}

/** A schema as the plain ones that a value may fit, each with one type or none. */
function alternativesOf(schema: unknown, root: Table, around: readonly unknown[] = []): Table[] {
  if (schema === false) return [];
  if (!isTable(schema) || around.includes(schema)) return [{}];
  const inner = (part: unknown): Table[] => alternativesOf(part, root, [...around, schema]);
  const choices = choicesOf(schema)?.map((value) => ({ type: typeOfChoice(value), const: value }));
  const types = schema.type === undefined ? [{}] : [schema.type].flat().map((type) => ({ type }));
  return [
    ...partsOf(schema, root).map(inner),
    ...unionsOf(schema).map((branches) => branches.flatMap(inner)),
  ].reduce(
    (known, more) =>
      known.flatMap((one) => more.map((other) => joined(one, other))).slice(0, MOST_ALTERNATIVES),
    (choices ?? types).map((own): Table => ({ ...schema, ...own })),
  );
}

function typeOf({ type, properties, items }: Table): unknown {
  return type ?? (Object.keys(asTable(properties)).length > 0 ? "object" : items && "array");
}

function hasTypeOf(given: Table, taken: Table): boolean {
  const [type, wanted] = [typeOf(given), typeOf(taken)];
  return !wanted || type === wanted || (type === "integer" && wanted === "number");
}

function describe(alternatives: readonly Table[]): string {
  return [...new Set(alternatives.map((one) => typeOf(one) ?? "anything"))].join(" or ") || "nothing";
}

/** Judges whether all that one schema gives is what another takes. The model gives a reply, and code gives the input. */
class Comparison {
  /** Each pair is compared once, which also ends the walk of a schema that refers to itself. */
  readonly #known = new Map<string, Mismatch[]>();

  constructor(
    readonly giver: Table,
    readonly taker: Table,
    readonly isReply: boolean,
  ) {}

  compare(given: unknown, taken: unknown): Mismatch[] {
    const pair = canonicalJson([given, taken]);
    if (!this.#known.has(pair)) this.#known.set(pair, []).set(pair, this.#compare(given, taken));
    return this.#known.get(pair) as Mismatch[];
  }

  #compare(given: unknown, taken: unknown): Mismatch[] {
    const [gives, takes] = [alternativesOf(given, this.giver), alternativesOf(taken, this.taker)];
    const [was, is] = (this.isReply ? [takes, gives] : [gives, takes]).map(describe);
    // Nothing is known of an input that had no type.
    for (const one of gives.filter((alternative) => this.isReply || typeOf(alternative))) {
      const [nearest = [{ path: [], change: `is now ${is}, and was ${was}` }]] = takes
        .filter((other) => hasTypeOf(one, other))
        .map((other) => this.#mismatches(one, other))
        .sort((a, b) => a.length - b.length);
      if (nearest.length > 0) return nearest;
    }
    return [];
  }

  #below(step: string, given: unknown, taken: unknown): Mismatch[] {
    return this.compare(given, taken).map(({ path, change }) => ({ path: [step, ...path], change }));
  }

  #mismatches(given: Table, taken: Table): Mismatch[] {
    if (
      "const" in taken &&
      !("const" in given && canonicalJson(given.const) === canonicalJson(taken.const))
    ) {
      const value = "const" in given ? canonicalJson(given.const) : `any ${describe([given])}`;
      return [{ path: [], change: this.isReply ? `may now be ${value}` : `may no longer be ${value}` }];
    }
    if (typeOf(given) === "object") return this.#fields(given, taken);
    return [...(typeOf(given) === "array" ? this.#items(given, taken) : []), ...this.#limits(given, taken)];
  }

  #items(given: Table, taken: Table): Mismatch[] {
    const [gives, takes] = [itemsOf(given), itemsOf(taken)];
    const length = Math.max(gives.tuple?.length ?? 0, takes.tuple?.length ?? 0);
    return Array.from({ length: length + 1 }, (_, index) =>
      this.#below("[]", gives.tuple?.[index] ?? gives.rest, takes.tuple?.[index] ?? takes.rest),
    ).flat();
  }

  /** A tighter limit refuses input that passed. A reply's limits change no type. */
  #limits(given: Table, taken: Table): Mismatch[] {
    if (this.isReply || "const" in given) return [];
    const tightened = [
      ...LOWER_BOUNDS.filter((key) => !(Number(given[key]) >= Number(taken[key]))),
      ...UPPER_BOUNDS.filter((key) => !(Number(given[key]) <= Number(taken[key]))),
      ...["pattern", "format"].filter((key) => given[key] !== taken[key]),
    ];
    return tightened
      .filter((key) => key in taken)
      .map((key) => ({ path: [], change: `has a stricter ${key}` }));
  }

  #fields(given: Table, taken: Table): Mismatch[] {
    const [gives, takes] = [asTable(given.properties), asTable(taken.properties)];
    const isSure = (schema: Table, key: string): boolean =>
      requiredOf(schema).includes(key) ||
      (this.isReply && defaultOf(ownValue(asTable(schema.properties), key)) !== undefined);
    const fields = Object.keys({ ...gives, ...takes }).flatMap((key): Mismatch[] => {
      const changed = (change: string): Mismatch[] => [{ path: [key], change }];
      const [isGiven, isTaken] = [Object.hasOwn(gives, key), Object.hasOwn(takes, key)];
      if (this.isReply && !isGiven) return changed("is gone");
      if (isSure(taken, key) && !isSure(given, key)) {
        if (this.isReply) return changed("may now be absent");
        if (defaultOf(takes[key]) === undefined)
          return [...changed(REQUIRED), ...(isGiven ? this.#below(key, gives[key], takes[key]) : [])];
      }
      if (!isGiven || (this.isReply && !isTaken)) return [];
      const [wanted] = schemasOfProperty(taken, key);
      return wanted === false ? changed("is no longer allowed") : this.#below(key, gives[key], wanted);
    });
    const [more, allowed] = [given.additionalProperties, taken.additionalProperties];
    return [...fields, ...(isTable(allowed) ? this.#below("*", more, allowed) : [])];
  }
}

/** How a reply that fits `now` may surprise code that reads it as `was`. */
export function replyMismatches(was: Table, now: Table): Mismatch[] {
  return new Comparison(now, was, true).compare(now, was);
}

/** How `now` may refuse variables that fit `was`. A missing variable is left to its caller, which knows the stored ones. */
export function inputMismatches(was: Table, now: Table): Mismatch[] {
  return new Comparison(was, now, false)
    .compare(was, now)
    .filter(({ path, change }) => path.length > 1 || change !== REQUIRED);
}
