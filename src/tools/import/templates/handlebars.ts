import type * as AST from "../../../../node_modules/@handlebars/parser/types/ast.js";
import type { Table } from "../../../shared/values.js";
import { type Excerpt, isIdentifier } from "../source.js";
import { lostBreak, parseHandlebars } from "./handlebars-syntax.js";
import {
  chosenRole,
  comment,
  history,
  lost,
  marker,
  media,
  notImported,
  type Piece,
  print,
  quote,
  roleMarker,
  tag,
  text,
} from "./pieces.js";
import { inTwoPasses, negated, typeOf, type Usage, type Value, Values } from "./values.js";

type Call = Pick<AST.MustacheStatement, "path" | "params" | "loc"> & { readonly hash?: AST.Hash };

interface Loop {
  /** Jinja for `@key`. */
  key(): string;
  /** A name by which an inner loop can read this one. */
  alias(): string;
}

/** What names mean at one point of a template. The innermost of each list comes first. */
interface Scope {
  readonly contexts: readonly Value[];
  readonly loops: readonly Loop[];
  readonly blockParams: ReadonlyMap<string, () => Value>;
}

export interface Translation {
  readonly pieces: Piece[];
  /** The names that it reads from its context, as written. In a partial, `this` is one. */
  readonly reads: ReadonlySet<string>;
  /** The variables that it reads whatever its context is, such as `@root.name`. */
  readonly globals: ReadonlySet<string>;
  readonly isWhole: boolean;
  /** Whether null and an absent value can give different text. */
  readonly tellsNull: boolean;
}

export interface Environment {
  /** That of the variables. */
  readonly schema: Table;
  /** The variable that holds the conversation so far. */
  readonly history: string;
  /** A partial's names, and the pieces that include it at an indentation. A string says why there are none. */
  partial(name: string, indent: string): Translation | string;
}

export const HISTORY_SHAPE = 'Pass them as { role, content }, with "assistant" for "model".';
const COUNTERS = ["index", "first", "last", "key"];
const INLINE_HELPERS = ["json", "role", "history", "section", "media", "lookup", "log"];
const NULL: Value = { code: "none", path: "none", schema: { type: "string" }, isPresent: true };
/** A variable that nobody passes. */
const ABSENT: Value = { code: "undefined", path: "undefined", schema: { type: "string" }, isPresent: false };

const computed = (code: string, type?: string): Value => ({
  code,
  path: code,
  schema: { type },
  isPresent: true,
});
const isPath = (node: AST.Node): node is AST.PathExpression => node.type === "PathExpression";
const option = ({ hash }: Pick<Call, "hash">, name: string): AST.Expression | undefined =>
  hash?.pairs.find(({ key }) => key === name)?.value;
const literalOf = (node: AST.Node | undefined): unknown => (node as AST.StringLiteral | undefined)?.value;

/** Handlebars reads any member of null as null, which shows in comparisons and in JSON. */
function exact({ code, nullable = [] }: Value): string {
  return nullable.length === 0 ? code : `(none if ${nullable.join(" is none or ")} is none else ${code})`;
}

/** Handlebars with Dotprompt's helpers, and without HTML escaping. */
class Handlebars {
  readonly reads = new Set<string>();
  readonly globals = new Set<string>();
  private tellsNull = false;
  private readonly values: Values;

  constructor(
    private readonly from: Excerpt,
    private readonly environment: Environment,
    private readonly usage: Usage,
  ) {
    this.values = new Values(from, environment.schema, usage);
  }

  translate(program: AST.Program): Translation {
    const pieces = this.program(program, { contexts: [this.values.root], loops: [], blockParams: new Map() });
    const isWhole = this.from.source.findings.every(({ severity }) => severity === "note");
    return { pieces, reads: this.reads, globals: this.globals, isWhole, tellsNull: this.tellsNull };
  }

