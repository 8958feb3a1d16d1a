import { Fault } from "../../runtime/template/fault.js";
import type { Role } from "../../shared/messages.js";
import { didYouMean } from "../../shared/suggest.js";
import { CONSTANTS, ExpressionParser } from "./expression-parser.js";
import type { Body, Branch, Expression, Parameter, Statement, Target } from "./nodes.js";
import type { Token } from "./tokenizer.js";

const TAGS =
  "if for set with filter macro call block extends include import from print autoescape messages media cache raw".split(
    " ",
  );
const STOP_EARLY = "Filter the loop instead: {% for item in items if condition %}.";
const EXTENSION_TAGS = new Map([
  ["do", "Write {% set _ = list.append(item) %} instead."],
  ["break", STOP_EARLY],
  ["continue", STOP_EARLY],
]);

/** Jinja2's tags, and ours for chat. */
export class TemplateParser extends ExpressionParser {
  protected override parseStatement(): Statement | null {
    if (this.isAt("symbol") && this.breakOnBlocks?.includes(this.current.value)) return null;
    if (!this.isAt("symbol") && !this.isAt("marker")) this.unexpected("the name of a tag");
    const statement = this.parseTag(this.take());
    // Each tag stops short of its last `%}`, whether it has a body or not.
    this.demand("block-end", "%}");
    return statement;
  }

  private parseTag(tag: Token): Statement {
    const { colno } = tag;
    if (tag.type === "marker") {
      const [role, name] = tag.value.split(" ");
      return { typename: "Marker", colno, role: role as Role, name };
    }
    switch (tag.value) {
      case "if":
        return this.parseIf(tag);
      case "for":
        return this.parseFor(tag);
      case "set":
        return this.parseSet(tag);
      case "with":
        return this.parseWith(tag);
      case "filter":
        return this.parseCapture(tag, undefined, this.parseOneFilter({ typename: "Captured", colno }));
      case "macro": {
        const name = this.takeLocalName();
        return {
          typename: "Macro",
          colno,
          name,
          parameters: this.parseParameters(),
          body: this.parseBody(tag),
        };
      }
      case "call":
        return this.parseCall(tag);
      case "block":
        return this.parseBlock(tag);
      case "extends":
        return { typename: "Extends", colno, template: this.parseConditional() };
      case "include":
        return this.parseInclude(tag);
      case "import":
      case "from":
        return this.parseImport(tag);
      case "print":
        return { typename: "Output", colno, children: this.parseListed(() => this.parseConditional()) };
      case "autoescape":
        if (this.skipSymbol("false") || this.skipSymbol("False")) return this.parseWith(tag);
        throw new Fault(
          "Automatic HTML escaping is not supported.",
          "Use the escape filter on each value.",
          colno,
        );
      case "messages":
        return {
          typename: "Messages",
          colno,
          list: this.parseConditional(),
          isTrusted: this.skipSymbol("trusted"),
        };
      case "media":
        return this.parseMedia(tag);
      case "cache":
        return { typename: "Cache", colno };
      default:
        throw this.unknownTag(tag);
    }
  }

  private unknownTag({ value, colno }: Token): Fault {
    const awaited = this.breakOnBlocks?.at(-1);
    if (/^(end|else|elif)/.test(value)) {
      const remedy = awaited ? `The open block ends with {% ${awaited} %}.` : "No block is open: remove it.";
      return new Fault(`{% ${value} %} does not belong here.`, remedy, colno);
    }
    const known = [...TAGS, ...(this.breakOnBlocks ?? [])];
    const remedy = EXTENSION_TAGS.get(value) ?? didYouMean(value, known, `The tags are ${TAGS.join(", ")}.`);
    return new Fault(`There is no tag "${value}".`, remedy, colno);
  }

  /** Reads a body, and stops before the name of the tag that ends it. */
  private parseSection(tag: Token, ...others: string[]): Body {
    this.skipOperator(":");
    this.demand("block-end", "%}");
    const end = `end${tag.value}`;
    const { children } = this.nested(tag.colno, () => this.parseUntilBlocks(...others, end));
    if (this.peekToken()) return children;
    throw new Fault(`This {% ${tag.value} %} is never closed.`, `Add {% ${end} %}.`, tag.colno);
  }

  private parseBody(tag: Token): Body {
    const body = this.parseSection(tag);
    this.take();
    return body;
  }

  private parseElse(tag: Token): Body {
    if (this.take().value !== "else") return [];
    if (this.isAt("symbol", "if"))
      throw new Fault('There is no "else if".', "Write elif.", this.current.colno);
    return this.parseBody(tag);
  }

  private parseListed<Item>(parseItem: () => Item): Item[] {
    const items: Item[] = [];
    if (this.isAt("block-end")) return items;
    do items.push(parseItem());
    while (this.skipOperator(","));
    return items;
  }

  private takeLocalName(): string {
    if (CONSTANTS.has(this.current.value)) this.unexpected("a name that can be assigned");
    return this.takeName();
  }

