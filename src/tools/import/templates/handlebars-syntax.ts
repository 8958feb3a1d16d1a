import * as library from "@handlebars/parser";
// The package's own export of these types has no file extension, so TypeScript finds none.
import type * as AST from "../../../../node_modules/@handlebars/parser/types/ast.js";
import { messageOf } from "../../../shared/errors.js";
import type { Excerpt } from "../place.js";

export type { AST };
export type Located = Pick<AST.Node, "loc">;
export type Call = Pick<AST.MustacheStatement, "path" | "params" | "loc"> & { readonly hash?: AST.Hash };
type Statement = AST.ContentStatement | AST.CommentStatement | AST.MustacheStatement | AST.PartialStatement;
type Known = Statement | AST.BlockStatement | AST.PathExpression | AST.SubExpression;

export function is<Type extends Known["type"]>(
  node: AST.Node | undefined,
  type: Type,
): node is Known & { type: Type } {
  return node?.type === type;
}

interface Stripper {
  accept(program: AST.Program): AST.Program;
  BlockStatement(block: AST.BlockStatement): unknown;
}

/**
 * Strips white space as Handlebars 4 does, which Dotprompt runs on. This newer parser would also strip each branch of
 * an `else if` chain, so it does not get to see the chain after its block is done.
 */
function stripped(program: AST.Program): AST.Program {
  const stripper = new (library as unknown as { WhitespaceControl: new () => Stripper }).WhitespaceControl();
  const stripBlock = stripper.BlockStatement;
  stripper.BlockStatement = (block) => {
    const flags = stripBlock.call(stripper, block);
    if (block.inverse && "chained" in block.inverse) block.inverse.chained = false;
    return flags;
  };
  return stripper.accept(program);
}

export function parseHandlebars(from: Excerpt): AST.Program {
  try {
    return stripped(library.parseWithoutProcessing(from.text));
  } catch (error) {
    const [first = "", ...more] = messageOf(error).split("\n");
    const line = Number(/(?<=on line )\d+|(?<= - )\d+(?=:\d+$)/.exec(first) ?? 1);
    const reason = more.length > 2 ? more.at(-1) : first.replace(/ - \d+:\d+$/, "");
    const remedy = "Correct the tag, or name the file's format with --from.";
    throw from.atLine(line).error(`This is not valid Handlebars: ${reason}.`, remedy);
  }
}

/** Whether the parser has stripped the line break that this node starts with. */
export function lostBreak(node: AST.Statement | undefined): boolean {
  const breaks = (content: unknown): number => /^\s*/.exec(String(content))?.[0].split("\n").length ?? 0;
  return is(node, "ContentStatement") && breaks(node.value) < breaks(node.original);
}

export const option = ({ hash }: Pick<Call, "hash">, name: string): AST.Expression | undefined =>
  hash?.pairs.find(({ key }) => key === name)?.value;
export const literalOf = (node: AST.Node | undefined): unknown =>
  (node as AST.StringLiteral | undefined)?.value;
/** A path or a literal, as it is written. */
export const nameOf = (node: AST.Node): string => String((node as AST.PathExpression).original);
