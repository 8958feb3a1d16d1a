import lazy from "../../shared/lazy.cjs";
import type { Limits } from "../../shared/limits.js";
import { type Format, type KeyVisitor, lineCounter, ParseError, type ScalarVisitor } from "./format.js";

function parse(text: string, limits: Limits, onScalar?: ScalarVisitor): unknown {
  const toml = lazy.toml();
  try {
    const data = toml.parse(text, { maxDepth: limits.depth });
    if (onScalar) walk(text, undefined, onScalar);
    return data;
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    const reason = error.message.replace(/^Invalid TOML document: |\n.*/gs, "");
    const limit = reason.includes("excessively nested") ? "depth" : undefined;
    throw new ParseError(reason, { line: error.line, column: error.column }, { limit, cause: error });
  }
}

const QUOTED = String.raw`"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\n]*'`;
const KEY_PART = String.raw`[\w-]+|${QUOTED}`;
const KEY = String.raw`(?:${KEY_PART})(?:[ \t]*\.[ \t]*(?:${KEY_PART}))*`;
const MULTI_LINE = String.raw`"""[^\\]*?(?:\\[^][^\\]*?)*?"{3,5}|'''[^]*?'{3,5}`;
const TOKEN = new RegExp(
  String.raw`^[ \t]*(?:\[+[ \t]*(${KEY})[ \t]*\]+[ \t]*(?=#|$)|(${KEY})[ \t]*=)|(${KEY})[ \t]*=|(${MULTI_LINE}|${QUOTED}|[\w+.:-]+)|#.*`,
  "gm",
);
const KEY_PARTS = new RegExp(KEY_PART, "g");

function partsOf(key: string): string[] {
  if (!/["' \t]/.test(key)) return key.split(".");
  return (key.match(KEY_PARTS) ?? []).map((part) => part.replace(/^["']|["']$/g, ""));
}

/** smol-toml keeps no positions, so this finds the headers, keys and values in a text that has parsed. */
function walk(text: string, onKey?: KeyVisitor, onScalar?: ScalarVisitor): void {
  const lineAt = lineCounter(text);
  let header: string[] = [];
  let path: string[] = [];
  let inner: string[] = [];
  for (const { 1: table, 2: key, 3: innerKey, 4: value, index } of text.matchAll(TOKEN)) {
    if (innerKey) inner = partsOf(innerKey);
    else if (table || key) {
      if (table) header = partsOf(table);
      path = key ? header.concat(partsOf(key)) : header;
      inner = [];
      for (let length = 1; onKey && length <= path.length; length++)
        onKey(path.slice(0, length), lineAt(index));
    } else if (value && onScalar) {
      const quotes = /^(?:"""|'''|["']|)/.exec(value)?.[0].length ?? 0;
      const wantsMore = onScalar({
        path: inner.length > 0 ? path.concat(inner) : path,
        line: lineAt(index),
        style: quotes === 0 ? "plain" : value[0] === '"' ? "double" : "single",
        typed: value.slice(quotes, value.length - quotes),
        header: inner.length > 0 ? undefined : header,
      });
      if (!wantsMore) return;
    }
  }
}

export const TOML: Format = { name: "toml", parse, visitKeys: (text, _limits, visit) => walk(text, visit) };
