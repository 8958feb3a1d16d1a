import type { LoadError } from "../../../shared/errors.js";
import { asTable } from "../../../shared/json-schema.js";
import { ownValue, type Table } from "../../../shared/values.js";
import { type Excerpt, lineOfOffset } from "../source.js";
import { comment, lost, type Piece, tag, text } from "./pieces.js";
import { inTwoPasses, negated, typeOf, type Value, Values } from "./values.js";

interface Token {
  /** The character after the braces, or `text`, or `name`. */
  readonly type: string;
  value: string;
  readonly line: number;
  isAlone?: boolean;
  readonly children: Token[];
}

/** A tag whose value Mustache escapes. */
export const ESCAPED = /\{\{(?<!\{\{\{)\s*[\w.]/;
const TOKEN =
  /\{\{\s*\{\s*([\s\S]*?)\s*\}\}\}|\{\{\s*([#^/&>=!]?)\s*([\s\S]*?)\s*\}\}|\{\{|\n|(?:(?!\{\{).)+|[\s\S]/g;

/** The text of a section that is one item of a list: a line with a bullet, or something and a comma. */
const LIST_ITEM = /^\s*[-*] .*\n?$|^.*, ?$/;

function syntaxError(from: Excerpt, line: number, problem: string, remedy = "Correct the tag."): LoadError {
  return from.source.error(from.lineAt(line), problem, remedy);
}

/** Handlebars' parser would not do: it reads `else`, `this`, `~` and `\`, and strips other lines. */
function parse(from: Excerpt): Token[] {
  const root: Token = { type: "#", value: "", line: 1, children: [] };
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
    const line = whole.startsWith("{{") ? lineOfOffset(from.text, index) : 0;
    if (whole === "{{") throw syntaxError(from, line, "This {{ is never closed.");
    if (type === "=") throw syntaxError(from, line, "Other delimiters are not supported.", "Use {{ and }}.");
    const token: Token = { type, value: unescaped ?? name ?? whole, line, children: [] };
    open.at(-1)?.children.push(token);
    row.push(token);
    if (type === "#" || type === "^") open.push(token);
    else if (type === "/" && (open.length === 1 || open.pop()?.value !== token.value))
      throw syntaxError(from, line, `{{/${token.value}}} closes no open section.`);
    if (whole === "\n") endRow();
  }
  endRow();
  if (open[1]) throw syntaxError(from, open[1].line, `{{#${open[1].value}}} is never closed.`);
  return root.children;
}

class Mustache {
  constructor(
    private readonly from: Excerpt,
    private readonly values: Values,
  ) {}

  /** A name is looked for in each section around it, from the inside out. */
  private find(name: string, [context, ...outer]: readonly Value[], line: number): Value {
    const { values } = this;
    if (name === "." && context) return context;
    const keys = name.split(".");
    const read = (holder: Value): Value =>
      keys.reduce((value, key) => values.member(value, key, line), holder);
    if (!context) return read(values.root);
    const type = typeOf(context);
    const isDeclared = ownValue(asTable(context.schema.properties), keys[0] as string) !== undefined;
    const isScalar = type === undefined ? values.isPrinted(context) : type !== "object" && type !== "array";
    if (!isDeclared && isScalar && name !== "length") return this.find(name, outer, line);
    const inner = read(context);
    if (values.isPresent(inner)) return inner;
    const fallback = this.find(name, outer, line);
    return {
      code: `(${inner.code} | default(${bare(fallback.code)}))`,
      path: `(${inner.path}|${fallback.path})`,
      schema: isDeclared ? inner.schema : {},
      isPresent: values.isPresent(fallback),
    };
  }

  private section(token: Token, value: Value, contexts: readonly Value[]): Piece[] {
    const { values } = this;
    const { children, isAlone } = token;
    const block = (name: string, code: string, body: Piece[]): Piece[] => [
      tag(`${name} ${code}`, isAlone),
      ...body,
      tag(`end${name}`, children.at(-1)?.isAlone),
    ];
    const under = (inner: readonly Value[]): Piece[] =>
      values.guardedBy(value, () => this.translate(children, inner));
    if (token.type === "^")
      return block("if", negated(values.truth(value)), this.translate(children, contexts));
    const type = typeOf(value);
    // One that prints its own name, as {{#title}}{{title}}{{/title}} does, is a test.
    const isTest =
      type === undefined &&
      children.some((child) => /name|&/.test(child.type) && child.value === token.value);
    const shown = children.map((child) => (child.type === "text" ? child.value : "")).join("");
    const isFixed = children.every((child) => /text|[!/]/.test(child.type));
    values.useAsList(value, /[^s]s$/.test(value.path) && !isTest && !isFixed && LIST_ITEM.test(shown));
    if (type === "boolean") return block("if", value.code, under(contexts));
    if (type === undefined && isFixed) {
      this.from.source.note(
        this.from.lineAt(token.line),
        "A section with only text in it is taken for a test. A list no longer repeats it.",
        "If it should, write {% for %}.",
      );
      return block("if", values.truth(value), under(contexts));
    }
    if (isTest)
      return block("if", value.code, under([{ ...value, schema: { type: "string" } }, ...contexts]));
    if (type !== undefined && type !== "array")
      return block("if", values.truth(value), under([value, ...contexts]));
    return values.inLoop(value, undefined, (item) => {
      const { code } = value;
      // A list gives its items, and any other value that is true gives itself.
      const items =
        type === "array"
          ? values.orElse(value, "[]")
          : `([${code}] if ${code} is mapping or ${code} is true or ${code} and (${code} is string or ${code} is number) else ${code} or [])`;
      return block("for", `${item.code} in ${items}`, this.translate(children, [item, ...contexts]));
    });
  }

  translate(tokens: readonly Token[], contexts: readonly Value[]): Piece[] {
    return tokens.flatMap((token) => {
      const { type, value: name, line } = token;
      if (type === "text") return text(name);
      if (type === "/") return [];
      if (type === "!") return comment(name, token.isAlone);
      if (type === ">" || name === "" || (name === "." && contexts.length === 0)) {
        const written = `{{${type.replace("name", "")}${name}}}`;
        return lost(
          this.from,
          line,
          written,
          `${written} names nothing in this file.`,
          "Write an {% include %} or a variable there.",
        );
      }
      const value = this.find(name, contexts, line);
      if (type === "#" || type === "^") return this.section(token, value, contexts);
      return this.values.print(
        { ...value, code: typeOf(value) === "array" ? value.code : bare(value.code) },
        line,
        "Mustache",
      );
    });
  }
}

/** Without the brackets that `find` puts around a chain of defaults. */
function bare(code: string): string {
  return code.endsWith("))") ? code.slice(1, -1) : code;
}

/** Mustache as mustache.js reads it, with no HTML escaping. `schema` is that of the variables. */
export function fromMustache(from: Excerpt, schema: Table): Piece[] {
  const tokens = parse(from);
  return inTwoPasses(from, (usage) =>
    new Mustache(from, new Values(from, schema, usage)).translate(tokens, []),
  );
}
