import { unlessBroken } from "../../../runtime/reach.js";
import { remember } from "../../../shared/memo.js";
import type { Table } from "../../../shared/values.js";
import type { Excerpt } from "../place.js";
import type { Source } from "../source.js";
import { partial, type Translation } from "./handlebars-partials.js";
import { ABSENT, type Loop, NULL, Scope } from "./handlebars-scope.js";
import { type AST, is, literalOf, lostBreak, nameOf, option, parseHandlebars } from "./handlebars-syntax.js";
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
  tagName,
  text,
} from "./pieces.js";
import { negated, typeOf, type Value, Values } from "./values.js";

function role(node: AST.MustacheStatement, scope: Scope): Piece[] {
  const fixed = literalOf(node.params[0]);
  if (typeof fixed === "string" && /^[a-z]+$/.test(fixed)) return roleMarker(scope.at(node), fixed);
  if (fixed !== undefined)
    return scope.lostTag(node, "Dotprompt sends this role as text.", "Write a marker such as <|user|>.");
  const { code } = scope.value(node.params[0]);
  const problem =
    "A value chooses this role. One that is not system, model or assistant gives a user message.";
  scope.at(node).note(problem, "For other roles, use {% messages list %}.");
  const tests = { system: `${code} == "system"`, assistant: `${code} in ["model", "assistant"]` };
  return chosenRole(tests, [marker("user")]);
}

/** A tag that opens no block. */
function inline(node: AST.MustacheStatement, scope: Scope): Piece[] {
  const { path, params } = node;
  const [helper, place] = [scope.helperOf(node), scope.at(node)];
  if (helper === "role" && params[0]) return role(node, scope);
  if (helper === "log") return [comment(scope.written(node))];
  if (helper === "history") return [history(`${scope.readHistory(node)} or []`)];
  if (helper === "section" && params[0]) {
    const remedy = "Print what belongs there, such as {{ response_schema }}.";
    place.lose("There are no sections for the framework to fill.", remedy);
    return [comment(`section ${literalOf(params[0]) ?? ""}`)];
  }
  if (helper === "media" && option(node, "url")) {
    const type = scope.value(option(node, "contentType"));
    const rest = type === ABSENT ? "" : `, ${type.code}${type.code.startsWith('"') ? "" : " or none"}`;
    return [media(scope.value(option(node, "url")).code + rest)];
  }
  if (helper === "json") return [print(scope.call(node).code.replace(/^\((.*)\)$/s, "$1"))];
  if (helper !== undefined) return [scope.values.print(scope.call(node), place)];
  const value = path.type.endsWith("Literal")
    ? scope.member(scope.contexts[0], [nameOf(path)], node)
    : scope.value(path);
  return value === ABSENT ? [] : [scope.values.print(value, place)];
}

/** The tag that starts a branch of a block. */
const opening = (code: string, branch: AST.Program | undefined): Piece =>
  tag(code, lostBreak(branch?.body[0]));

interface Condition {
  readonly test: string;
  readonly isNegated?: boolean;
  /** Where the test is true, this value is surely there, and this is the scope. */
  readonly value?: Value;
  readonly inner?: Scope;
}

/** `if` and its like. */
function conditional(node: AST.BlockStatement, scope: Scope, condition: Condition): Piece[] {
  const { test, isNegated = false, value = NULL, inner = scope } = condition;
  const branch = (program: AST.Program | undefined, isTrue: boolean): Piece[] =>
    isTrue ? scope.values.guardedBy(value, () => statements(program, inner)) : statements(program, scope);
  // {{^if x}} has only the second branch.
  const [first, second] = node.program ? [node.program, node.inverse] : [node.inverse, undefined];
  const isFirstTrue = isNegated === !node.program;
  const otherwise = branch(second, !isFirstTrue);
  const head = [opening(`if ${isFirstTrue ? test : negated(test)}`, first), ...branch(first, isFirstTrue)];
  const [chained, ...rest] = otherwise;
  if (second && "chained" in second && chained && tagName(chained) === "if")
    return [...head, { ...chained, text: chained.text.replace("if", "elif") }, ...rest];
  return [...head, ...(second ? [opening("else", second), ...otherwise] : []), tag("endif")];
}

function each(node: AST.BlockStatement, scope: Scope, list: Value): Piece[] {
  const { values } = scope;
  const place = scope.at(node);
  const [itemName, keyName] = node.program?.blockParams ?? [];
  const type = typeOf(list) ?? (/^(?:[ijn]|idx|index)$|Index$/.test(keyName ?? "") ? "array" : undefined);
  const otherwise = node.inverse ? [opening("else", node.inverse), ...statements(node.inverse, scope)] : [];
  if (scope.contexts.some(({ path }) => path.replace(/\[\d*\]$/, "") === list.path && path !== list.path))
    place.note(
      "This loop is inside another over the same list. Handlebars' ../ skips a level where both are at the same item, and here it does not.",
      "Look at what it should print.",
    );
  return values.inLoop(list, itemName, (item) => {
    const names = { key: values.local(keyName ?? "key"), alias: values.local(`${item.code}_loop`) };
    const used = new Set<string>();
    const loop: Loop = (name) => used.add(name) && names[name];
    const body = statements(
      node.program,
      scope.enter(node, item, loop, type === "array" ? "number" : "string"),
    );
    values.useAsList(list, !used.has("key") && !place.source.isPartial);
    const isKeyed = used.has("key") && type !== "array";
    if (type === undefined && isKeyed) {
      const problem = `"${list.path}" is taken for an object, since its keys are read. A list is an error.`;
      place.note(problem, "For a list, use loop.index0.");
    } else if (type === undefined)
      place.note(
        "What a loop goes over is taken for a list or an object. Text would give its characters, where Handlebars gives nothing.",
        "Declare its type in input_schema.",
      );
    const table = values.orElse(list, "{}").replace(/.* or \{\}$/, "($&)");
    const either = `(${list.code}.values() if ${list.code} is mapping else ${list.code} or [])`;
    const items =
      type === "array" ? values.orElse(list, "[]") : type === "object" ? `${table}.values()` : either;
    const heads = [
      isKeyed ? `for ${names.key}, ${item.code} in ${table}.items()` : `for ${item.code} in ${items}`,
      ...(used.has("key") && !isKeyed ? [`set ${names.key} = loop.index0`] : []),
      ...(used.has("alias") ? [`set ${names.alias} = loop`] : []),
    ];
    return [...heads.map((code) => opening(code, node.program)), ...body, ...otherwise, tag("endfor")];
  });
}

