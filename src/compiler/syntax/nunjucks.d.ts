// The insides of nunjucks that we build on. It ships no types for them.
// dist/ has only the methods that scripts/build/inlining.mjs lists.

declare module "nunjucks/src/parser.js" {
  type Token = import("./tokenizer.js").Token;
  type Expression = import("./nodes.js").Expression;
  type Statement = import("./nodes.js").Statement;

  class Parser {
    constructor(tokens: import("./tokenizer.js").TokenStream);
    readonly tokens: import("./tokenizer.js").TokenStream;
    /** The tags that end the body being parsed. */
    protected readonly breakOnBlocks: readonly string[] | null;
    protected nextToken(): Token | null;
    protected peekToken(): Token | null;
    protected skipValue(type: Token["type"], value: string): boolean;
    skipSymbol(name: string): boolean;
    protected advanceAfterVariableEnd(): void;
    /** Parses `or`, `and` and `not`, and calls `parseIn` for their operands. */
    parseOr(): Expression;
    protected parseIn(): Expression;
    /** Called for what stands between `{{` and `}}`. */
    parseExpression(): Expression;
    /** Called after `{%`. Null ends the body. */
    protected parseStatement(): Statement | null;
    protected parseUntilBlocks(...tags: string[]): { readonly children: Statement[] };
    parseNodes(): Statement[];
  }
  const exported: { Parser: typeof Parser };
  export default exported;
}

declare module "nunjucks/src/compiler.js" {
  class Compiler {
    protected readonly codebuf: string[];
    _emitLine(code: string): void;
    _tmpid(): string;
    getCode(): string;
  }
  const exported: { Compiler: typeof Compiler };
  export default exported;
}
