import type * as AST from "../../../../node_modules/@handlebars/parser/types/ast.js";
import { type Excerpt, isIdentifier } from "../source.js";
import {
  type Call,
  isPath,
  type Located,
  literalOf,
  loseAt,
  noteAt,
  option,
  writtenAt,
} from "./handlebars-syntax.js";
import { notImported, quote } from "./pieces.js";
import { typeOf, type Usage, type Value, type Values } from "./values.js";

export interface Loop {
  /** Jinja for `@key`. */
  key(): string;
  /** A name by which an inner loop can read this one. */
  alias(): string;
}

/** What names mean at one point of a template. The innermost of each list comes first. */
export interface Scope {
  readonly contexts: readonly Value[];
  readonly loops: readonly Loop[];
  readonly blockParams: ReadonlyMap<string, () => Value>;
}

const COUNTERS = ["index", "first", "last", "key"];
const INLINE_HELPERS = ["json", "role", "history", "section", "media", "lookup", "log"];
export const NULL: Value = { code: "none", path: "none", schema: { type: "string" }, isPresent: true };
/** A variable that nobody passes. */
export const ABSENT: Value = {
  code: "undefined",
  path: "undefined",
  schema: { type: "string" },
  isPresent: false,
};

export const computed = (code: string, type?: string): Value => ({
  code,
  path: code,
  schema: { type },
  isPresent: true,
});

const nameOf = (path: Call["path"]): string => (isPath(path) ? path.original : String(literalOf(path)));

/** Handlebars reads any member of null as null, which shows in comparisons and in JSON. */
export function exact({ code, nullable = [] }: Value): string {
  return nullable.length === 0 ? code : `(none if ${nullable.join(" is none or ")} is none else ${code})`;
}

/** Translates paths, literals and helpers' results, and records what they read. */
export class Expressions {
  readonly reads = new Set<string>();
  readonly globals = new Set<string>();
  tellsNull = false;

  constructor(
    private readonly from: Excerpt,
    private readonly values: Values,
    private readonly usage: Usage,
  ) {}

  private lostValue(node: Located, what: string, problem: string, remedy: string): Value {
    loseAt(this.from, node, problem, remedy);
    return computed(notImported(what), "string");
  }

  member(holder: Value, keys: readonly string[], { loc }: Located): Value {
    if (holder === this.values.root && keys[0] !== undefined) this.reads.add(keys[0]);
    if (holder === ABSENT) return ABSENT;
    return keys.reduce((value, key) => this.values.member(value, key, loc.start.line), holder);
  }

  /** `@index` and its like. A partial gets those of its caller's loop as variables. */
  counter(name: string, depth: number, { loops }: Scope, line: number): Value {
    const loop = loops[depth];
    const type = name === "index" ? "number" : name === "key" ? "string" : "boolean";
    if (loop && name === "key") return computed(loop.key(), type);
    if (loop)
      return computed(`${depth > 0 ? loop.alias() : "loop"}.${name === "index" ? "index0" : name}`, type);
    if (!this.from.source.isPartial) return ABSENT;
    this.reads.add(`@${name}`);
    return { ...this.values.member(this.values.root, `loop_${name}`, line), schema: { type } };
  }

  /** `@index`, `@root.name`, and what the caller passed as context. */
  private data(node: AST.PathExpression, scope: Scope): Value {
    const [head = "", ...keys] = node.parts as string[];
    const { root } = this.values;
    const { isPartial } = this.from.source;
    if (COUNTERS.includes(head)) {
      if (isPartial && node.depth > scope.loops.length)
        return this.lostValue(
          node,
          node.original,
          `A partial cannot see ${node.original}.`,
          "Pass it as an argument.",
        );
      return this.counter(head, node.depth, scope, node.loc.start.line);
    }
    if (head === "metadata")
      return this.lostValue(
        node,
        node.original,
        "There is no @metadata here.",
        "Use config, or pass a variable.",
      );
    const [name, ...rest] = head === "root" ? keys : [head, ...keys];
    if (name === undefined) return isPartial ? this.whole(node) : root;
    this.globals.add(head === "root" ? name : `@${name}`);
    if (head !== "root")
      noteAt(
        this.from,
        node,
        `The context's @${head} is now a variable.`,
        `Pass it as ${head}, beside the others.`,
      );
    const holder = this.values.member(root, name, node.loc.start.line);
    return this.member(head === "root" ? holder : { ...holder, schema: {}, isPresent: false }, rest, node);
  }

  whole(node: Located): Value {
    const problem = "A template cannot read all its variables as one object.";
    return this.lostValue(node, "this", problem, "Pass the object as one variable, and name that here.");
  }