  private written({ loc: { start, end } }: Pick<AST.Node, "loc">): string {
    const lines = this.from.text.split("\n").slice(start.line - 1, end.line);
    const rest = lines.join("\n").slice(start.column);
    return /^[\s\S]*?\}\}+|^\S*/.exec(rest)?.[0] ?? "";
  }

  private lose(node: Pick<AST.Node, "loc">, problem: string, remedy: string): Piece {
    return lost(this.from, node.loc.start.line, this.written(node), problem, remedy);
  }

  private lostValue(node: Pick<AST.Node, "loc">, what: string, problem: string, remedy: string): Value {
    this.lose(node, problem, remedy);
    return computed(notImported(what), "string");
  }

  private note({ loc }: Pick<AST.Node, "loc">, message: string, remedy: string): void {
    this.from.source.note(this.from.lineAt(loc.start.line), message, remedy);
  }

  private member(holder: Value, keys: readonly string[], { loc }: Pick<AST.Node, "loc">): Value {
    if (holder === this.values.root && keys[0] !== undefined) this.reads.add(keys[0]);
    if (holder === ABSENT) return ABSENT;
    return keys.reduce((value, key) => this.values.member(value, key, loc.start.line), holder);
  }

  /** `@index` and its like. A partial gets those of its caller's loop as variables. */
  private counter(name: string, depth: number, { loops }: Scope, line: number): Value {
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
      this.note(node, `The context's @${head} is now a variable.`, `Pass it as ${head}, beside the others.`);
    const holder = this.values.member(root, name, node.loc.start.line);
    return this.member(head === "root" ? holder : { ...holder, schema: {}, isPresent: false }, rest, node);
  }

  private whole(node: Pick<AST.Node, "loc">): Value {
    const problem = "A template cannot read all its variables as one object.";
    return this.lostValue(node, "this", problem, "Pass the object as one variable, and name that here.");
  }

  /** The value of a path, which may be the table of all variables. */
  private context(node: AST.Expression, scope: Scope): Value {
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
      this.note(
        node,
        `${node.original} is above the top context, and so always empty.`,
        "Look if it should be.",
      );
    return this.member(holder ?? ABSENT, keys, node);
  }

  private value(node: AST.Expression | undefined, scope: Scope): Value {
    return node ? this.named(this.context(node, scope), node) : ABSENT;
  }

  /** The top context has a name only in a partial, where its caller sets it. */
  private named(value: Value, node: Pick<AST.Node, "loc">): Value {
    if (value !== this.values.root) return value;
    return this.from.source.isPartial ? this.member(value, ["this"], node) : this.whole(node);
  }

  /** The name of the helper that a tag calls, if it calls one. */
  private helperOf({ path, params, hash }: Call, scope: Scope): string | undefined {
    const name = isPath(path) ? path.original : String(literalOf(path));
    if (scope.blockParams.has(name)) return undefined;
    return params.length > 0 || hash || INLINE_HELPERS.includes(name) ? name : undefined;
  }

  /** A helper that gives a value. */
  private call(node: Call, scope: Scope): Value {
    const { values } = this;
    const name = isPath(node.path) ? node.path.original : String(literalOf(node.path));
    const args = node.params.map((param) => this.value(param, scope));
    const [first, second] = args;
    const indent = option(node, "indent");
    if (name === "json" && first && !second) {
      this.tellsNull = true;
      const filter = `tojson${indent ? `(${this.value(indent, scope).code})` : ""}`;
      const json = `${first.code} | ${filter}`;
      if (first.nullable?.length && !values.isPresent(first)) {
        this.note(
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
        this.written(node),
        `This use of "${name}" has no counterpart.`,
        "Write it in Jinja.",
      );
    const named = node.hash?.pairs.map(({ key, value }) => `${key}=${this.value(value, scope).code}`) ?? [];
    this.lose(
      node,
      `The helper "${name}" is defined in code.`,
      `Pass a function ${name} in the option globals, or write it in Jinja.`,
    );
    this.usage.names.add(name);
    return computed(`${name}(${[...args.map(({ code }) => code), ...named].join(", ")})`, "string");
  }

  private role(node: Call, argument: AST.Expression, scope: Scope): Piece[] {
    const fixed = literalOf(argument);
    if (typeof fixed === "string" && /^[a-z]+$/.test(fixed))
      return roleMarker(this.from, node.loc.start.line, fixed);
    if (fixed !== undefined)
      return [this.lose(node, "Dotprompt sends this role as text.", "Write a marker such as <|user|>.")];
    const { code } = this.value(argument, scope);
    this.note(
      node,
      "A value chooses this role. One that is not system, model or assistant gives a user message.",
      "For other roles, use {% messages list %}.",
    );
    return chosenRole({ system: `${code} == "system"`, assistant: `${code} in ["model", "assistant"]` }, [
      marker("user"),
    ]);
  }

  private mustache(node: AST.MustacheStatement, scope: Scope): Piece[] {
    const helper = this.helperOf(node, scope);
    const [first] = node.params;
    const url = option(node, "url");
    if (helper === "role" && first) return this.role(node, first, scope);
    if (helper === "history") {
      this.note(
        node,
        `Earlier messages are now the variable ${this.environment.history}, and are sent only where {% messages %} stands.`,
        HISTORY_SHAPE,
      );
      return [history(`${this.environment.history} or []`)];
    }
    if (helper === "log") return [comment(this.written(node))];
    if (helper === "section" && first) {
      this.lose(
        node,
        "There are no sections for the framework to fill.",
        "Print what belongs there, such as {{ response_schema }}.",
      );
      return [comment(`section ${literalOf(first) ?? ""}`)];
    }
    if (helper === "media" && url) {
      const type = this.value(option(node, "contentType"), scope);
      const rest = type === ABSENT ? "" : `, ${type.code}${type.code.startsWith('"') ? "" : " or none"}`;
      return [media(this.value(url, scope).code + rest)];
    }
    const { path } = node;
    const value =
      helper !== undefined
        ? this.call(node, scope)
        : path.type.endsWith("Literal")
          ? this.member(scope.contexts[0] as Value, [String((path as AST.StringLiteral).original)], node)
          : this.value(path, scope);
    if (helper === "json") return [print(value.code.replace(/^\((.*)\)$/s, "$1"))];
    return value === ABSENT ? [] : [this.values.print(value, node.loc.start.line, "Handlebars")];
  }

  /** JavaScript's `===`. */
  private equality(left: Value, right: Value, [leftNode, rightNode]: readonly AST.Expression[]): string {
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

  /** `if` and its like. `value` is surely there in the branch in which `test` is true. */
  private branches(
    node: AST.BlockStatement,
    test: string,
    isNegated: boolean,
    value: Value,
    scope: Scope,
    inner = scope,
  ): Piece[] {
    const branch = (program: AST.Program | undefined, isTrue: boolean): Piece[] =>
      isTrue
        ? this.values.guardedBy(value, () => this.program(program, inner))
        : this.program(program, scope);
    // {{^if x}} has only the second branch.
    const [first, second] = node.program ? [node.program, node.inverse] : [node.inverse, undefined];
    const isFirstTrue = isNegated === !node.program;
    const otherwise = branch(second, !isFirstTrue);
    const opening = tag(`if ${isFirstTrue ? test : negated(test)}`, lostBreak(first?.body[0]));
    const head = [opening, ...branch(first, isFirstTrue)];
    const [chained] = otherwise;
    if (second && "chained" in second && chained?.kind === "tag" && chained.text.startsWith("{% if "))
      return [...head, { ...chained, text: chained.text.replace("if", "elif") }, ...otherwise.slice(1)];
    return [...head, ...(second ? [tag("else", lostBreak(second.body[0])), ...otherwise] : []), tag("endif")];
  }

  private entered(scope: Scope, context: Value, names: readonly string[] = [], key?: () => Value): Scope {
    const blockParams = new Map(scope.blockParams);
    if (names[0] !== undefined) blockParams.set(names[0], () => context);
    if (names[1] !== undefined && key) blockParams.set(names[1], key);
    // Handlebars counts ../ only where the context has changed.
    const contexts = context.path === scope.contexts[0]?.path ? scope.contexts : [context, ...scope.contexts];
    return { ...scope, contexts, blockParams };
  }

  private each(node: AST.BlockStatement, list: Value, scope: Scope): Piece[] {
    const { values } = this;
    const [itemName, keyName] = node.program?.blockParams ?? [];
    const type = typeOf(list) ?? (/^(?:[ijn]|idx|index)$|Index$/.test(keyName ?? "") ? "array" : undefined);
    const otherwise = node.inverse
      ? [tag("else", lostBreak(node.inverse.body[0])), ...this.program(node.inverse, scope)]
      : [];
    if (scope.contexts.some(({ path }) => path.replace(/\[\d*\]$/, "") === list.path && path !== list.path))
      this.note(
        node,
        "This loop is inside another over the same list. Handlebars' ../ skips a level where both are at the same item, and here it does not.",
        "Look at what it should print.",
      );
    return values.inLoop(list, itemName, (item) => {
      const names = { key: values.local(keyName ?? "key"), alias: values.local(`${item.code}_loop`) };
      const used = new Set<string>();
      const use = (name: keyof typeof names): string => used.add(name) && names[name];
      const loop: Loop = { key: () => use("key"), alias: () => use("alias") };
      const key = (): Value => computed(use("key"), type === "array" ? "number" : "string");
      const inner = {
        ...this.entered(scope, item, node.program?.blockParams, key),
        loops: [loop, ...scope.loops],
      };
      const body = this.program(node.program, inner);
      values.useAsList(list, !used.has("key") && !this.from.source.isPartial);
      const table = values.orElse(list, "{}").replace(/.* or \{\}$/, "($&)");
      const items =
        type === "array"
          ? values.orElse(list, "[]")
          : used.has("key") || type === "object"
            ? `${table}.${used.has("key") ? "items" : "values"}()`
            : `(${list.code}.values() if ${list.code} is mapping else ${list.code} or [])`;
      const isAlone = lostBreak(node.program?.body[0]);
      const isKeyed = used.has("key") && type !== "array";
      if (!isKeyed && type === undefined)
        this.note(
          node,
          "What a loop goes over is taken for a list or an object. Text would give its characters, where Handlebars gives nothing.",
          "Declare its type in input_schema.",
        );
      if (isKeyed && type === undefined)
        this.note(
          node,
          `"${list.path}" is taken for an object, since its keys are read. A list is an error.`,
          "For a list, use loop.index0.",
        );
      return [
        tag(`for ${isKeyed ? `${names.key}, ` : ""}${item.code} in ${items}`, isAlone),
        ...(used.has("key") && !isKeyed ? [tag(`set ${names.key} = loop.index0`, isAlone)] : []),
        ...(used.has("alias") ? [tag(`set ${names.alias} = loop`, isAlone)] : []),
        ...body,
        ...otherwise,
        tag("endfor"),
      ];
    });
  }

  private block(node: AST.BlockStatement, scope: Scope): Piece[] {
    const { values } = this;
    const helper = this.helperOf(node, scope);
    const subject = helper === undefined ? [node.path] : node.params;
    const [value = ABSENT, other] = subject.map((param) => this.value(param, scope));
    // {{#name}} is an if, an each or a with, as its value's type says.
    const name = helper ?? { boolean: "if", array: "each", object: "with" }[typeOf(value) ?? ""];
    const orZero = (isWanted: boolean): string =>
      `${values.truth(value)}${isWanted ? ` or ${value.code} is sameas(0)` : ""}`;
    if ((name === "if" || name === "unless") && subject.length === 1)
      return this.branches(
        node,
        orZero(literalOf(option(node, "includeZero")) === true),
        name === "unless",
        value,
        scope,
      );
    if (name === "each" && subject.length === 1) return this.each(node, value, scope);
    if (name === "with" && subject.length === 1) {
      const mayBeZero =
        typeOf(value) === "number" || (typeOf(value) === undefined && values.isPrinted(value));
      return this.branches(
        node,
        orZero(mayBeZero),
        false,
        value,
        scope,
        this.entered(scope, value, node.program?.blockParams),
      );
    }
    if ((name === "ifEquals" || name === "unlessEquals") && other && subject.length === 2)
      return this.branches(node, this.equality(value, other, subject), name === "unlessEquals", NULL, scope);
    const problem =
      helper === undefined
        ? `What {{#${node.path.original}}} does depends on the type of its value, which is not declared.`
        : `The block helper "${helper}" is defined in code, or has other arguments than Handlebars' own.`;
    this.lose(node, problem, "Write its test or its loop in Jinja.");
    return this.branches(node, notImported(this.written(node)), false, NULL, scope);
  }

  /** An included template sees our variables, so each name that it read from another context is set for it. */
  private partial(node: AST.PartialStatement, scope: Scope): Piece[] {
    const { values } = this;
    const name =
      node.name.type === "SubExpression" ? undefined : String((node.name as AST.PathExpression).original);
    const partial =
      name === undefined ? "A value chooses this partial." : this.environment.partial(name, node.indent);
    if (typeof partial === "string") return [this.lose(node, partial, "Write an {% include %} there.")];
    if (!partial.isWhole) this.lose(node, `The partial "${name}" is not carried whole.`, "Mend that file.");
    const context = node.params[0] ? this.context(node.params[0], scope) : (scope.contexts[0] as Value);
    const bindings: string[] = [];
    this.tellsNull ||= partial.tellsNull;
    const argument = (read: string): Value => {
      const given = option(node, read);
      if (given) return this.value(given, scope);
      if (read.startsWith("@")) return this.counter(read.slice(1), 0, scope, node.loc.start.line);
      // With arguments, the context is copied into a new object, which is never null.
      if (read !== "this")
        return { ...this.member(context, [read], node), ...(node.hash && { nullable: [] }) };
      if (node.hash) return this.whole(node);
      return node.params[0] ? this.value(node.params[0], scope) : this.named(context, node);
    };
    for (const written of partial.reads) {
      const [read, value] = [written.replace("@", "loop_"), argument(written)];
      if (value === ABSENT && written !== read) continue;
      if (!isIdentifier(read) || (value.code !== read && partial.globals.has(read)))
        return [
          this.lose(
            node,
            `The partial's "${read}" cannot be set for it.`,
            "Rename it there, and set it with {% with %}.",
          ),
        ];
      if (value.code !== read) bindings.push(`${read} = ${partial.tellsNull ? exact(value) : value.code}`);
    }
    for (const global of partial.globals) {
      this.globals.add(global);
      values.member(values.root, global.replace(/^@/, ""), node.loc.start.line);
    }
    if (bindings.length === 0) return partial.pieces;
    // The line break that ends the partial stays outside.
    const end = partial.pieces.findLastIndex(({ kind }) => kind !== "text") + 1;
    return [
      tag(`with ${bindings.join(", ")}`),
      ...partial.pieces.slice(0, end),
      tag("endwith"),
      ...partial.pieces.slice(end),
    ];
  }

  private statement(node: AST.Statement, scope: Scope): Piece[] {
    switch (node.type) {
      case "ContentStatement": {
        const { value } = node as AST.ContentStatement;
        if (value.includes("<<<dotprompt:"))
          this.lose(node, "This text holds one of Dotprompt's own marks.", "Write a marker or a tag.");
        return [text(value)];
      }
      case "CommentStatement":
        return [comment((node as AST.CommentStatement).value)];
      case "MustacheStatement":
        return this.mustache(node as AST.MustacheStatement, scope);
      case "BlockStatement":
        return this.block(node as AST.BlockStatement, scope);
      case "PartialStatement":
        return this.partial(node as AST.PartialStatement, scope);
      default:
        return [
          this.lose(
            node,
            "Inline partials, partial blocks and decorators have no counterpart.",
            "Use {% macro %} and {% call %}.",
          ),
          ...this.program((node as AST.DecoratorBlock).program, scope),
        ];
    }
  }

  private program(program: AST.Program | undefined, scope: Scope): Piece[] {
    return (program?.body ?? []).flatMap((node, index, body) => {
      const pieces = this.statement(node, scope);
      const last = pieces.at(-1);
      if (last?.kind !== "tag" || node.type === "PartialStatement") return pieces;
      const endsText = index === body.length - 1 && node.loc.end.line === this.from.text.split("\n").length;
      const isAlone = lostBreak(body[index + 1]) || (endsText && /\n$/.test(pieces.at(-2)?.text ?? ""));
      return [...pieces.slice(0, -1), { ...last, isAlone }];
    });
  }
}

export function fromHandlebars(from: Excerpt, environment: Environment): Translation {
  const program = parseHandlebars(from);
  const translation = inTwoPasses(from, (usage) =>
    new Handlebars(from, environment, usage).translate(program),
  );
  for (const name of translation.reads) {
    if (translation.globals.has(`@${name}`))
      throw from.source.error(1, `"${name}" and @${name} would be one variable.`, "Rename one.");
  }
  return translation;
}
