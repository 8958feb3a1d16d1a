import nunjucks from "nunjucks/src/parser.js";
import { EngineError, Overrun } from "../../runtime/template/engine-error.js";
import { AS_TEXT, type ParseOptions, type Token, TokenStream } from "./tokenizer.js";

/** nunjucks' parser, with errors that say what was expected and a bound on nesting. */
export class TokenReader extends nunjucks.Parser {
  private levelsLeft: number;

  constructor(text: string, options: ParseOptions) {
    super(new TokenStream(text, options));
    this.levelsLeft = options.limits.depth;
  }

  /** The next token of a tag. There always is one, since the tokenizer refuses a tag that is not closed. */
  get current(): Token {
    return this.peekToken() as Token;
  }

  take(): Token {
    return this.nextToken() as Token;
  }

  isAt(type: Token["type"], ...values: readonly string[]): boolean {
    return this.current.type === type && (values.length === 0 || values.includes(this.current.value));
  }

  isBefore(type: Token["type"], value: string): boolean {
    const upcoming = this.peekToken() && this.tokens.upcoming();
    return upcoming?.type === type && upcoming.value === value;
  }

  skipOperator(operator: string): boolean {
    return this.skipValue("operator", operator);
  }

  unexpected(wanted: string): never {
    const { type, value, colno } = this.current;
    const found = type === "string" ? "a string" : `"${value}"`;
    throw new EngineError(
      `Expected ${wanted}, but found ${found}.`,
      `Check the brackets, quotes and operators in this tag. ${AS_TEXT}`,
      colno,
    );
  }

  expect(type: Token["type"], value: string): void {
    if (!this.skipValue(type, value)) this.unexpected(`"${value}"`);
  }

  takeName(): string {
    return this.isAt("symbol") ? this.take().value : this.unexpected("a name");
  }

  /** Reads items up to a closing bracket, with commas between them and perhaps one after. */
  separated<Item>(closer: string, parseItem: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.skipOperator(closer)) {
      items.push(parseItem());
      if (!this.skipOperator(",") && !this.isAt("operator", closer)) this.unexpected(`"," or "${closer}"`);
    }
    return items;
  }

  protected nested<Result>(offset: number, parse: () => Result): Result {
    if (--this.levelsLeft < 0) throw new Overrun("Tags or brackets are nested too deeply.", "depth", offset);
    const result = parse();
    this.levelsLeft++;
    return result;
  }

  protected override advanceAfterVariableEnd(): void {
    this.expect("variable-end", "}}");
  }
}