  /** The value of a path, which may be the table of all variables. */
  context(node: AST.Expression, scope: Scope): Value {
    if (node.type === "SubExpression") return this.call(node as AST.SubExpression, scope);
    if (!isPath(node)) {
      const value = literalOf(node);
      if (value === undefined || value === null) return value === null ? NULL : ABSENT;
      return computed(typeof value === "string" ? quote(value) : String(value), typeof value);
    }
    if (node.parts.some((part) => typeof part !== "string"))
      return this.lostValue(
        node,
        "a member of a call",
        "This path starts with a call.",
        "Write it in Jinja.",
      );
    if (node.data) return this.data(node, scope);
    const keys = node.parts as string[];
    const blockParam = /^\.|^this\b/.test(node.original) ? undefined : scope.blockParams.get(keys[0] ?? "");
    if (blockParam) return this.member(blockParam(), keys.slice(1), node);
    const holder = scope.contexts[node.depth];
    if (!holder)
      noteAt(
        this.from,
        node,
        `${node.original} is above the top context, and so always empty.`,
        "Look if it should be.",
      );
    return this.member(holder ?? ABSENT, keys, node);
  }

  value(node: AST.Expression | undefined, scope: Scope): Value {
    return node ? this.named(this.context(node, scope), node) : ABSENT;
  }

  /** The top context has a name only in a partial, where its caller sets it. */
  named(value: Value, node: Located): Value {
    if (value !== this.values.root) return value;
    return this.from.source.isPartial ? this.member(value, ["this"], node) : this.whole(node);
  }

  /** The name of the helper that a tag calls, if it calls one. */
  helperOf({ path, params, hash }: Call, scope: Scope): string | undefined {
    const name = nameOf(path);
    if (scope.blockParams.has(name)) return undefined;
    return params.length > 0 || hash || INLINE_HELPERS.includes(name) ? name : undefined;
  }

  /** A helper that gives a value. */
  call(node: Call, scope: Scope): Value {
    const { values } = this;
    const name = nameOf(node.path);
    const args = node.params.map((param) => this.value(param, scope));
    const [first, second] = args;
    const indent = option(node, "indent");
    if (name === "json" && first && !second) {
      this.tellsNull = true;
      const filter = `tojson${indent ? `(${this.value(indent, scope).code})` : ""}`;
      const json = `${first.code} | ${filter}`;
      if (first.nullable?.length && !values.isPresent(first)) {
        noteAt(
          this.from,
          node,
          'As JSON, an absent member is null here, where Dotprompt may write "undefined".',
          "Test for it if that matters.",
        );
        return computed(`(${first.code} | default(none) | ${filter})`, "string");
      }
      return computed(
        `(${values.isPresent(first) ? json : `${json} if ${first.code} is defined else "undefined"`})`,
        "string",
      );
    }
    if (name === "lookup" && first && second) {
      const key = values.isPresent(second) ? second.code : `${second.code} | default("")`;
      return { ...computed(`${values.holder(first)}[${key}]`), isPresent: false };
    }
    if (!isIdentifier(name) || INLINE_HELPERS.includes(name))
      return this.lostValue(
        node,
        writtenAt(this.from, node),
        `This use of "${name}" has no counterpart.`,
        "Write it in Jinja.",
      );
    const named = node.hash?.pairs.map(({ key, value }) => `${key}=${this.value(value, scope).code}`) ?? [];
    loseAt(
      this.from,
      node,
      `The helper "${name}" is defined in code.`,
      `Pass a function ${name} in the option globals, or write it in Jinja.`,
    );
    this.usage.names.add(name);
    return computed(`${name}(${[...args.map(({ code }) => code), ...named].join(", ")})`, "string");
  }

  /** JavaScript's `===`. */
  equality(left: Value, right: Value, [leftNode, rightNode]: readonly AST.Expression[]): string {
    const isPresent = (value: Value): boolean => this.values.isPresent(value);
    const literal = literalOf(rightNode);
    if (isPath(rightNode as AST.Node) && !isPath(leftNode as AST.Node))
      return this.equality(right, left, [rightNode, leftNode] as AST.Expression[]);
    this.tellsNull ||= literal === undefined || literal === null;
    if (right === ABSENT || right === NULL) return `${exact(left)} is ${right.code}`;
    if (typeof literal === "boolean") return `${left.code} is ${literal}`;
    const isComparable =
      typeof literal === "string" ||
      (typeOf(left) === typeOf(right) && /string|number/.test(typeOf(left) ?? ""));
    if (isComparable && isPresent(left) && isPresent(right)) return `${left.code} == ${right.code}`;
    if (isComparable && literal) return `${left.code} | default("") == ${right.code}`;
    const same =
      literal === undefined
        ? `${exact(left)} is sameas(${exact(right)})`
        : `${left.code} is sameas(${right.code})`;
    return isPresent(left) || isPresent(right)
      ? same
      : `${same} or ${exact(left)} is undefined and ${exact(right)} is undefined`;
  }
}
