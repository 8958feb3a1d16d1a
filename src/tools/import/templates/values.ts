import { asList, asTable } from "../../../shared/json-schema.js";
import { isTable, jsonOf, mapValues, ownValue, type Table } from "../../../shared/values.js";
import type { Place } from "../place.js";
import { freeName, isIdentifier, type Source, variableAt } from "../source.js";
import { type Piece, print, printedBy, quote } from "./pieces.js";

/** A value that a Handlebars or Mustache template reads, and what its schema says of it. */
export interface Value {
  /** Jinja, which a filter or a member may follow. It is empty for the table of all variables. */
  readonly code: string;
  /** The same however it is written, such as `items[].name`. */
  readonly path: string;
  readonly schema: Table;
  readonly isPresent: boolean;
  /** The code of each value on its path that may be null. */
  readonly nullable?: readonly string[];
}

const LIST = { type: ["array", "null"] };
const FLAG = /(?:^|\.)(?:is|has|show|use|include|enable|allow|can|should)(?:[A-Z]|_[a-z])\w*$/;

/** What a default or a sample tells of a variable's type. */
export function schemaOf(value: unknown): Table {
  if (Array.isArray(value)) {
    const isInAll = ([key]: [string, unknown]): boolean =>
      value.every((item) => Object.hasOwn(asTable(item), key));
    const [first] = value;
    return {
      type: "array",
      items: schemaOf(isTable(first) ? Object.fromEntries(Object.entries(first).filter(isInAll)) : first),
    };
  }
  if (isTable(value)) return { type: "object", properties: mapValues(value, schemaOf) };
  return value === null || value === undefined ? {} : { type: typeof value };
}

/** The schema of a template's variables, in which those that have a default count as required. */
export function withDefaults(schema: Table = {}, defaults: Table = {}): Table {
  return {
    properties: { ...mapValues(defaults, schemaOf), ...asTable(schema.properties) },
    required: [...asList(schema.required), ...Object.keys(defaults)],
  };
}

/** Its one type apart from null, if that is known. A name such as `isAdmin` is taken at its word. */
export function typeOf({ schema, path }: Value): string | undefined {
  const declared = schema.type ?? asList(schema.enum).map((item) => schemaOf(item).type);
  const [type, ...others] = new Set([declared].flat().filter((name) => name && name !== "null"));
  if (type === undefined) return FLAG.test(path) ? "boolean" : undefined;
  return others.length > 0 ? undefined : type === "integer" ? "number" : String(type);
}

export function accessor(key: string): string {
  if (/^(?:0|[1-9]\d{0,8})$/.test(key)) return `[${key}]`;
  return isIdentifier(key) ? `.${key}` : `[${quote(key)}]`;
}

/** Reports each value of the file itself that is printed as it is, and that Python would have spelled otherwise. */
export function reportPrinted(place: Place, body: readonly Piece[], values: Table, prefix = ""): void {
  const printed = new Set(body.map(printedBy));
  for (const [key, value] of Object.entries(values)) {
    const path = prefix + key;
    if (printed.has(path) && typeof value !== "string" && typeof value !== "number" && jsonOf(value) !== "[]")
      place.lose(
        `"${path}" is no text, and prints as JSON here, not as Python's True, None or ['a'].`,
        "Keep that, or give it as text.",
      );
    if (isTable(value)) reportPrinted(place, body, value, `${path}.`);
  }
}

/**
 * What Handlebars and Mustache share. It writes reads that give nothing for an absent value, as plainly as the schema and
 * the tests around them allow.
 */
export class Values {
  readonly root: Value;
  /** The variables and functions that the template reads, which no loop variable may hide. */
  readonly names = new Set<string>();
  /** The paths that it prints, and so takes for text, numbers or booleans. */
  private readonly printed = new Set<string>();
  /** For each path, whether all that is done with it points to a list. */
  private readonly lists = new Map<string, boolean>();
  private guarded: readonly string[] = [];
  private locals: readonly string[] = [];
  private depth = 0;

  constructor(
    private readonly language: "Handlebars" | "Mustache",
    schema: Table,
  ) {
    this.root = { code: "", path: "", schema, isPresent: true };
  }

  /** Translates twice, since how a value is best written depends on what the rest of the template does with it. */
  inTwoPasses<Result>(source: Source, translate: () => Result): Result {
    const earlier = source.findings.length;
    translate();
    source.findings.push(...source.findings.splice(earlier).filter(({ severity }) => severity === "error"));
    for (const [name, isList] of this.lists) if (isList && this.names.has(name)) source.lists.add(name);
    return translate();
  }

  isPresent(value: Value): boolean {
    return value.isPresent || this.isGuarded(value);
  }

  private isGuarded({ path }: Value): boolean {
    return this.guarded.some((tested) => tested === path || tested.startsWith(`${path}.`));
  }

  /** Whether it is there, and not null. */
  private isNonNull(value: Value): boolean {
    const types = [value.schema.type ?? "null"].flat();
    return value === this.root || this.isGuarded(value) || (value.isPresent && !types.includes("null"));
  }

  /** What `keys` lead to, one below the other. */
  read(holder: Value, keys: readonly string[], place: Place): Value {
    return keys.reduce((value, key) => this.member(value, key, place), holder);
  }

