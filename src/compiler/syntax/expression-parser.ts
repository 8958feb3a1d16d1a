import { EngineError } from "../../runtime/template/engine-error.js";
import type { Arguments, Expression } from "./nodes.js";
import { TokenReader } from "./token-reader.js";

export const CONSTANTS: ReadonlyMap<string, boolean | null> = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null, null: null }),
);
const COMPARISONS = ["==", "!=", "===", "!==", "<", "<=", ">", ">="];
/** From the loosest to the tightest. As in Jinja2, all group to the left, even `**`. */
const BINARY_LEVELS = [["+", "-"], ["~"], ["*", "/", "//", "%"], ["**"]];
const NO_ARGUMENTS: Arguments = { positional: [], keywords: [] };

/** Jinja2's expressions. */
export class ExpressionParser extends TokenReader {
  override parseExpression(): Expression {
    return this.parseTuple(() => this.parseConditional());
  }

  /** One item, or with commas a tuple that needs no brackets. */
  parseTuple(parseItem: () => Expression): Expression {
    const { colno } = this.current;
    const first = parseItem();
    if (!this.isAt("operator", ",")) return first;
    const items = [first];
    const isAtEnd = (): boolean => this.current.type.endsWith("-end") || this.isAt("operator", ")");
    while (this.skipOperator(",") && !isAtEnd()) items.push(parseItem());
    return { typename: "Tuple", colno, items };
  }

  parseConditional(): Expression {
    let value = this.parseOr();
    while (this.skipSymbol("if")) {
      const test = this.parseOr();
      const otherwise = this.skipSymbol("else") ? this.parseConditional() : undefined;
      value = { typename: "Conditional", colno: value.colno, test, value, otherwise };
    }
    return value;
  }

  protected override parseIn(): Expression {
    const first = this.parseBinary(0);
    const rest: [string, Expression][] = [];
    for (let operator = this.takeComparison(); operator; operator = this.takeComparison()) {
      rest.push([operator, this.parseBinary(0)]);
    }
    return rest.length === 0 ? first : { typename: "Compare", colno: first.colno, first, rest };
  }

  private takeComparison(): string | undefined {
    if (this.isAt("operator", ...COMPARISONS) || this.isAt("symbol", "in")) return this.take().value;
    if (!this.isAt("symbol", "not") || !this.isBefore("symbol", "in")) return undefined;
    return `${this.take().value} ${this.take().value}`;
  }

  private parseBinary(level: number): Expression {
    const operators = BINARY_LEVELS[level];
    if (!operators) return this.parseFilters(this.parseSigned());
    let left = this.parseBinary(level + 1);
    while (this.isAt("operator", ...operators)) {
      const operator = this.take().value;
      left = { typename: "Binary", colno: left.colno, operator, left, right: this.parseBinary(level + 1) };
    }
    return left;
  }

  private parseSigned(): Expression {
    if (!this.isAt("operator", "-", "+")) return this.parseMembers(this.parseAtom());
    const { value: operator, colno } = this.take();
    return { typename: "Sign", colno, operator, target: this.nested(colno, () => this.parseSigned()) };
  }

  private parseAtom(): Expression {
    if (this.isAt("operator", "(", "[", "{"))
      return this.nested(this.current.colno, () => this.parseBrackets());
    if (this.isAt("operator") || this.current.type.endsWith("-end")) this.unexpected("a value");
    const { type, value, colno } = this.take();
    if (type === "symbol") {
      const constant = CONSTANTS.get(value);
      if (constant === undefined) return { typename: "Symbol", colno, value };
      return { typename: "Literal", colno, value: constant };
    }
    if (type === "string") {
      let joined = value;
      while (this.isAt("string")) joined += this.take().value;
      return { typename: "Literal", colno, value: joined };
    }
    const digits = value.replaceAll("_", "");
    const isExact = type === "float" || Number.isSafeInteger(Number(digits));
    return { typename: "Literal", colno, value: isExact ? Number(digits) : BigInt(digits) };
  }

