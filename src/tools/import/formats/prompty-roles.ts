import type { Excerpt, Place } from "../place.js";
import { freeName } from "../source.js";
import {
  asExpression,
  chosenRole,
  history,
  isAlone,
  isBlank,
  joined,
  lost,
  marker,
  media,
  nestingOf,
  type Piece,
  printedBy,
  resumed,
  roleMarker,
  spokenBy,
  tag,
  tagName,
  text,
} from "../templates/pieces.js";

/** The usual loop over a conversation, without its white space and its defaults of nothing. */
const HISTORY_LOOP =
  /^\{%for(\w+?)in([\w.]+(?:\|default\(\[\]\))?)%\}\n\{\{\1\.role\}\}:\n\{\{\1\.content\}\}\n\{%endfor%\}\n?$/;

interface Dialect {
  readonly isVersion1: boolean;
  /** The kind of each input, such as `thread` or `image`. */
  readonly kinds: ReadonlyMap<string, unknown>;
}

function linesOf(pieces: readonly Piece[]): Piece[][] {
  const lines: Piece[][] = [[]];
  for (const piece of joined(pieces)) {
    for (const part of piece.kind === "text" ? piece.text.split(/(?<=\n)/).map(text) : [piece]) {
      lines.at(-1)?.push(part);
      if ((part.kind === "text" && part.text.endsWith("\n")) || isAlone(part)) lines.push([]);
    }
  }
  return lines;
}

/** The text of pieces, with a NUL for each that is no text. */
const outlineOf = (pieces: readonly Piece[]): string =>
  pieces.map((piece) => (piece.kind === "text" ? piece.text : "\0")).join("");

/** The lines that may be rendered as one with another, mostly since `{%-` or `-%}` strips the break between them. */
function gluedLines(lines: readonly Piece[][]): Set<number> {
  const pieces = lines.flatMap((line, index) => line.map((piece) => ({ ...piece, index })));
  const isStripped = (at: number, step: number): boolean => {
    let piece = pieces[at + step];
    for (let far = at + step; piece && isBlank(piece); piece = pieces[far]) far += step;
    return piece !== undefined && piece.kind !== "text" && (step < 0 ? /-..$/ : /^..-/).test(piece.text);
  };
  const glued = new Set<number>();
  /** For each block, a line that is unfinished at one of its tags. A render can jump from there to its others. */
  const unfinishedIn = new Map<unknown, number | undefined>();
  // Twice, since a loop goes back to its start.
  for (const _ of [1, 2]) {
    const blocks: number[] = [];
    let unfinished: number | undefined;
    for (const [at, piece] of pieces.entries()) {
      if (nestingOf(piece) > 0) blocks.push(at);
      if (nestingOf(piece) !== 0 || /^el/.test(tagName(piece))) {
        if (tagName(piece) !== "if") unfinished ??= unfinishedIn.get(blocks.at(-1));
        unfinishedIn.set(blocks.at(-1), unfinished ?? unfinishedIn.get(blocks.at(-1)));
      } else if (piece.kind !== "tag" && !isBlank(piece)) {
        if (unfinished !== undefined && unfinished !== piece.index) glued.add(unfinished).add(piece.index);
        unfinished = piece.index;
      }
      if (nestingOf(piece) < 0) blocks.pop();
      if (piece.text.endsWith("\n") && !isStripped(at, 1) && !(isBlank(piece) && isStripped(at, -1)))
        unfinished = undefined;
    }
  }
  return glued;
}

