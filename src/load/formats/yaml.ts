import type { Event, Schema, YAMLException } from "js-yaml";
import lazy from "../../shared/lazy.cjs";
import type { Limits } from "../../shared/limits.js";
import { once } from "../../shared/memo.js";
import { readFlatYaml } from "./flat-yaml.js";
import {
  type Format,
  type KeyVisitor,
  lineCounter,
  ParseError,
  type Scalar,
  type ScalarVisitor,
} from "./format.js";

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
  return new ParseError("{{ opens a table in YAML", { line: lineCounter(text)(braces) }, { cause: error });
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

/** Each line that is indented costs one more parse, so their characters have a bound. */
const MOST_REPARSED = 30_000_000;

/**
 * Other readers let brackets and quotes go on at the margin. js-yaml has no option for that, so each line that it
 * refuses is indented, which changes no value there.
 */
function eventsOf(text: string, limits: Limits): { source: string; events: Event[] } {
  const margin = once(() => (text.match(/^[ ?-]*/gm) ?? []).reduce((a, b) => Math.max(a, b.length), 0));
  let first: unknown;
  let indented = -1;
  for (let source = text, reparsed = 0; ; ) {
    try {
      return { source, events: lazy.yaml().parseEvents(source, { maxDepth: maxDepthFor(limits) }) };
    } catch (error) {
      const { reason, mark } = error as YAMLException;
      if (!mark) throw error;
      // Behind a quote or bracket that is never closed, the first line refused is the nearest to the mistake.
      if (mark.line > indented + 1 && !reason.startsWith("unexpected end")) first = error;
      first ??= error;
      if (reason !== "deficient indentation" || mark.line === indented || reparsed > MOST_REPARSED)
        throw first;
      const start = mark.position - mark.column;
      source = source.slice(0, start) + " ".repeat(margin() + 1) + source.slice(start);
      indented = mark.line;
      reparsed += start + source.length / 10;
    }
  }
}

function parse(text: string, limits: Limits, onScalar?: ScalarVisitor): unknown {
  checkSeparators(text, limits);
  const flat = readFlatYaml(text);
  if (flat) {
    if (onScalar) flat.scalars.every((scalar) => onScalar(scalar));
    return flat.data;
  }
  let documents: unknown[];
  try {
    const { source, events } = eventsOf(text, limits);
    const options = { source, schema: schema(), maxTotalMergeKeys: limits.values };
    documents = lazy.yaml().constructFromEvents(events, options);
    if (onScalar) walk(source, events, undefined, onScalar);
  } catch (error) {
    throw parseErrorOf(error, text);
  }
  const [first = {}, ...others] = documents.filter((document) => document !== null);
  if (others.length === 0) return first;
  const line = lineCounter(text)(text.lastIndexOf("\n---") + 1);
  throw new ParseError("it holds several documents", { line }, { remedy: "Keep one document in each file." });
}

/** By js-yaml's `SCALAR_STYLE`, which counts from 1. */
const STYLES: readonly Scalar["style"][] = ["plain", "single", "double", "block", "block"];
/** An empty value has no place of its own. It follows the next colon or dash. */
const INDICATOR = /["']?[ \t]*:|[\s"'\]}]*(?:#.*\n\s*)*-/y;
const COMMENT = /[ \t]+(#.*)/y;

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function walk(source: string, events: readonly Event[], onKey?: KeyVisitor, onScalar?: ScalarVisitor): void {
  const { getScalarValue, EVENT_ID } = lazy.yaml();
  const lineAt = lineCounter(source);
  const open: { isMapping: boolean; count: number; key: string }[] = [];
  const path = (): string[] => open.map(({ key }) => key);
  let end = 0;
  for (const event of events) {
    if (event.type === EVENT_ID.POP) open.pop();
    if (event.type === EVENT_ID.POP || event.type === EVENT_ID.DOCUMENT) continue;
    const holder = open.at(-1);
    if (holder && !holder.isMapping) holder.key = String(holder.count);
    const isKey = holder && holder.count++ % 2 === 0 && holder.isMapping;
    if (event.type === EVENT_ID.ALIAS) end = event.anchorEnd;
    else if (event.type !== EVENT_ID.SCALAR) {
      open.push({ isMapping: event.type === EVENT_ID.MAPPING, count: 0, key: "" });
      end = event.start;
    } else {
      const indicator = event.valueStart < 0 ? matchAt(INDICATOR, source, end)?.[0] : "";
      const start = event.valueStart < 0 ? end + (indicator?.length ?? 0) : event.valueStart;
      const followsComment = source.slice(end, start).includes("#");
      end = Math.max(start, event.valueEnd);
      const text = getScalarValue(source, event);
      if (isKey) {
        holder.key = text;
        onKey?.(path(), lineAt(start));
      } else if (onScalar && event.tagStart < 0) {
        const style = STYLES[event.style - 1] ?? "plain";
        const wantsMore = onScalar({
          path: path(),
          line: lineAt(start),
          style,
          typed: source.slice(start, end),
          text,
          comment: style === "plain" ? matchAt(COMMENT, source, end)?.[1] : undefined,
          isLoneKey: indicator === undefined && holder?.isMapping,
          followsComment,
        });
        if (!wantsMore) return;
      }
    }
  }
}

function visitKeys(text: string, limits: Limits, visit: KeyVisitor): void {
  const { source, events } = eventsOf(text, limits);
  walk(source, events, visit);
}

export const YAML: Format = { name: "yaml", parse, visitKeys };
