import { compileTemplate } from "../../../compiler/compile.js";
import { DEFAULT_LIMITS } from "../../../shared/limits.js";
import type { Excerpt } from "../source.js";
import { layout } from "./layout.js";
import { joined, type Piece, text } from "./pieces.js";

const INSIDE = String.raw`(?:"(?:\\[\s\S]|[^"\\])*"|'(?:\\[\s\S]|[^'\\])*'|\{[^{}"']*\}|(?!\{[^{}"']*\})[^"'])*?`;
const RAW = String.raw`(?:\s*\{%-|\{%\+?)\s*raw\s*(?:-%\}\s*|%\})([\s\S]*?)(?:\s*\{%-|\{%\+?)\s*endraw\s*(?:-%\}\s*|\+?%\})`;
const TAG = new RegExp(String.raw`${RAW}|\{#[\s\S]*?#\}|\{%${INSIDE}%\}|\{\{${INSIDE}\}\}|\{[{%#]`, "g");
const OPTIONS = {
  undefined: "strict",
  trimBlocks: false,
  lstripBlocks: false,
  filters: {},
  limits: DEFAULT_LIMITS,
} as const;

/** Jinja stays as it was written. It is cut into pieces, so that its text can be searched and escaped. */
export function splitJinja(template: string): Piece[] {
  const pieces: Piece[] = [];
  let end = 0;
  for (const { 0: whole, 1: raw, index } of template.matchAll(TAG)) {
    pieces.push(text(template.slice(end, index)));
    if (raw !== undefined) pieces.push(text(raw));
    else
      pieces.push({ kind: whole.startsWith("{{") ? "output" : "tag", text: whole.replaceAll("\r\n", "\n") });
    end = index + whole.length;
  }
  return joined([...pieces, text(template.slice(end))]);
}

/**
 * Throws a `TemplateError` with the line in the source, if our Jinja cannot run it. The variables that `mayBeAbsent`
 * print as nothing and loop zero times, as with Jinja2's default.
 */
export function fromJinja(from: Excerpt, mayBeAbsent: (name: string) => boolean = () => false): Piece[] {
  const { source } = from;
  const pieces = splitJinja(from.text.replaceAll("\r\n", "\n"));
  const locate = (line: number) => ({ file: source.file, line: from.lineAt(line) });
  const { reads } = compileTemplate({ text: layout(pieces), locate }, OPTIONS).outline;
  const needed = new Set(reads.filter(({ isRequired }) => isRequired).map(({ name }) => name));
  for (const { name } of reads) source.variables.set(name, name);
  const lenient = (whole: string, before: string, name: string): string =>
    needed.has(name) && mayBeAbsent(name)
      ? `${before}${name} | default(${before.includes("%") ? "[]" : '""'})`
      : whole;
  return pieces.map((piece) => {
    if (piece.kind === "text") return piece;
    const spaced = piece.text.replace(/^(\{\{[-+]?)[ \t]*([\s\S]*?)[ \t]*(-?\}\})$/, "$1 $2 $3");
    const use = /^(\{\{-? |\{%-?\s*for [\w\s,]+ in\s+)(\w+)(?=\s*(?:-?[%}]\}$|\|(?!\s*d(?:efault)?\b)))/;
    return { ...piece, text: spaced.replace(use, lenient) };
  });
}
