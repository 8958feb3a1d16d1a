import { asTable } from "../../../shared/json-schema.js";
import { ownValue, type Table } from "../../../shared/values.js";
import type { Excerpt, Place } from "../place.js";
import { comment, lost, type Piece, tag, text } from "./pieces.js";
import { negated, typeOf, type Value, Values } from "./values.js";

interface Token {
  /** The character after the braces, or `text`, or `name`. */
  readonly type: string;
  value: string;
  readonly place: Place;
  isAlone?: boolean;
  readonly children: Token[];
}

/** A tag whose value Mustache escapes. */
export const ESCAPED = /\{\{(?<!\{\{\{)\s*[\w.]/;
const TOKEN =
  /\{\{\s*\{\s*([\s\S]*?)\s*\}\}\}|\{\{\s*([#^/&>=!]?)\s*([\s\S]*?)\s*\}\}|\{\{|\n|(?:(?!\{\{).)+|[\s\S]/g;

/** The text of a section that is one item of a list: a line with a bullet, or something and a comma. */
const LIST_ITEM = /^\s*[-*] .*\n?$|^.*, ?$/;

/** Handlebars' parser would not do: it reads `else`, `this`, `~` and `\`, and strips other lines. */
function parse(from: Excerpt): Token[] {
  const root: Token = { type: "#", value: "", place: from, children: [] };
  const open = [root];
  let row: Token[] = [];
  const endRow = (): void => {
    const isSilent = ({ type, value }: Token): boolean =>
      type === "text" ? !/\S/.test(value) : /[#^/!>]/.test(type);
    const last = row.findLast(({ type }) => type !== "text");
    if (last && row.every(isSilent)) {
      for (const token of row) if (token.type === "text") token.value = "";
      last.isAlone = true;
    }
    row = [];
  };
  for (const { 0: whole, 1: unescaped, 2: sign, 3: name, index } of from.text.matchAll(TOKEN)) {
    const type = unescaped !== undefined ? "&" : sign === undefined ? "text" : sign || "name";
    const place = from.slice(index);
    if (whole === "{{") throw place.error("This {{ is never closed.", "Correct the tag.");
    if (type === "=") throw place.error("Other delimiters are not supported.", "Use {{ and }}.");
    const token: Token = { type, value: unescaped ?? name ?? whole, place, children: [] };
    open.at(-1)?.children.push(token);
    row.push(token);
    if (type === "#" || type === "^") open.push(token);
    else if (type === "/" && (open.length === 1 || open.pop()?.value !== token.value))
      throw place.error(`{{/${token.value}}} closes no open section.`, "Correct the tag.");
    if (whole === "\n") endRow();
  }
  endRow();
  if (open[1]) throw open[1].place.error(`{{#${open[1].value}}} is never closed.`, "Correct the tag.");
  return root.children;
}

/** A name is looked for in each section around it, from the inside out. */
function find(values: Values, token: Token, [context, ...outer]: readonly Value[]): Value {
  const { value: name, place } = token;
  if (name === "." && context) return context;
  const keys = name.split(".");
  if (!context) return values.read(values.root, keys, place);
  const type = typeOf(context);
  const isDeclared = ownValue(asTable(context.schema.properties), keys[0] as string) !== undefined;
  const isScalar = type === undefined ? values.isPrinted(context) : type !== "object" && type !== "array";
  if (!isDeclared && isScalar && name !== "length") return find(values, token, outer);
  const inner = values.read(context, keys, place);
  if (values.isPresent(inner)) return inner;
  const fallback = find(values, token, outer);
  return {
    code: `(${inner.code} | default(${bare(fallback.code)}))`,
    path: `(${inner.path}|${fallback.path})`,
    schema: isDeclared ? inner.schema : {},
    isPresent: values.isPresent(fallback),
  };
}

/** Without the brackets that `find` puts around a chain of defaults. */
function bare(code: string): string {
  return code.endsWith("))") ? code.slice(1, -1) : code;
}

function section(values: Values, token: Token, value: Value, contexts: readonly Value[]): Piece[] {
  const { children } = token;
  const { code } = value;
  const block = (name: string, head: string, body: Piece[]): Piece[] => [
    tag(`${name} ${head}`, token.isAlone),
    ...body,
    tag(`end${name}`, children.at(-1)?.isAlone),
  ];
  const body = (...inner: Value[]): Piece[] => translate(values, children, [...inner, ...contexts]);
  const guarded = (...inner: Value[]): Piece[] => values.guardedBy(value, () => body(...inner));
  if (token.type === "^") return block("if", negated(values.truth(value)), body());
  const type = typeOf(value);
  // One that prints its own name, as {{#title}}{{title}}{{/title}} does, is a test.
  const isTest = !type && children.some((child) => /name|&/.test(child.type) && child.value === token.value);
  const shown = children.map((child) => (child.type === "text" ? child.value : "")).join("");
  const isFixed = children.every((child) => /text|[!/]/.test(child.type));
  values.useAsList(value, /[^s]s$/.test(value.path) && !isTest && !isFixed && LIST_ITEM.test(shown));
  if (!type && isFixed)
    token.place.note(
      "A section with only text in it is taken for a test. A list no longer repeats it.",
      "If it should, write {% for %}.",
    );
  if (type === "boolean" || (!type && isFixed)) return block("if", values.truth(value), guarded());
  if (isTest) return block("if", code, guarded({ ...value, schema: { type: "string" } }));
  if (type && type !== "array") return block("if", values.truth(value), guarded(value));
  // A list gives its items, and any other value that is true gives itself.
  const items = type
    ? values.orElse(value, "[]")
    : `([${code}] if ${code} is mapping or ${code} is true or ${code} and (${code} is string or ${code} is number) else ${code} or [])`;
  return values.inLoop(value, undefined, (item) => block("for", `${item.code} in ${items}`, body(item)));
}

function translate(values: Values, tokens: readonly Token[], contexts: readonly Value[]): Piece[] {
  return tokens.flatMap((token) => {
    const { type, value: name, place } = token;
    if (type === "text") return text(name);
    if (type === "/") return [];
    if (type === "!") return comment(name, token.isAlone);
    if (type === ">" || name === "" || (name === "." && contexts.length === 0)) {
      const written = `{{${type.replace("name", "")}${name}}}`;
      const remedy = "Write an {% include %} or a variable there.";
      return lost(place, written, `${written} names nothing in this file.`, remedy);
    }
    const value = find(values, token, contexts);
    if (type === "#" || type === "^") return section(values, token, value, contexts);
    return values.print(typeOf(value) === "array" ? value : { ...value, code: bare(value.code) }, place);
  });
}

/** Mustache as mustache.js reads it, with no HTML escaping. `schema` is that of the variables. */
export function fromMustache(from: Excerpt, schema: Table): Piece[] {
  const [tokens, values] = [parse(from), new Values("Mustache", schema)];
  return values.inTwoPasses(from.source, () => translate(values, tokens, []));
}