function block(node: AST.BlockStatement, scope: Scope): Piece[] {
  const { values } = scope;
  const helper = scope.helperOf(node);
  const args = (helper === undefined ? [node.path] : node.params).map((param) => scope.value(param));
  const [value = ABSENT, other = ABSENT] = args;
  const type = typeOf(value);
  const truth = (orZero: boolean): string =>
    `${values.truth(value)}${orZero ? ` or ${value.code} is sameas(0)` : ""}`;
  // {{#name}} is an if, an each or a with, as its value's type says.
  const name = helper ?? { boolean: "if", array: "each", object: "with" }[type ?? ""];
  const isNegated = name === "unless" || name === "unlessEquals";
  if (args.length === 1) {
    if (name === "each") return each(node, scope, value);
    const includesZero = literalOf(option(node, "includeZero")) === true;
    if (name === "if" || name === "unless")
      return conditional(node, scope, { test: truth(includesZero), isNegated, value });
    const mayBeZero = type === undefined ? values.isPrinted(value) : type === "number";
    if (name === "with")
      return conditional(node, scope, { test: truth(mayBeZero), value, inner: scope.enter(node, value) });
  }
  if (args.length === 2 && (name === "ifEquals" || name === "unlessEquals"))
    return conditional(node, scope, { test: scope.equality(value, other, ...node.params), isNegated });
  const problem =
    helper === undefined
      ? `What {{#${node.path.original}}} does depends on the type of its value, which is not declared.`
      : `The block helper "${helper}" is defined in code, or has other arguments than Handlebars' own.`;
  scope.at(node).lose(problem, "Write its test or its loop in Jinja.");
  return conditional(node, scope, { test: notImported(scope.written(node)) });
}

function statement(node: AST.Statement, scope: Scope): Piece[] {
  if (is(node, "MustacheStatement")) return inline(node, scope);
  if (is(node, "BlockStatement")) return block(node, scope);
  if (is(node, "CommentStatement")) return [comment(node.value)];
  if (is(node, "PartialStatement")) return partial(node, scope, partialOrProblem);
  if (is(node, "ContentStatement")) {
    if (node.value.includes("<<<dotprompt:"))
      scope.at(node).lose("This text holds one of Dotprompt's own marks.", "Write a marker or a tag.");
    return [text(node.value)];
  }
  const problem = "Inline partials, partial blocks and decorators have no counterpart.";
  const lost = scope.lostTag(node, problem, "Use {% macro %} and {% call %}.");
  return [...lost, ...statements((node as AST.DecoratorBlock).program, scope)];
}

function statements(program: AST.Program | undefined, scope: Scope): Piece[] {
  return (program?.body ?? []).flatMap((node, index, body) => {
    const pieces = statement(node, scope);
    const last = pieces.at(-1);
    if (last?.kind !== "tag" || node.type === "PartialStatement") return pieces;
    const endsText = index === body.length - 1 && node.loc.end.line === scope.from.text.split("\n").length;
    const isAlone = lostBreak(body[index + 1]) || (endsText && /\n$/.test(pieces.at(-2)?.text ?? ""));
    return pieces.with(-1, { ...last, isAlone });
  });
}

/** Handlebars with Dotprompt's helpers, and without HTML escaping. `schema` is that of the variables. */
export function fromHandlebars(from: Excerpt, schema: Table): Translation {
  const [program, values] = [parseHandlebars(from), new Values("Handlebars", schema)];
  const translation = values.inTwoPasses(from.source, () => {
    const scope = new Scope(from, values);
    return { pieces: statements(program, scope), reads: scope.reads };
  });
  const { names, globals } = translation.reads;
  const clash = [...names].find((name) => globals.has(`@${name}`));
  if (clash)
    throw from.source.content.error(`"${clash}" and @${clash} would be one variable.`, "Rename one.");
  return translation;
}

const partials = new WeakMap<Source, Translation>();
const unfinished = new WeakSet<Source>();

/** Each partial is translated once. It has no front matter. */
export function fromPartial(source: Source): Translation {
  source.dataText = "";
  unfinished.add(source);
  try {
    return remember(partials, source, () => fromHandlebars(source.content, {}));
  } finally {
    unfinished.delete(source);
  }
}

function partialOrProblem(source: Source): Translation | string {
  if (unfinished.has(source)) return "includes itself";
  return unlessBroken(() => fromPartial(source)) ?? "cannot be read";
}
