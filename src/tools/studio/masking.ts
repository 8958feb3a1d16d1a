import { maskDeep } from "../../runtime/secrets.js";
import { type Diagnostic, describeDiagnostic, diagnostics, type Location } from "../../shared/errors.js";
import type { ContentPart, Message } from "../../shared/messages.js";
import { frozenCopy, kindOf } from "../../shared/values.js";
import type { ShownDiagnostic } from "./protocol.js";

const EXCERPT_WIDTH = 240;

export type Mask = (text: string) => string;
export type Severity = ShownDiagnostic["severity"];

/** A value as masked JSON data. An object of the application's may hold anything, so it is only named. */
export function shownValue(value: unknown, mask: Mask): unknown {
  return frozenCopy(value, (leaf) => {
    if (leaf === null || leaf === undefined || typeof leaf === "boolean") return leaf;
    if (leaf instanceof Date) return leaf.toJSON();
    if (typeof leaf === "object" || typeof leaf === "function") return `(${kindOf(leaf)})`;
    const text = mask(String(leaf));
    return Number.isFinite(leaf) && text === String(leaf) ? leaf : text;
  });
}

export function shownMessage({ role, content, ...rest }: Message, mask: Mask): Message {
  const part = (one: ContentPart): ContentPart => ({ ...maskDeep(one, mask), type: one.type }) as ContentPart;
  return {
    ...(shownValue(rest, mask) as typeof rest),
    role,
    content: typeof content === "string" ? mask(content) : content.map(part),
  };
}

/** A window on a line. It is masked before it is cut, since half a secret would not be found. */
export function excerptOf({ excerpt, column }: Partial<Location>, mask: Mask): ShownDiagnostic["excerpt"] {
  if (excerpt === undefined) return undefined;
  const text = mask(excerpt);
  if (column === undefined || text !== excerpt) return { text: text.slice(0, EXCERPT_WIDTH) };
  const start = Math.max(0, column - 1 - (EXCERPT_WIDTH * 2) / 3);
  return { text: text.slice(start, start + EXCERPT_WIDTH), caret: column - 1 - start };
}

export function shownDiagnostic(
  { problem, at = {}, remedy }: Pick<Diagnostic, "problem" | "remedy"> & { at?: Partial<Location> },
  mask: Mask,
  severity: Severity = "error",
): ShownDiagnostic {
  const { file, line, column } = at;
  const excerpt = excerptOf(at, mask);
  return { severity, summary: mask(problem), file, line, column, excerpt, remedy: remedy && mask(remedy) };
}

/** The parts of a warning, or of anything that was thrown. */
export function shownError(thrown: unknown, mask: Mask, severity?: Severity): ShownDiagnostic {
  const message = String((Object(thrown) as Partial<Error>).message ?? thrown);
  const { problem = message, at, remedy } = diagnostics.get(Object(thrown)) ?? {};
  // A render takes the secrets that it has read out of the message, however short, but not out of its parts.
  const isIntact = mask(describeDiagnostic(problem, { at, remedy })) === mask(message);
  const parts = isIntact
    ? { problem, at, remedy }
    : { problem: message, at: { file: at?.file, line: at?.line } };
  return shownDiagnostic(parts, mask, severity);
}
