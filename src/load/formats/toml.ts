import lazy from "../../shared/lazy.cjs";
import type { Limits } from "../../shared/limits.js";
import { type Format, type KeyVisitor, lineCounter, ParseError } from "./format.js";

function parse(text: string, limits: Limits): unknown {
  const toml = lazy.toml();
  try {
    return toml.parse(text, { maxDepth: limits.depth });
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    const reason = error.message.replace(/^Invalid TOML document: |\n.*/gs, "");
    const limit = reason.includes("excessively nested") ? "depth" : undefined;
    throw new ParseError(reason, { line: error.line, column: error.column }, { limit, cause: error });
  }
}

const QUOTED = String.raw`"(?:[^"\\\n]|\\.)*"|'[^'\n]*'`;
const KEY_PART = String.raw`[\w-]+|${QUOTED}`;
const KEY = String.raw`(?:${KEY_PART})(?:[ \t]*\.[ \t]*(?:${KEY_PART}))*`;
const MULTI_LINE = String.raw`"""(?:[^\\]|\\[^])*?"{3,5}|'''[^]*?'{3,5}`;
const TOKEN = new RegExp(
  String.raw`^[ \t]*(?:\[+[ \t]*(?<table>${KEY})[ \t]*\]+[ \t]*(?=#|$)|(?<key>${KEY})[ \t]*=)|${MULTI_LINE}|${QUOTED}|#.*`,
  "gm",
);

/** smol-toml keeps no positions, so this finds the headers and keys that start a line outside any string. */
function visitKeys(text: string, _limits: Limits, visit: KeyVisitor): void {
  const lineAt = lineCounter(text);
  const partsOf = (key: string): string[] =>
    (key.match(new RegExp(KEY_PART, "g")) ?? []).map((part) => part.replace(/^["']|["']$/g, ""));
  let table: string[] = [];
  for (const { groups, index } of text.matchAll(TOKEN)) {
    if (groups?.table !== undefined) table = partsOf(groups.table);
    else if (groups?.key === undefined) continue;
    const path = [...table, ...partsOf(groups.key ?? "")];
    for (let length = 1; length <= path.length; length++) visit(path.slice(0, length), lineAt(index));
  }
}

export const TOML: Format = { name: "toml", parse, visitKeys };
