import type * as AST from "../../../../node_modules/@handlebars/parser/types/ast.js";
import type { Table } from "../../../shared/values.js";
import { type Excerpt, isIdentifier } from "../source.js";
import {
  ABSENT,
  computed,
  Expressions,
  exact,
  type Loop,
  NULL,
  type Scope,
} from "./handlebars-expressions.js";
import {
  type Call,
  literalOf,
  loseAt,
  lostBreak,
  noteAt,
  option,
  parseHandlebars,
  writtenAt,
} from "./handlebars-syntax.js";
import {
  chosenRole,
  comment,
  history,
  marker,
  media,
  notImported,
  type Piece,
  print,
  roleMarker,
  tag,
  text,
} from "./pieces.js";
import { inTwoPasses, negated, typeOf, type Usage, type Value, Values } from "./values.js";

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

/** Handlebars with Dotprompt's helpers, and without HTML escaping. */
class Handlebars {
  private readonly values: Values;
  private readonly expressions: Expressions;

  constructor(
    private readonly from: Excerpt,
    private readonly environment: Environment,
    usage: Usage,
  ) {
    this.values = new Values(from, environment.schema, usage);
    this.expressions = new Expressions(from, this.values, usage);
  }

  translate(program: AST.Program): Translation {
    const pieces = this.program(program, { contexts: [this.values.root], loops: [], blockParams: new Map() });
    const { isWhole } = this.from.source;
    const { reads, globals, tellsNull } = this.expressions;
    return { pieces, reads, globals, isWhole, tellsNull };
  }

  private role(node: Call, argument: AST.Expression, scope: Scope): Piece[] {
    const fixed = literalOf(argument);
    if (typeof fixed === "string" && /^[a-z]+$/.test(fixed))
      return roleMarker(this.from, node.loc.start.line, fixed);
    if (fixed !== undefined)
      return [
        loseAt(this.from, node, "Dotprompt sends this role as text.", "Write a marker such as <|user|>."),
      ];
    const { code } = this.expressions.value(argument, scope);
    noteAt(
      this.from,
      node,
      "A value chooses this role. One that is not system, model or assistant gives a user message.",
      "For other roles, use {% messages list %}.",
    );
    return chosenRole({ system: `${code} == "system"`, assistant: `${code} in ["model", "assistant"]` }, [
      marker("user"),
    ]);
  }

  private mustache(node: AST.MustacheStatement, scope: Scope): Piece[] {
    const helper = this.expressions.helperOf(node, scope);
    const [first] = node.params;
    const url = option(node, "url");
    if (helper === "role" && first) return this.role(node, first, scope);
    if (helper === "history") {
      noteAt(
        this.from,
        node,
        `Earlier messages are now the variable ${this.environment.history}, and are sent only where {% messages %} stands.`,
        HISTORY_SHAPE,
      );
      return [history(`${this.environment.history} or []`)];
    }
    if (helper === "log") return [comment(writtenAt(this.from, node))];
    if (helper === "section" && first) {
      loseAt(
        this.from,
        node,
        "There are no sections for the framework to fill.",
        "Print what belongs there, such as {{ response_schema }}.",
      );
      return [comment(`section ${literalOf(first) ?? ""}`)];
    }
    if (helper === "media" && url) {
      const type = this.expressions.value(option(node, "contentType"), scope);
      const rest = type === ABSENT ? "" : `, ${type.code}${type.code.startsWith('"') ? "" : " or none"}`;
      return [media(this.expressions.value(url, scope).code + rest)];
    }
    const { path } = node;
    const value =
      helper !== undefined
        ? this.expressions.call(node, scope)
        : path.type.endsWith("Literal")
          ? this.expressions.member(
              scope.contexts[0] as Value,
              [String((path as AST.StringLiteral).original)],
              node,
            )
          : this.expressions.value(path, scope);
    if (helper === "json") return [print(value.code.replace(/^\((.*)\)$/s, "$1"))];
    return value === ABSENT ? [] : [this.values.print(value, node.loc.start.line, "Handlebars")];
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
      noteAt(
        this.from,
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
        noteAt(
          this.from,
          node,
          "What a loop goes over is taken for a list or an object. Text would give its characters, where Handlebars gives nothing.",
          "Declare its type in input_schema.",
        );
      if (isKeyed && type === undefined)
        noteAt(
          this.from,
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
    const helper = this.expressions.helperOf(node, scope);
    const subject = helper === undefined ? [node.path] : node.params;
    const [value = ABSENT, other] = subject.map((param) => this.expressions.value(param, scope));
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
      return this.branches(
        node,
        this.expressions.equality(value, other, subject),
        name === "unlessEquals",
        NULL,
        scope,
      );
    const problem =
      helper === undefined
        ? `What {{#${node.path.original}}} does depends on the type of its value, which is not declared.`
        : `The block helper "${helper}" is defined in code, or has other arguments than Handlebars' own.`;
    loseAt(this.from, node, problem, "Write its test or its loop in Jinja.");
    return this.branches(node, notImported(writtenAt(this.from, node)), false, NULL, scope);
  }

  /** An included template sees our variables, so each name that it read from another context is set for it. */
  private partial(node: AST.PartialStatement, scope: Scope): Piece[] {
    const { values } = this;
    const name =
      node.name.type === "SubExpression" ? undefined : String((node.name as AST.PathExpression).original);
    const partial =
      name === undefined ? "A value chooses this partial." : this.environment.partial(name, node.indent);
    if (typeof partial === "string")
      return [loseAt(this.from, node, partial, "Write an {% include %} there.")];
    if (!partial.isWhole)
      loseAt(this.from, node, `The partial "${name}" is not carried whole.`, "Mend that file.");
    const context = node.params[0]
      ? this.expressions.context(node.params[0], scope)
      : (scope.contexts[0] as Value);
    const bindings: string[] = [];
    this.expressions.tellsNull ||= partial.tellsNull;
    const argument = (read: string): Value => {
      const given = option(node, read);
      if (given) return this.expressions.value(given, scope);
      if (read.startsWith("@")) return this.expressions.counter(read.slice(1), 0, scope, node.loc.start.line);
      // With arguments, the context is copied into a new object, which is never null.
      if (read !== "this")
        return { ...this.expressions.member(context, [read], node), ...(node.hash && { nullable: [] }) };
      if (node.hash) return this.expressions.whole(node);
      return node.params[0]
        ? this.expressions.value(node.params[0], scope)
        : this.expressions.named(context, node);
    };
    for (const written of partial.reads) {
      const [read, value] = [written.replace("@", "loop_"), argument(written)];
      if (value === ABSENT && written !== read) continue;
      if (!isIdentifier(read) || (value.code !== read && partial.globals.has(read)))
        return [
          loseAt(
            this.from,
            node,
            `The partial's "${read}" cannot be set for it.`,
            "Rename it there, and set it with {% with %}.",
          ),
        ];
      if (value.code !== read) bindings.push(`${read} = ${partial.tellsNull ? exact(value) : value.code}`);
    }
    for (const global of partial.globals) {
      this.expressions.globals.add(global);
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
          loseAt(
            this.from,
            node,
            "This text holds one of Dotprompt's own marks.",
            "Write a marker or a tag.",
          );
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
          loseAt(
            this.from,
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