  private parseTarget(allowsAttribute = false): Target {
    const { colno } = this.current;
    const parseItem = (): Target => {
      if (this.skipOperator("(")) {
        const inner = this.nested(colno, () => this.parseTarget());
        this.demand("operator", ")");
        return inner;
      }
      const name = this.takeLocalName();
      if (!allowsAttribute || !this.skipOperator(".")) return { typename: "Name", colno, name };
      return { typename: "Attribute", colno, name, attribute: this.takeName() };
    };
    const first = parseItem();
    if (!this.isAt("operator", ",")) return first;
    const items = [first];
    while (this.skipOperator(",") && !this.isAt("operator", ")") && !this.isAt("symbol", "in"))
      items.push(parseItem());
    return { typename: "Unpack", colno, items };
  }

  private parseIf(tag: Token): Statement {
    const branches: Branch[] = [];
    do {
      const test = this.parseTuple(() => this.parseOr());
      branches.push({ test, body: this.parseSection(tag, "elif", "elseif", "else") });
    } while (this.skipSymbol("elif") || this.skipSymbol("elseif"));
    return { typename: "If", colno: tag.colno, branches, otherwise: this.parseElse(tag) };
  }

  private parseFor(tag: Token): Statement {
    const target = this.parseTarget();
    this.demand("symbol", "in");
    const items = this.parseTuple(() => this.parseOr());
    const test = this.skipSymbol("if") ? this.parseConditional() : undefined;
    const isRecursive = this.skipSymbol("recursive");
    const body = this.parseSection(tag, "else");
    const otherwise = this.parseElse(tag);
    return { typename: "For", colno: tag.colno, target, items, test, isRecursive, body, otherwise };
  }

  private parseSet(tag: Token): Statement {
    const { colno } = tag;
    const target = this.parseTarget(true);
    if (this.skipOperator("=")) return { typename: "Set", colno, target, value: this.parseExpression() };
    return this.parseCapture(tag, target, { typename: "Captured", colno });
  }

  private parseCapture(tag: Token, target: Target | undefined, core: Expression): Statement {
    let value = core;
    while (this.skipOperator("|")) value = this.parseOneFilter(value);
    return { typename: "Capture", colno: tag.colno, target, value, body: this.parseBody(tag) };
  }

  private parseWith(tag: Token): Statement {
    const bindings = this.parseListed((): [Target, Expression] => {
      const target = this.parseTarget();
      this.demand("operator", "=");
      return [target, this.parseConditional()];
    });
    return { typename: "With", colno: tag.colno, bindings, body: this.parseBody(tag) };
  }

  private parseParameters(): Parameter[] {
    const names = new Set<string>();
    let needsFallback = false;
    this.demand("operator", "(");
    return this.separated(")", () => {
      if (names.has(this.current.value)) this.unexpected("a name that is not yet taken");
      const name = this.takeLocalName();
      names.add(name);
      if (needsFallback && !this.isAt("operator", "=")) this.unexpected(`a default for "${name}"`);
      needsFallback = this.skipOperator("=");
      return { name, fallback: needsFallback ? this.parseConditional() : undefined };
    });
  }

  private parseCall(tag: Token): Statement {
    const { colno } = tag;
    const parameters = this.isAt("operator", "(") ? this.parseParameters() : [];
    const call = this.parseConditional();
    if (call.typename !== "Call")
      throw new Fault("{% call %} needs a call.", "Write {% call name() %}.", colno);
    return { typename: "CallBlock", colno, call, parameters, body: this.parseBody(tag) };
  }

  private parseBlock(tag: Token): Statement {
    const name = this.takeName();
    const isScoped = this.skipSymbol("scoped");
    const isRequired = this.skipSymbol("required");
    const body = this.parseBody(tag);
    this.skipSymbol(name);
    return { typename: "Block", colno: tag.colno, name, isScoped, isRequired, body };
  }

  private isAtContext(): boolean {
    return this.isAt("symbol", "with", "without") && this.isBefore("symbol", "context");
  }

  private parseContext(byDefault: boolean): boolean {
    if (!this.isAtContext()) return byDefault;
    const withContext = this.take().value === "with";
    this.take();
    return withContext;
  }

  private parseInclude({ colno }: Token): Statement {
    const template = this.parseConditional();
    const isOptional = this.skipSymbol("ignore");
    if (isOptional) this.demand("symbol", "missing");
    return { typename: "Include", colno, template, isOptional, withContext: this.parseContext(true) };
  }

  private parseImport({ value, colno }: Token): Statement {
    const template = this.parseConditional();
    const names: [string | undefined, string][] = [];
    this.demand("symbol", value === "from" ? "import" : "as");
    if (value === "import") names.push([undefined, this.takeLocalName()]);
    else {
      do {
        if (this.current.value.startsWith("_")) this.unexpected("a public name, which does not start with _");
        const name = this.takeLocalName();
        names.push([name, this.skipSymbol("as") ? this.takeLocalName() : name]);
      } while (this.skipOperator(",") && !this.isAtContext());
    }
    return { typename: "Import", colno, template, names, withContext: this.parseContext(false) };
  }

  private parseMedia({ colno }: Token): Statement {
    const url = this.parseConditional();
    const mimeType = this.skipOperator(",") ? this.parseConditional() : undefined;
    return { typename: "Media", colno, url, mimeType };
  }
}
