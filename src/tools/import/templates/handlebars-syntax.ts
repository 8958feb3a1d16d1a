import * as library from "@handlebars/parser";
// The package's own export of these types has no file extension, so TypeScript finds none.
import type * as AST from "../../../../node_modules/@handlebars/parser/types/ast.js";
import { messageOf } from "../../../shared/errors.js";
import type { Excerpt } from "../source.js";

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
