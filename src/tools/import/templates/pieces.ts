import { posix } from "node:path";
import type { Excerpt, Place } from "../place.js";
import type { Source } from "../source.js";

/** A template on its way to Jinja. `layout` writes a list of them. */
export type Piece =
  /** Sent as it is, whatever it looks like. */
  | { readonly kind: "text"; readonly text: string }
  /** A whole `{{ }}`, or a tag that writes something. */
  | { readonly kind: "output"; readonly text: string; readonly hasRoles?: boolean }
  /** A whole tag or comment that writes nothing. If it `isAlone`, it had a line to itself that is not sent. */
  | { readonly kind: "tag"; readonly text: string; readonly isAlone?: boolean }
  /** A marker, or `{% messages %}`. */
  | { readonly kind: "role" | "history"; readonly text: string };

const ROLE_ALIASES = new Map(Object.entries({ model: "assistant", ai: "assistant", human: "user" }));

export const text = (content: string): Piece => ({ kind: "text", text: content });
export const print = (code: string): Piece => ({ kind: "output", text: `{{ ${code} }}` });
export const tag = (code: string, isAlone?: boolean): Piece => ({
  kind: "tag",
  text: `{% ${code} %}`,
  isAlone,
});
export const media = (code: string): Piece => ({ kind: "output", text: `{% media ${code} %}` });
export const history = (code: string): Piece => ({ kind: "history", text: `{% messages ${code} %}` });
export const marker = (role: string): Piece => ({ kind: "role", text: `<|${role}|>` });

export function comment(content: string, isAlone?: boolean): Piece {
  const padded = content.replaceAll("#}", "# }").replace(/^(?!\s)|(?<!\s)$/g, " ");
  return { kind: "tag", text: `{#${padded}#}`, isAlone };
}

export function include(from: Source, target: Source, hasRoles = false): Piece {
  const path = posix.relative(posix.dirname(from.output), target.output);
  return { kind: "output", text: `{% include ${quote(path)} %}`, hasRoles };
}

/** Translates each match of a global pattern. What is between them is text, unless `between` says otherwise. */
export function scan(
  from: Excerpt,
  pattern: RegExp,
  translate: (match: RegExpExecArray, place: Place) => Piece | Piece[],
  between = (rest: Excerpt): Piece[] => [text(rest.text)],
): Piece[] {
  let end = 0;
  const pieces = [...from.text.matchAll(pattern)].flatMap((match) => {
    const before = from.slice(end, match.index);
    end = match.index + match[0].length;
    return [...between(before), translate(match, from.slice(match.index))].flat();
  });
  return [...pieces, ...between(from.slice(end))];
}

/** One expression for pieces of text and values, such as a URL. `codeOf` gives a value's, if it is one. */
export function asExpression(pieces: readonly Piece[], codeOf = printedBy): string | undefined {
  const codes = joined(pieces).map((piece, _, all) => {
    if (piece.kind === "text") return quote(piece.text);
    const code = codeOf(piece);
    // Only members, calls and filters bind more tightly than `~`.
    const isTight = /^[\w.]*(?:\s*\|\s*\w+)*$/.test(
      code?.replace(/"[^"\\]*"|\([^()]*\)|\[[^[\]]*\]/g, "") ?? "",
    );
    return isTight || all.length === 1 ? code : `(${code})`;
  });
  return codes.includes(undefined) ? undefined : codes.join(" ~ ") || '""';
}

/** A Jinja string. Python reads JSON's escapes too. */
export function quote(value: string): string {
  return JSON.stringify(value);
}

/** Stands where something was left out, and fails each render that reaches it, so that no other text is sent. */
export function notImported(what: string): string {
  return `not_imported(${quote(what)})`;
}

/** Reports a part of a template, and returns what takes its place. */
export function lost(place: Place, written: string, problem: string, remedy: string): Piece {
  place.lose(problem, remedy);
  return print(notImported(written));
}

