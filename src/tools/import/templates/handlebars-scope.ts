import { asTable } from "../../../shared/json-schema.js";
import type { Excerpt, Place } from "../place.js";
import { freeName, isIdentifier } from "../source.js";
import { type AST, type Call, is, type Located, literalOf, nameOf, option } from "./handlebars-syntax.js";
import { lost, notImported, type Piece, quote } from "./pieces.js";
import { typeOf, type Value, type Values } from "./values.js";

/** Gives the name of a loop's `@key`, or the alias by which an inner loop reads it. Only those asked for are set. */
export type Loop = (name: "key" | "alias") => string;

/** What a template reads. A template that includes it must supply these. */
export class Reads {
  /** The names that it reads from its context, as written. In a partial, `this` is one. */
  readonly names = new Set<string>();
  /** The variables that it reads whatever its context is, such as `@root.name`. */
  readonly globals = new Set<string>();
  /** Whether null and an absent value can give different text. */
  distinguishesNull = false;
  /** The variable that it takes the conversation so far from, if it does. */
  history: string | undefined;
}

export const computed = (code: string, type?: string): Value => ({
  code,
  path: code,
  schema: { type },
  isPresent: true,
});

export const HISTORY_SHAPE = 'Pass them as { role, content }, with "assistant" for "model".';
const COUNTERS = ["index", "first", "last", "key"];
const INLINE_HELPERS = ["json", "role", "history", "section", "media", "lookup", "log"];
export const NULL = computed("none", "string");
/** A variable that nobody passes. */
export const ABSENT: Value = { ...computed("undefined", "string"), isPresent: false };

/** Handlebars reads any member of null as null, which shows in comparisons and in JSON. */
export function exact({ code, nullable = [] }: Value): string {
  return nullable.length === 0 ? code : `(none if ${nullable.join(" is none or ")} is none else ${code})`;
}

/** What expressions mean at one point of a template. The innermost of each list comes first. */
export class Scope {
  constructor(
    readonly from: Excerpt,
    readonly values: Values,
    readonly reads = new Reads(),
    readonly contexts: readonly [Value, ...Value[]] = [values.root],
    private readonly loops: readonly Loop[] = [],
    private readonly blockParams: ReadonlyMap<string, () => Value> = new Map(),
  ) {}

  /** The scope inside a `with`, or inside an `each` with its loop and the type of its keys. */
  enter(node: AST.BlockStatement, context: Value, loop?: Loop, keyType?: string): Scope {
    const [itemName, keyName] = node.program?.blockParams ?? [];
    const params = new Map(this.blockParams);
    if (itemName !== undefined) params.set(itemName, () => context);
    if (keyName !== undefined && loop) params.set(keyName, () => computed(loop("key"), keyType));
    const loops = loop ? [loop, ...this.loops] : this.loops;
    // Handlebars counts ../ only where the context has changed.
    const isSame = context.path === this.contexts[0].path;
    const contexts = isSame ? this.contexts : ([context, ...this.contexts] as const);
    return new Scope(this.from, this.values, this.reads, contexts, loops, params);
  }

  at({ loc }: Located): Place {
    return this.from.atLine(loc.start.line);
  }

