import { EngineError } from "../../runtime/template/engine-error.js";
import { didYouMean } from "../../shared/suggest.js";
import { markerTag } from "../tags/chat.js";
import { TAGS } from "../tags/index.js";
import { CONSTANTS, ExpressionParser } from "./expression-parser.js";
import type { Body, Statement, Target } from "./nodes.js";
import type { Token } from "./tokenizer.js";

const INSTEAD_OF_DO = "Write {% set _ = list.append(item) %} instead.";

/** Finds each tag in the registry, and reads the pieces that tags have in common. */
export class TemplateParser extends ExpressionParser {
  protected override parseStatement(): Statement | null {
    if (this.isAt("symbol") && this.breakOnBlocks?.includes(this.current.value)) return null;
    if (!this.isAt("symbol") && !this.isAt("marker")) this.unexpected("the name of a tag");
    const token = this.take();
    const parse = token.type === "marker" ? markerTag : TAGS.get(token.value);
    if (!parse) throw this.unknownTag(token);
    const node = { typename: "Tag", colno: token.colno, token } as const;
    const statement = { ...node, ...parse(this, token) };
    // Each tag stops short of its last `%}`, whether it has a body or not.
    this.expect("block-end", "%}");
    return statement;
  }

  private unknownTag({ value, colno }: Token): EngineError {
    const awaited = this.breakOnBlocks?.at(-1);
    if (/^(end|else|elif)/.test(value)) {
      const remedy = awaited ? `The open block ends with {% ${awaited} %}.` : "No block is open: remove it.";
      return new EngineError(`{% ${value} %} does not belong here.`, remedy, colno);
    }
    // The tokenizer handles raw.
    const names = [...TAGS.keys(), "raw"];
    const known = [...names, ...(this.breakOnBlocks ?? [])];
    const remedy =
      value === "do" ? INSTEAD_OF_DO : didYouMean(value, known, `The tags are ${names.join(", ")}.`);
    return new EngineError(`There is no tag "${value}".`, remedy, colno);
  }

  /** Reads a body, and stops before the name of the tag that ends it. */
  parseSection(tag: Token, ...others: string[]): Body {
    this.skipOperator(":");
    this.expect("block-end", "%}");
    const end = `end${tag.value}`;
    const { children } = this.nested(tag.colno, () => this.parseUntilBlocks(...others, end));
    if (this.peekToken()) return children;
    throw new EngineError(`This {% ${tag.value} %} is never closed.`, `Add {% ${end} %}.`, tag.colno);
  }

  parseBody(tag: Token): Body {
    const body = this.parseSection(tag);
    this.take();
    return body;
  }

  parseElse(tag: Token): Body {
    if (this.take().value !== "else") return [];
    if (this.isAt("symbol", "if"))
      throw new EngineError('There is no "else if".', "Write elif.", this.current.colno);
    return this.parseBody(tag);
  }

  parseListed<Item>(parseItem: () => Item): Item[] {
    const items: Item[] = [];
    if (this.isAt("block-end")) return items;
    do items.push(parseItem());
    while (this.skipOperator(","));
    return items;
  }

  takeLocalName(): string {
    if (CONSTANTS.has(this.current.value)) this.unexpected("a name that can be assigned");
    return this.takeName();
  }

  parseTarget(allowsAttribute = false): Target {
    const { colno } = this.current;
    const parseItem = (): Target => {
      if (this.skipOperator("(")) {
        const inner = this.nested(colno, () => this.parseTarget());
        this.expect("operator", ")");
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
}
