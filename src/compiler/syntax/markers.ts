import type { CompileWarning } from "../../runtime/template/contract.js";
import { EngineError } from "../../runtime/template/engine-error.js";
import { lazyPattern } from "../../runtime/template/pattern.js";
import { nearest } from "../../shared/suggest.js";

/** A role marker, with the offsets of its whole line. */
interface Marker {
  readonly role: string;
  /** The speaker's, as in `<|user ada|>`. */
  readonly name: string | undefined;
  readonly start: number;
  readonly end: number;
}

const ROLES = ["system", "developer", "user", "assistant"];
const FOREIGN_ROLES = ["tool", "function", "human", "ai", "model", "bot"];
const MARKER = lazyPattern(
  () => new RegExp(`^<\\|(${ROLES.join("|")})(?:[ \\t]+([\\p{L}\\p{M}\\p{N}_.-]+))?\\|>$`, "u"),
);
const MARKER_LIKE = /^<\|\s*\/?([a-z]+)(?:[\s:][^|]*)?\|>$/i;
const HALF_MARKER = new RegExp(`^<(?:\\|(?:${ROLES.join("|")})[>|]|(?:${ROLES.join("|")})\\|>)$`);
const MARKER_START = /<[a-z]{0,9}\|/g;
const STARTS_LIKE_MARKER = new RegExp(`^<\\|(?:${ROLES.join("|")}|\\s*\\{[{%][^>]*)\\|>`);
/** After a whole sentence or a value, unlike `Say <|user|>`. */
const ENDS_WITH_MARKER = new RegExp(`(?<=[.!?}] *)<\\|(?:${ROLES.join("|")})\\|>$`);
/** Also the part of one that began on an earlier line, or goes on to a later one. */
const SILENT_TAGS = /\{%.*?(?:%\}|$)|\{#.*?(?:#\}|$)|^[^{]*?[%#]\}/g;
const LONGEST_MARKER_LINE = 1000;
const AS_TEXT = "To send it as text, put it between {% raw %} and {% endraw %}.";

function resemblesRole(word: string): boolean {
  if (FOREIGN_ROLES.includes(word.toLowerCase())) return true;
  return nearest(word, ROLES).some(
    (role) => role[0] === word[0]?.toLowerCase() && word.length <= role.length + 1,
  );
}

/**
 * Refuses a line that was surely meant as a marker, and returns a warning about one that may have been.
 * A model's own tokens, like `<|im_end|>`, are text.
 */
function checkNearMarker(line: string, offset: number): CompileWarning | undefined {
  const stretches = line.split(SILENT_TAGS).flatMap((stretch) => stretch.trim() || []);
  if (stretches.length > 0 && stretches.every((stretch) => MARKER().test(stretch))) {
    throw new EngineError(
      `The marker ${stretches[0]} shares its line with a tag.`,
      `Give it a line of its own. ${AS_TEXT}`,
      offset,
    );
  }
  const bare = line.replace(SILENT_TAGS, "").trim();
  const word = MARKER_LIKE.exec(bare)?.[1];
  if (HALF_MARKER.test(bare) || (word !== undefined && resemblesRole(word))) {
    throw new EngineError(
      `${bare} is not a role marker.`,
      `Write ${ROLES.map((role) => `<|${role}|>`).join(", ")}, or one of them with a fixed one-word name, as in <|user ada|>. Other messages come from {% messages list %}. ${AS_TEXT}`,
      offset,
    );
  }
  const [start] = STARTS_LIKE_MARKER.exec(bare) ?? ENDS_WITH_MARKER.exec(bare) ?? [];
  if (start === undefined) return undefined;
  const remedy = start.includes("{")
    ? "A value cannot choose a role: insert the messages with {% messages list %}."
    : "A marker needs a line of its own.";
  const problem = `${start} is sent as text here, and starts no message.`;
  return { problem, remedy: `${remedy} ${AS_TEXT}`, offset };
}

/** The markers in one stretch of plain text. Lines are judged as written, before any white space is stripped. */
export function markersIn(text: string, from: number, to: number, warnings: CompileWarning[]): Marker[] {
  const markers: Marker[] = [];
  for (const { index } of text.slice(from, to).matchAll(MARKER_START)) {
    const offset = from + index;
    const earlier = text.slice(Math.max(0, offset - LONGEST_MARKER_LINE), offset);
    const before = earlier.slice(earlier.lastIndexOf("\n") + 1);
    const after = text.slice(offset, offset + LONGEST_MARKER_LINE).split("\n", 1)[0] ?? "";
    if (before.length + after.length >= LONGEST_MARKER_LINE) continue;
    const line = (before + after).trim();
    const [, role, name] = MARKER().exec(line) ?? [];
    if (role === undefined) {
      const warning = checkNearMarker(line, offset);
      // The first says it all, in a template that writes out a model's own chat format.
      if (warning && warnings.length === 0) warnings.push(warning);
      continue;
    }
    markers.push({ role, name, start: offset - before.length, end: Math.min(to, offset + after.length + 1) });
  }
  return markers;
}