  private member(parent: Value, key: string, place: Place): Value {
    const schema = asTable(ownValue(asTable(parent.schema.properties), key));
    const isRequired = asList(parent.schema.required).includes(key);
    if (parent === this.root) {
      const name = variableAt(place, key);
      this.names.add(name);
      const isList = place.source.lists.has(name);
      if (isList)
        place.note(
          `"${name}" is taken for a list, and input_schema refuses anything else.`,
          "If it is none, declare its type in the source, or rewrite the loop.",
        );
      // A variable with a new name is not allowed to be absent: its callers may still pass the old one.
      return {
        code: name,
        path: name,
        schema: isList ? LIST : schema,
        isPresent: isRequired || name !== key,
      };
    }
    if (!/^(?:length|\d+)$/.test(key)) this.useAsList(parent, false);
    const isLength = key === "length" && ["array", "string"].includes(typeOf(parent) ?? "");
    return {
      // An empty list or text is false, but has a length.
      code: this.holder(parent, key === "length" ? "| default({})" : "or {}") + accessor(key),
      path: `${parent.path}.${key}`,
      schema: isLength ? { type: "number" } : schema,
      isPresent: (isRequired || isLength) && this.isNonNull(parent),
      nullable:
        this.isNonNull(parent) || parent.path.endsWith("]") ? [] : [...(parent.nullable ?? []), parent.code],
    };
  }

  /** Records whether a use of a value points to a list. A variable of no known type whose uses all do is taken for one. */
  useAsList(value: Value, isList: boolean): void {
    this.lists.set(value.path, isList && typeOf(value) === undefined && this.lists.get(value.path) !== false);
  }

  /** Code for a value whose members can be read. */
  holder(value: Value, fallback = "or {}"): string {
    return this.isPresent(value) ? value.code : `(${value.code} ${fallback})`;
  }

  /** Code for a list or table to loop over. */
  orElse(value: Value, empty: string): string {
    return this.isNonNull(value) ? value.code : `${value.code} or ${empty}`;
  }

  print(value: Value, place: Place): Piece {
    const isList = typeOf(value) === "array";
    const type = typeOf(isList ? { ...value, path: "", schema: asTable(value.schema.items) } : value);
    const isNested = type === "object" || type === "array";
    this.printed.add(value.path);
    this.useAsList(value, false);
    if (isNested) {
      const problem = `${this.language} prints "${value.path}" as "[object Object]" or flattened. Here it prints as JSON.`;
      place.lose(problem, "Keep that, or print its parts.");
    } else if (type === undefined)
      place.note(
        `A value with no declared type is taken for text, a number or a boolean. A list or an object would print as JSON, where ${this.language} prints "a,b" or "[object Object]".`,
        'If you pass a list, add | join(",").',
      );
    if (isList && !isNested)
      return print(`${this.isNonNull(value) ? value.code : `(${value.code} or [])`} | join(",")`);
    return print(this.orEmpty(value));
  }

  /** Code that gives an empty text for an absent value. */
  orEmpty(value: Value): string {
    return this.isPresent(value) ? value.code : `${value.code} | default("")`;
  }

  isPrinted({ path }: Value): boolean {
    return this.printed.has(path);
  }

  /** JavaScript's truth, but for lists. Only an empty object is false in Jinja and true there. */
  truth(value: Value): string {
    const type = typeOf(value);
    const mayBeEmpty =
      type === undefined ? !this.isPrinted(value) && !value.path.endsWith(".length") : type === "object";
    const hasKeys = asList(value.schema.required).length > 0;
    return mayBeEmpty && !hasKeys ? `${value.code} or ${value.code} is mapping` : value.code;
  }

  /** Translates what runs only if `value` is there. */
  guardedBy(value: Value, translate: () => Piece[]): Piece[] {
    const outer = this.guarded;
    this.guarded = [...outer, value.path];
    const pieces = translate();
    this.guarded = outer;
    return pieces;
  }

  /** A name for a local that hides no other. It is taken until the end of the loop that it is made in. */
  local(wanted: string): string {
    const isTaken = (name: string): boolean => this.names.has(name) || this.locals.includes(name);
    const name = freeName(isIdentifier(wanted) ? wanted : "item", isTaken);
    this.locals = [...this.locals, name];
    return name;
  }

  /** Translates the body of a loop over `list`, with a variable that is named after it. */
  inLoop<Result>(list: Value, wanted: string | undefined, translate: (item: Value) => Result): Result {
    const outer = this.locals;
    const plural = /[\p{L}\p{N}_]*$/u.exec(list.path)?.[0] ?? "";
    const singular = plural
      .replace(/(?<=[^aeiou]{2}|[aeiou]r|[aeiou]t|[aeiou]d)ies$/, "y")
      .replace(/(?<=ch|sh|x|ss)es$|(?<=..[^siu])s$/, "");
    const name = this.local(wanted ?? (singular === plural ? "item" : singular));
    const schema = asTable(typeOf(list) === "object" ? list.schema.additionalProperties : list.schema.items);
    // Two loops over one list have different items.
    const depth = this.depth++;
    const result = translate({ code: name, path: `${list.path}[${depth || ""}]`, schema, isPresent: true });
    [this.locals, this.depth] = [outer, depth];
    return result;
  }
}

export function negated(test: string): string {
  return / (?:or|and|==|is) /.test(test) ? `not (${test})` : `not ${test}`;
}