  /** The tag that a node starts, as the source has it. */
  written({ loc: { start, end } }: Located): string {
    const lines = this.from.text.split("\n").slice(start.line - 1, end.line);
    return /^[\s\S]*?\}\}+|^\S*/.exec(lines.join("\n").slice(start.column))?.[0] ?? "";
  }

  lostTag(node: Located, problem: string, remedy: string): Piece[] {
    return [lost(this.at(node), this.written(node), problem, remedy)];
  }

  private lostValue(node: Located, what: string, problem: string, remedy = "Write it in Jinja."): Value {
    this.at(node).lose(problem, remedy);
    return computed(notImported(what), "string");
  }

  allVariables(node: Located): Value {
    const problem = "A template cannot read all its variables as one object.";
    return this.lostValue(node, "this", problem, "Pass the object as one variable, and name that here.");
  }

  member(holder: Value, keys: readonly string[], node: Located): Value {
    if (holder === this.values.root && keys[0] !== undefined) this.reads.names.add(keys[0]);
    return holder === ABSENT ? ABSENT : this.values.read(holder, keys, this.at(node));
  }

  /** The variable for the conversation so far: `history`, unless that is an input's name. */
  readHistory(node: Located): string {
    const { names, root } = this.values;
    const isInput = (name: string): boolean => names.has(name) || name in asTable(root.schema.properties);
    const name = isInput("history") ? freeName("messages", isInput) : "history";
    const problem = `Earlier messages are now the variable ${name}, and are sent only where {% messages %} stands.`;
    this.at(node).note(problem, HISTORY_SHAPE);
    this.reads.history = name;
    return name;
  }

  /** `@index` and its like. A partial gets those of its caller's loop as variables. */
  counter(name: string, depth: number, node: Located): Value {
    const loop = this.loops[depth];
    const type = name === "index" ? "number" : name === "key" ? "string" : "boolean";
    if (loop && name === "key") return computed(loop("key"), type);
    if (loop)
      return computed(`${depth > 0 ? loop("alias") : "loop"}.${name.replace("index", "index0")}`, type);
    if (!this.from.source.isPartial) return ABSENT;
    this.reads.names.add(`@${name}`);
    return { ...this.values.read(this.values.root, [`loop_${name}`], this.at(node)), schema: { type } };
  }

  /** `@index`, `@root.name`, and what the caller passed as context. */
  private data(node: AST.PathExpression, [head = "", ...keys]: readonly string[]): Value {
    const { original, depth } = node;
    const { isPartial } = this.from.source;
    if (COUNTERS.includes(head)) {
      if (!isPartial || depth <= this.loops.length) return this.counter(head, depth, node);
      return this.lostValue(node, original, `A partial cannot see ${original}.`, "Pass it as an argument.");
    }
    if (head === "metadata")
      return this.lostValue(node, original, "There is no @metadata here.", "Use config, or pass a variable.");
    const [name, ...rest] = head === "root" ? keys : [head, ...keys];
    if (name === undefined) return isPartial ? this.allVariables(node) : this.values.root;
    const place = this.at(node);
    this.reads.globals.add(head === "root" ? name : `@${name}`);
    if (head !== "root")
      place.note(`The context's @${head} is now a variable.`, `Pass it as ${head}, beside the others.`);
    const holder = this.values.read(this.values.root, [name], place);
    return this.member(head === "root" ? holder : { ...holder, schema: {}, isPresent: false }, rest, node);
  }

  /** The value of an expression, which may be the table of all variables. */
  context(node: AST.Expression): Value {
    if (is(node, "SubExpression")) return this.call(node);
    if (!is(node, "PathExpression")) {
      const value = literalOf(node);
      if (value === undefined || value === null) return value === null ? NULL : ABSENT;
      return computed(typeof value === "string" ? quote(value) : String(value), typeof value);
    }
    const { parts: keys, original } = node;
    if (!keys.every((key) => typeof key === "string"))
      return this.lostValue(node, "a member of a call", "This path starts with a call.");
    if (node.data) return this.data(node, keys);
    const blockParam = /^\.|^this\b/.test(original) ? undefined : this.blockParams.get(keys[0] ?? "");
    if (blockParam) return this.member(blockParam(), keys.slice(1), node);
    const holder = this.contexts[node.depth];
    const problem = `${original} is above the top context, and so always empty.`;
    if (!holder) this.at(node).note(problem, "Look if it should be.");
    return this.member(holder ?? ABSENT, keys, node);
  }

  value(node: AST.Expression | undefined): Value {
    return node ? this.named(this.context(node), node) : ABSENT;
  }

  /** The top context has a name only in a partial, where its caller sets it. */
  named(value: Value, node: Located): Value {
    if (value !== this.values.root) return value;
    return this.from.source.isPartial ? this.member(value, ["this"], node) : this.allVariables(node);
  }

  /** The name of the helper that a tag calls, if it calls one. */
  helperOf({ path, params, hash }: Call): string | undefined {
    const name = nameOf(path);
    if (this.blockParams.has(name)) return undefined;
    return params.length > 0 || hash || INLINE_HELPERS.includes(name) ? name : undefined;
  }

  private json(node: Call, value: Value): string {
    this.reads.distinguishesNull = true;
    const { code, nullable = [] } = value;
    const indent = option(node, "indent");
    const filter = indent ? `tojson(${this.value(indent).code})` : "tojson";
    if (this.values.isPresent(value)) return `${code} | ${filter}`;
    if (nullable.length === 0) return `${code} | ${filter} if ${code} is defined else "undefined"`;
    const problem = 'As JSON, an absent member is null here, where Dotprompt may write "undefined".';
    this.at(node).note(problem, "Test for it if that matters.");
    return `${code} | default(none) | ${filter}`;
  }

  /** A helper that gives a value. */
  call(node: Call): Value {
    const { values } = this;
    const name = nameOf(node.path);
    const args = node.params.map((param) => this.value(param));
    const [first, second] = args;
    if (name === "json" && first && !second) return computed(`(${this.json(node, first)})`, "string");
    if (name === "lookup" && first && second)
      return { ...computed(`${values.holder(first)}[${values.orEmpty(second)}]`), isPresent: false };
    if (!isIdentifier(name) || INLINE_HELPERS.includes(name))
      return this.lostValue(node, this.written(node), `This use of "${name}" has no counterpart.`);
    const named = node.hash?.pairs.map(({ key, value }) => `${key}=${this.value(value).code}`) ?? [];
    const remedy = `Pass a function ${name} in the option globals, or write it in Jinja.`;
    this.at(node).lose(`The helper "${name}" is defined in code.`, remedy);
    values.names.add(name);
    return computed(`${name}(${[...args.map(({ code }) => code), ...named].join(", ")})`, "string");
  }

  /** JavaScript's `===`. */
  equality(left: Value, right: Value, leftNode?: AST.Expression, rightNode?: AST.Expression): string {
    if (is(rightNode, "PathExpression") && !is(leftNode, "PathExpression"))
      return this.equality(right, left, rightNode, leftNode);
    const literal = literalOf(rightNode);
    const present = [left, right].filter((value) => this.values.isPresent(value));
    this.reads.distinguishesNull ||= literal === undefined || literal === null;
    if (right === ABSENT || right === NULL) return `${exact(left)} is ${right.code}`;
    if (typeof literal === "boolean") return `${left.code} is ${literal}`;
    const isComparable =
      typeof literal === "string" ||
      (typeOf(left) === typeOf(right) && /string|number/.test(typeOf(left) ?? ""));
    if (isComparable && (present.length === 2 || literal))
      return `${this.values.orEmpty(left)} == ${right.code}`;
    const same = `${literal === undefined ? exact(left) : left.code} is sameas(${exact(right)})`;
    return present.length > 0
      ? same
      : `${same} or ${exact(left)} is undefined and ${exact(right)} is undefined`;
  }
}