/** The marker for a role of any tool. */
export function roleMarker(place: Place, role: unknown, name?: unknown): Piece[] {
  const written = String(role).toLowerCase();
  const ours = ROLE_ALIASES.get(written) ?? written;
  if (!["system", "developer", "user", "assistant"].includes(ours)) {
    const remedy = "Use another role, or insert the message with {% messages list %}.";
    return [
      marker("user"),
      lost(place, `role ${role}`, `There is no marker for the role "${role}".`, remedy),
    ];
  }
  if (name === undefined || name === null) return [marker(ours)];
  if (/^[\p{L}\p{M}\p{N}_.-]+$/u.test(String(name))) return [marker(`${ours} ${name}`)];
  const remedy = `Choose one, as in <|${ours} ada|>.`;
  place.lose("A speaker's name must be one fixed word, so this one is left out.", remedy);
  return [marker(ours)];
}

/** A value cannot make a marker, so each role that it may name gets a branch. */
export function chosenRole(tests: Readonly<Record<string, string>>, otherwise: readonly Piece[]): Piece[] {
  const branches = Object.entries(tests).flatMap(([role, test], index) => [
    tag(`${index === 0 ? "if" : "elif"} ${test}`),
    marker(role),
  ]);
  return [...branches, tag("else"), ...otherwise, tag("endif")];
}

/** The expression that a piece prints, without a default of nothing. */
export function printedBy(piece: Piece): string | undefined {
  if (piece.kind !== "output") return undefined;
  return /^\{\{-?\s*(.*?)(?: \| default\(""\))?\s*-?\}\}$/s.exec(piece.text)?.[1];
}

/** Such as `if` or `endfor`. It is empty for a piece that is no `{% %}`. */
export function tagName({ kind, text: written }: Piece): string {
  return (kind !== "text" && /^\{%[-+]?\s*(\w+)/.exec(written)?.[1]) || "";
}

export function isAlone(piece: Piece | undefined): boolean {
  return piece?.kind === "tag" && piece.isAlone === true;
}

/** Whether it is a marker or `{% messages %}`. */
export function endsMessage(piece: Piece | undefined): boolean {
  return piece?.kind === "role" || piece?.kind === "history";
}

export function isBlank(piece: Piece): boolean {
  return piece.kind === "text" && piece.text.trim() === "";
}

export function hasRoles(pieces: readonly Piece[]): boolean {
  return pieces.some((piece) => endsMessage(piece) || (piece.kind === "output" && piece.hasRoles));
}

/** The pieces with a marker for `role` before them, unless another message starts before they can write anything. */
export function spokenBy(role: string, pieces: readonly Piece[]): Piece[] {
  const first = pieces.find((piece) =>
    piece.kind === "tag" ? !/^\{(?:#|%[-+]?\s*(?:set|endif)\b)/.test(piece.text) : !isBlank(piece),
  );
  return !first || endsMessage(first) ? [...pieces] : [marker(role), ...pieces];
}

/** Gives what follows each `{% messages %}` a speaker. `roleAfter` gets the pieces before it. */
export function resumed(pieces: readonly Piece[], roleAfter: (before: readonly Piece[]) => string): Piece[] {
  return pieces.reduceRight<Piece[]>((rest, piece, index) => {
    const spoken = piece.kind === "history" ? spokenBy(roleAfter(pieces.slice(0, index)), rest) : rest;
    spoken.unshift(piece);
    return spoken;
  }, []);
}

/** Joins neighbouring texts, and drops empty ones. */
export function joined(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces) {
    const last = result.at(-1);
    if (piece.kind === "text" && last?.kind === "text")
      result[result.length - 1] = text(last.text + piece.text);
    else if (piece.text !== "") result.push(piece);
  }
  return result;
}

/** 1 for a tag that opens a block, -1 for one that closes it, and 0 for all else. */
export function nestingOf(piece: Piece): number {
  const [name, end] = /^(end)?(?:if|for|with|filter)$/.exec(tagName(piece)) ?? [];
  return name === undefined ? 0 : end ? -1 : 1;
}

/** The blank lines around a template, which our files drop, and what is between them. */
export function edgesOf(pieces: readonly Piece[]): [start: string, inner: Piece[], end: string] {
  const inner = joined(pieces);
  const cut = (index: number, edge: RegExp): string => {
    const piece = inner[index];
    if (piece?.kind !== "text") return "";
    inner[index] = text(piece.text.replace(edge, ""));
    return edge.exec(piece.text)?.[0] ?? "";
  };
  const end = cut(inner.length - 1, /\n[ \t\n]*$/);
  return [cut(0, /^[ \t\n]*\n/), joined(inner), end];
}
