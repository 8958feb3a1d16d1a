import type { Output, Tag } from "../syntax/nodes.js";
import type { TemplateParser } from "../syntax/parser.js";
import type { Token } from "../syntax/tokenizer.js";
import { blockTag, extendsTag } from "./block.js";
import { budgetTag, optionalTag } from "./budget.js";
import { cacheTag, mediaTag, messagesTag } from "./chat.js";
import { forTag, loopControlTag } from "./for.js";
import { ifTag } from "./if.js";
import { importTag, includeTag } from "./include.js";
import { callTag, macroTag } from "./macro.js";
import { filterTag, setTag } from "./set.js";
import { autoescapeTag, withTag } from "./with.js";

/** Gets the parser after the tag's name, and reads up to the last `%}`. `print` gives what `{{ }}` does. */
type ParseTag = (parser: TemplateParser, token: Token) => Tag | Output;

const printTag: ParseTag = (parser, { colno }) => {
  return { typename: "Output", colno, children: parser.parseListed(() => parser.parseConditional()) };
};

/** Jinja2's tags, and ours for chat and budgets. */
export const TAGS: ReadonlyMap<string, ParseTag> = new Map<string, ParseTag>([
  ["if", ifTag],
  ["for", forTag],
  ["break", loopControlTag],
  ["continue", loopControlTag],
  ["set", setTag],
  ["with", withTag],
  ["filter", filterTag],
  ["macro", macroTag],
  ["call", callTag],
  ["block", blockTag],
  ["extends", extendsTag],
  ["include", includeTag],
  ["import", importTag],
  ["from", importTag],
  ["print", printTag],
  ["autoescape", autoescapeTag],
  ["messages", messagesTag],
  ["media", mediaTag],
  ["cache", cacheTag],
  ["budget", budgetTag],
  ["optional", optionalTag],
]);