/** Version 1 sends `![alt](url)` as an image. */
function withImages(place: Place, line: readonly Piece[]): Piece[] {
  const values = line.filter(({ kind }) => kind !== "text");
  const restore = (part: string): Piece[] =>
    part.split(/(\0)/).map((one) => (one === "\0" ? (values.shift() as Piece) : text(one)));
  const parts = outlineOf(line).split(/(!\[[^\]]*\])\(([^)"]*)\)/);
  return parts.flatMap((part, index) => {
    const isUrl = index % 3 === 2;
    const pieces = joined(restore(isUrl ? part.trim().replace(/ .*/, "") : part));
    if (!isUrl) return index % 3 === 0 ? pieces : [];
    const url = asExpression(pieces);
    if (url && /^(?:http|data|\0)/.test(part.trim())) return media(url);
    const problem = "This image is a local file, which a template cannot read.";
    return lost(place, "an image", problem, "Pass it as a data: URL to {% media %}.");
  });
}

/** Prompty finds its role lines after rendering. Here they are found in the template, where no value can make one. */
export function withRoles(from: Excerpt, pieces: readonly Piece[], { isVersion1, kinds }: Dialect): Piece[] {
  const roles = isVersion1 ? "system|user|assistant|function|tools" : "system|user|assistant|developer";
  const roleLine = new RegExp(String.raw`^\s*#?\s*(${roles})(?:\[(\w+\s*=[^\]]*)\])?\s*:\s*$`, "i");
  const markerFor = (written: string, place: Place): Piece[] => {
    const [, role, attributes = ""] = roleLine.exec(written) ?? [];
    const pairs = [...attributes.matchAll(/(\w+)\s*=\s*"?([^",]*)/g)];
    if (pairs.some(([, key]) => key !== "name"))
      place.note("A role's attributes other than its name are left out.", "Keep them in your code.");
    return roleMarker(place, role, pairs.find(([, key]) => key === "name")?.[2]?.trim());
  };

  const convert = (line: readonly Piece[], place: Place): Piece[] => {
    const shown = line.filter((piece) => piece.kind !== "tag" && !isBlank(piece));
    const whole = outlineOf(shown);
    /** Puts `by` in the place of what the line shows, and keeps its tags. */
    const replaced = (by: (piece: Piece) => Piece[]): Piece[] =>
      line.flatMap((piece) => (shown.includes(piece) ? by(piece) : isBlank(piece) ? [] : piece));
    const once = (by: Piece[]): Piece[] => replaced((piece) => (piece === shown[0] ? by : []));
    if (shown.length > 0 && shown.every((piece) => piece.kind === "text" && roleLine.test(piece.text)))
      return replaced((piece) => markerFor(piece.text, place));
    if (roleLine.test(whole)) return once(markerFor(whole, place));
    if (isVersion1 && whole.trim() === "![thread]") return once([history("thread or []")]);
    const role = shown.map(printedBy).find((code) => code !== undefined);
    if (role !== undefined && /role/i.test(role) && /^\s*#?\s*\0\s*:\s*$/.test(whole)) {
      const subject = /^[\w.[\]"']+$/.test(role) ? role : `(${role})`;
      const speaker = freeName("speaker", (name) => from.source.text.includes(name));
      const names = ["user", "assistant", "system", ...(isVersion1 ? [] : ["developer"])];
      const tests = Object.fromEntries(names.map((name) => [name, `${speaker} == "${name}"`]));
      const bare = shown.map((piece) =>
        piece.kind === "text" ? text(piece.text.replace(/\n$/, "")) : piece,
      );
      return once([
        tag(`set ${speaker} = ${subject} | default("") | lower`, true),
        ...chosenRole(tests, bare),
        text("\n"),
      ]);
    }
    return (isVersion1 && whole.includes("![") ? withImages(place, line) : line).map((piece) => {
      const name = printedBy(piece) ?? "";
      if (kinds.get(name) === "thread") return history(`${name} or []`);
      return ["image", "file", "audio"].includes(kinds.get(name) as string) ? media(name) : piece;
    });
  };

  const lines = linesOf(pieces);
  const written = lines.map((line) => line.map((piece) => piece.text).join(""));
  /** The list of a history loop that starts at this line. Text after the loop would go on its last message. */
  const historyAt = (index: number): string | undefined => {
    const loop = written
      .slice(index, index + 4)
      .join("")
      .replace(/ \| default\(""\)|[ \t]/g, "");
    const list = HISTORY_LOOP.exec(loop)?.[2];
    const next = list && written.slice(index + 4).find((line) => line.trim() !== "");
    return next === undefined || roleLine.test(next) ? list?.replace("|default([])", " or []") : undefined;
  };
  const glued = gluedLines(lines);
  let [number, skipTo] = [1, 0];
  const converted = lines.flatMap((line, index) => {
    const list = historyAt(index);
    if (list) skipTo = index + 4;
    // Prompty lets a message of the list be the system's.
    const inLoop = list ? [history(`${list} trusted`)] : [];
    const result = index < skipTo ? inLoop : convert(line, from.atLine(number));
    if (glued.has(index) && result.some(({ kind }) => kind === "role"))
      from
        .atLine(number)
        .note(
          "A tag may join this role line to other text, and then Prompty sends it as text. Here it always starts a message.",
          "Check that a message should start here.",
        );
    for (const piece of line) number += piece.text.split("\n").length - 1 + Number(isAlone(piece));
    return result;
  });
  const lastRole = (before: readonly Piece[]): string =>
    (before.findLast(({ kind }) => kind === "role") ?? marker("system")).text.slice(2, -2);
  // A template that extends another writes nothing of its own outside its blocks.
  const isChild = converted.some((piece) => tagName(piece) === "extends");
  return resumed(isChild ? converted : spokenBy("system", converted), lastRole);
}
