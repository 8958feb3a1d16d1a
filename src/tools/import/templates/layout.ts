import { SPACES } from "../../../runtime/template/whitespace.js";
import { endsMessage, isAlone, joined, nestingOf, type Piece, quote } from "./pieces.js";

/** What Jinja or the search for markers would read. */
const SYNTAX = /\{[{%#]|<\||\|>/g;
/** What a file cannot hold, or a raw block. */
const UNWRITABLE = /(\r|\0|\{%(?=[-+]?\s*endraw)|\p{Surrogate})/u;

const SPACE = new RegExp(`^[${SPACES}]`);

function rawWhereNeeded(text: string): string {
  const found = [...text.matchAll(SYNTAX)];
  const [first, last] = [found[0]?.index, found.at(-1)?.index];
  if (first === undefined || last === undefined) return text;
  // From the word that holds the first to the end of the last, with its closing brackets.
  const start = text.slice(0, first).search(/(?<!\S)\S*$/);
  const end = last + (/^\{[^\n]*?[}%#]\}+|^\S+/.exec(text.slice(last))?.[0].length ?? 0);
  return `${text.slice(0, start)}{% raw %}${text.slice(start, end)}{% endraw %}${text.slice(end)}`;
}

function escaped(text: string, isBeforeTag: boolean): string {
  const parts = text.split(UNWRITABLE);
  const written = parts.map((part, index) => {
    if (index % 2 === 1) return `{{ ${quote(part)} }}`;
    // A last brace would join the tag that follows.
    const raw = rawWhereNeeded(part);
    return isBeforeTag || index < parts.length - 1 ? raw.replace(/\{$/, '{{ "{" }}') : raw;
  });
  return written.join("");
}

const startsWith = (piece: Piece | undefined, start: RegExp): boolean =>
  piece?.kind === "text" && start.test(piece.text);

/**
 * A tag on a line of its own ends in `-%}`, but that would also strip the indentation of the next line. There the tags
 * start with `{%-`, and each takes the line break before it. Returns those tags: all of a run of blocks, or none.
 */
function leadingTags(pieces: readonly Piece[]): Set<number> {
  const leading = new Set<number>();
  const open: boolean[] = [];
  let run: number[] = [];
  let isEven = true;
  for (const [index, piece] of pieces.entries()) {
    const [before, nesting] = [pieces[index - 1], nestingOf(piece)];
    if (nesting > 0) open.push(isAlone(piece));
    else if (piece.kind === "tag" && /^\{% e(?:nd|l)/.test(piece.text))
      isEven &&= open.at(-1) === isAlone(piece);
    if (nesting < 0) open.pop();
    if (isAlone(piece)) {
      run.push(index);
      isEven &&=
        isAlone(before) || before?.kind === "role" || (before?.kind === "text" && before.text.endsWith("\n"));
    }
    if (open.length > 0 || (isAlone(piece) && isAlone(pieces[index + 1]))) continue;
    if (isEven && run.some((at) => startsWith(pieces[at + 1], /^[ \t]/)))
      for (const at of run) leading.add(at);
    [run, isEven] = [[], true];
  }
  return leading;
}

/** Writes pieces as Jinja that gives their text exactly, white space at the ends of a message aside. */
export function layout(given: readonly Piece[]): string {
  const pieces = joined(given);
  const leading = leadingTags(pieces);
  const written: string[] = [];
  for (const [index, piece] of pieces.entries()) {
    const [last, next] = [written.at(-1) ?? "\n", pieces[index + 1]];
    if (piece.kind === "text") {
      const content = endsMessage(pieces[index - 1])
        ? piece.text.replace(/^[ \t]*\n|^[ \t]+/, "")
        : piece.text;
      if (content !== "") written.push(escaped(content, next !== undefined && !endsMessage(next)));
    } else if (endsMessage(piece)) {
      written.push(`${last.endsWith("\n") ? "" : "\n"}${piece.text}\n`);
    } else if (leading.has(index)) {
      // Behind other white space, a dash would take more than the one line break.
      if (/\S\n$/.test(written.slice(-2).join(""))) written.push(`${piece.text.replace(/^../, "$&-")}\n`);
      else written[written.length - 1] = `${last.slice(0, -1)}${piece.text}\n`;
    } else if (isAlone(piece) && next && !endsMessage(next) && !startsWith(next, SPACE)) {
      written.push(`${piece.text.replace(/..$/, "-$&")}\n`);
    } else written.push(piece.text);
  }
  return written.join("");
}
