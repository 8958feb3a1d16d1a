import * as library from "@handlebars/parser";
// The package's own export of these types has no file extension, so TypeScript finds none.
import type * as AST from "../../../../node_modules/@handlebars/parser/types/ast.js";
import { messageOf } from "../../../shared/errors.js";
import type { Excerpt } from "../source.js";
import { lost, type Piece } from "./pieces.js";

export type Located = Pick<AST.Node, "loc">;
export type Call = Pick<AST.MustacheStatement, "path" | "params" | "loc"> & { readonly hash?: AST.Hash };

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
    const lines = messageOf(error).split("\n");
    const line = Number(
      /on line (\d+)| - (\d+):\d+$/
        .exec(lines[0] ?? "")
        ?.slice(1)
        .join("") ?? 1,
    );
    const reason = lines.length > 3 ? lines.at(-1) : lines[0]?.replace(/ - \d+:\d+$/, "");
    const remedy = "Correct the tag, or name the file's format with --from.";
    throw from.source.error(from.lineAt(line), `This is not valid Handlebars: ${reason}.`, remedy);
  }
}

/** Whether the parser has stripped the line break that this node starts with. */
export function lostBreak(node: AST.Statement | undefined): boolean {
  const { type, original, value } = (node ?? {}) as { type?: string; original: string; value: string };
  const breaks = (content: string): number => /^\s*/.exec(content)?.[0].split("\n").length ?? 0;
  return type === "ContentStatement" && breaks(value) < breaks(original);
}

export const isPath = (node: AST.Node): node is AST.PathExpression => node.type === "PathExpression";
export const option = ({ hash }: Pick<Call, "hash">, name: string): AST.Expression | undefined =>
  hash?.pairs.find(({ key }) => key === name)?.value;
export const literalOf = (node: AST.Node | undefined): unknown =>
  (node as AST.StringLiteral | undefined)?.value;

/** The tag that a node starts, as the source has it. */
export function writtenAt(from: Excerpt, { loc: { start, end } }: Located): string {
  const lines = from.text.split("\n").slice(start.line - 1, end.line);
  const rest = lines.join("\n").slice(start.column);
  return /^[\s\S]*?\}\}+|^\S*/.exec(rest)?.[0] ?? "";
}

export function loseAt(from: Excerpt, node: Located, problem: string, remedy: string): Piece {
  return lost(from, node.loc.start.line, writtenAt(from, node), problem, remedy);
}

export function noteAt(from: Excerpt, { loc }: Located, message: string, remedy: string): void {
  from.source.note(from.lineAt(loc.start.line), message, remedy);
}
