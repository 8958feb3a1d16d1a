import { compileTemplate } from "../../../compiler/compile.js";
import type { Location } from "../../../shared/errors.js";
import { asList, asTable } from "../../../shared/json-schema.js";
import { DEFAULT_LIMITS } from "../../../shared/limits.js";
import { ownValue, type Table } from "../../../shared/values.js";
import { Excerpt } from "../place.js";
import { layout } from "./layout.js";
import { joined, type Piece, scan, text } from "./pieces.js";

const INSIDE = String.raw`(?:"(?:\\[\s\S]|[^"\\])*"|'(?:\\[\s\S]|[^'\\])*'|\{[^{}"']*\}|(?!\{[^{}"']*\})[^"'])*?`;
const RAW = String.raw`(?:\s*\{%-|\{%\+?)\s*(raw|verbatim)\s*(?:-%\}\s*|%\})([\s\S]*?)(?:\s*\{%-|\{%\+?)\s*end\1\s*(?:-%\}\s*|\+?%\})`;
const TAG = new RegExp(String.raw`${RAW}|\{#[\s\S]*?#\}|\{%${INSIDE}%\}|\{\{${INSIDE}\}\}|\{[{%#]`, "g");
const OPTIONS = {
  undefined: "strict",
  trimBlocks: false,
  lstripBlocks: false,
  filters: {},
  limits: DEFAULT_LIMITS,
} as const;

/** Jinja stays as it was written. It is cut into pieces, so that its text can be searched and escaped. */
function pieceOf([whole, , raw]: RegExpExecArray): Piece {
  if (raw !== undefined) return text(raw);
  if (!whole.startsWith("{{")) return { kind: "tag", text: whole };
  return { kind: "output", text: whole.replace(/^(\{\{[-+]?)[ \t]*(.*?)[ \t]*(-?\}\})$/s, "$1 $2 $3") };
}

/** A variable or member that is printed or looped over, perhaps through filters, and has no default. */
const USE =
  /^(\{\{-? |\{%-?\s*for ([\w\s,]+) in\s+)(\w+(?:\.\w+)*)(?=\s*(?:-?[%}]\}$|\|(?!\s*d(?:efault)?\b)))/;

/** Jinja2 prints an absent value as nothing. So each gets a default, unless `known` shows that it is there. */
function lenient(pieces: readonly Piece[], needed: ReadonlySet<string>, known: Table): Piece[] {
  const schemas = new Map(Object.entries(asTable(known.properties)));
  const withDefault = (whole: string, before: string, item: string | undefined, path: string): string => {
    const [name = "", ...keys] = path.split(".");
    const schema = keys.reduce(
      (holder, key) => ownValue(asTable(asTable(holder).properties), key),
      schemas.get(name),
    );
    if (item !== undefined) schemas.set(item.trim(), asTable(schema).items);
    const isThere =
      keys.length > 0
        ? name === "loop" || schema !== undefined
        : !needed.has(name) || asList(known.required).includes(name);
    return isThere ? whole : `${before}${path} | default(${item === undefined ? '""' : "[]"})`;
  };
  return pieces.map((piece) =>
    piece.kind === "text" ? piece : { ...piece, text: piece.text.replace(USE, withDefault) },
  );
}

/** Throws a `TemplateError`, with the line in the source, if it cannot run here. `known` is a schema of the variables. */
export function fromJinja(from: Excerpt, known?: Table): Piece[] {
  const { source } = from;
  const pieces = joined(scan(new Excerpt(source, from.text.replaceAll("\r\n", "\n")), TAG, pieceOf));
  const locate = (line: number): Location => ({ file: source.file, line: from.atLine(line).line() });
  const { reads } = compileTemplate({ text: layout(pieces), locate }, OPTIONS).outline;
  for (const { name } of reads) source.variables.set(name, name);
  if (!known) return pieces;
  if (reads.length > 0)
    from.note(
      "Values print as JSON, not as Python's True, None or ['a']. An absent value without a default is an error.",
      'Pass text where that matters, and add | default("") to what may be absent.',
    );
  const needed = new Set(reads.filter(({ isRequired }) => isRequired).map(({ name }) => name));
  return lenient(pieces, needed, known);
}