  private parseBrackets(): Expression {
    const { value, colno } = this.take();
    if (value === "[")
      return { typename: "List", colno, items: this.separated("]", () => this.parseConditional()) };
    if (value === "{") return { typename: "Dict", colno, pairs: this.separated("}", () => this.parsePair()) };
    if (this.skipOperator(")")) return { typename: "Tuple", colno, items: [] };
    const inner = this.parseExpression();
    this.expect("operator", ")");
    return inner;
  }

  private parsePair(): [Expression, Expression] {
    const key = this.parseConditional();
    this.expect("operator", ":");
    return [key, this.parseConditional()];
  }

  private parseMembers(start: Expression): Expression {
    const { colno } = start;
    let target = start;
    for (;;) {
      if (this.skipOperator(".")) {
        const value = this.isAt("int") ? Number(this.take().value.replaceAll("_", "")) : this.takeName();
        target = { typename: "Member", colno, target, key: { typename: "Literal", colno, value } };
      } else if (this.skipOperator("[")) target = this.nested(colno, () => this.parseSubscript(target));
      else if (this.isAt("operator", "("))
        target = { typename: "Call", colno, target, args: this.parseArguments() };
      else return target;
    }
  }

  private parseSubscript(target: Expression): Expression {
    const { colno } = target;
    const parseBound = (): Expression | undefined =>
      this.isAt("operator", ":", "]") ? undefined : this.parseConditional();
    const bounds = [parseBound()];
    while (bounds.length < 3 && this.skipOperator(":")) bounds.push(parseBound());
    const key = bounds.length === 1 ? (bounds[0] ?? this.unexpected("a key or an index")) : undefined;
    this.expect("operator", "]");
    return key ? { typename: "Member", colno, target, key } : { typename: "Slice", colno, target, bounds };
  }

  private parseArguments(): Arguments {
    const { colno } = this.current;
    if (!this.skipOperator("(")) return NO_ARGUMENTS;
    const positional: Expression[] = [];
    const keywords = new Map<string, Expression>();
    let spread: Expression | undefined;
    let spreadKeywords: Expression | undefined;
    const parseArgument = (): void => {
      if (spreadKeywords) this.unexpected('")"');
      if (this.skipOperator("**")) spreadKeywords = this.parseConditional();
      else if (!spread && this.skipOperator("*")) spread = this.parseConditional();
      else if (this.isAt("symbol") && this.isBefore("operator", "=")) {
        const { value: name, colno: at } = this.take();
        if (keywords.has(name))
          throw new EngineError(`The argument "${name}" is given twice.`, "Remove one.", at);
        this.take();
        keywords.set(name, this.parseConditional());
      } else if (spread || keywords.size > 0) this.unexpected("a named argument");
      else positional.push(this.parseConditional());
    };
    this.nested(colno, () => this.separated(")", parseArgument));
    return { positional, keywords: [...keywords], spread, spreadKeywords };
  }

  private parseFilters(start: Expression): Expression {
    let target = start;
    for (;;) {
      if (this.skipOperator("|")) target = this.parseOneFilter(target);
      else if (this.skipSymbol("is")) target = this.parseTest(target);
      else if (!this.isAt("operator", "(")) return target;
      else target = { typename: "Call", colno: target.colno, target, args: this.parseArguments() };
    }
  }

  private takeDottedName(): string {
    let name = this.takeName();
    while (this.skipOperator(".")) name += `.${this.takeName()}`;
    return name;
  }

  parseOneFilter(target: Expression): Expression {
    const nameAt = this.current.colno;
    const name = this.takeDottedName();
    return { typename: "Filter", colno: target.colno, name, nameAt, target, args: this.parseArguments() };
  }

  private parseTest(target: Expression): Expression {
    const isNegated = this.skipSymbol("not");
    const [colno, nameAt] = [target.colno, this.current.colno];
    const name = this.takeDottedName();
    const hasBareArgument =
      ["symbol", "string", "int", "float"].includes(this.current.type) || this.isAt("operator", "[", "{");
    const args =
      hasBareArgument && !this.isAt("symbol", "if", "else", "or", "and")
        ? { positional: [this.parseMembers(this.parseAtom())], keywords: [] }
        : this.parseArguments();
    const test: Expression = { typename: "Test", colno, name, nameAt, target, args };
    return isNegated ? { typename: "Not", colno, target: test } : test;
  }
}
