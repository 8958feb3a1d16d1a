import type { Schema } from "js-yaml";
import lazy from "../../shared/lazy.cjs";
import type { Limits } from "../../shared/limits.js";
import { once } from "../../shared/memo.js";
import { type Format, type KeyVisitor, lineCounter, ParseError } from "./format.js";

/** YAML 1.2 core, where `no` and `12:30` are text, plus merge keys. */
const schema = once((): Schema => lazy.yaml().CORE_SCHEMA.withTags(lazy.yaml().mergeTag));

/** js-yaml counts the document and the leaves as levels too. */
const maxDepthFor = (limits: Limits): number => limits.depth + 2;

function parseErrorOf(error: unknown, text: string): ParseError {
  if (!(error instanceof lazy.yaml().YAMLException))
    return new ParseError(String(error), undefined, { cause: error });
  const { reason, mark } = error;
  const position = mark && { line: mark.line + 1, column: mark.column + 1 };
  if (reason.includes("maxDepth")) return new ParseError(reason, position, { limit: "depth" });
  if (reason.includes("maxTotalMergeKeys")) return new ParseError(reason, position, { limit: "values" });
  // js-yaml reports an unquoted `{{ x }}` as a complex key, at the start of the document.
  const braces = reason.includes("complex keys") ? text.search(/(?<=[:\-[,] *)\{\{/) : -1;
  if (braces === -1) return new ParseError(reason, position, { cause: error });
  const remedy = 'Put quotes around a value that starts with "{{".';
  return new ParseError(
    "{{ opens a table in YAML",
    { line: lineCounter(text)(braces) },
    { remedy, cause: error },
  );
}

/** js-yaml builds all its events before any can be counted, so a file that is plainly too full is not given to it. */
function checkSeparators(text: string, limits: Limits): void {
  const separator = /[,[{]|[-:?](?=\s)/g;
  let count = 0;
  while (text.length > limits.values && separator.test(text)) {
    if (++count > 1.1 * limits.values)
      throw new ParseError("too many values", undefined, { limit: "values" });
  }
}

function parse(text: string, limits: Limits): unknown {
  checkSeparators(text, limits);
  let documents: unknown[];
  try {
    const options = { schema: schema(), maxDepth: maxDepthFor(limits), maxTotalMergeKeys: limits.values };
    documents = lazy.yaml().loadAll(text, options);
  } catch (error) {
    throw parseErrorOf(error, text);
  }
  const [first = {}, ...others] = documents.filter((document) => document !== null);
  if (others.length === 0) return first;
  const line = lineCounter(text)(text.lastIndexOf("\n---") + 1);
  throw new ParseError("it holds several documents", { line }, { remedy: "Keep one document in each file." });
}

function visitKeys(text: string, limits: Limits, visit: KeyVisitor): void {
  const { parseEvents, getScalarValue, EVENT_ID } = lazy.yaml();
  const lineAt = lineCounter(text);
  const open: { isMapping: boolean; count: number; key: string }[] = [];
  for (const event of parseEvents(text, { maxDepth: maxDepthFor(limits) })) {
    if (event.type === EVENT_ID.POP) open.pop();
    if (event.type === EVENT_ID.POP || event.type === EVENT_ID.DOCUMENT) continue;
    const holder = open.at(-1);
    if (holder && !holder.isMapping) holder.key = String(holder.count);
    if (holder?.isMapping && holder.count % 2 === 0 && event.type === EVENT_ID.SCALAR) {
      holder.key = getScalarValue(text, event);
      visit(
        open.map(({ key }) => key),
        lineAt(event.valueStart),
      );
    }
    if (holder) holder.count++;
    if (event.type === EVENT_ID.MAPPING || event.type === EVENT_ID.SEQUENCE) {
      open.push({ isMapping: event.type === EVENT_ID.MAPPING, count: 0, key: "" });
    }
  }
}

export const YAML: Format = { name: "yaml", parse, visitKeys };
