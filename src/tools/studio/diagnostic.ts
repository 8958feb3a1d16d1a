import { describeDiagnostic, diagnostics, type Location } from "../../shared/errors.js";
import type { ShownDiagnostic } from "./protocol.js";
import type { Mask } from "./secrets.js";

const EXCERPT_WIDTH = 240;

/** A window on a line. It is masked before it is cut, since half a secret would not be found. */
export function excerptOf({ excerpt, column }: Partial<Location>, mask: Mask): ShownDiagnostic["excerpt"] {
  if (excerpt === undefined) return undefined;
  const text = mask(excerpt);
  const caret = column !== undefined && text === excerpt ? column - 1 : undefined;
  const start = Math.max(0, (caret ?? 0) - (EXCERPT_WIDTH * 2) / 3);
  return {
    text: text.slice(start, start + EXCERPT_WIDTH),
    caret: caret === undefined ? caret : caret - start,
  };
}

/** The parts of a warning, or of anything that was thrown. */
export function shownDiagnostic(
  thrown: unknown,
  mask: Mask,
  severity: ShownDiagnostic["severity"] = "error",
): ShownDiagnostic {
  const message = String((Object(thrown) as Partial<Error>).message ?? thrown);
  const { problem = message, at, remedy } = diagnostics.get(Object(thrown)) ?? {};
  // A render takes the secrets that it has read out of the message, however short, but not out of its parts.
  if (mask(describeDiagnostic(problem, { at, remedy })) !== mask(message))
    return { severity, summary: mask(message), file: at?.file, line: at?.line };
  return {
    severity,
    summary: mask(problem),
    file: at?.file,
    line: at?.line,
    column: at?.column,
    excerpt: at && excerptOf(at, mask),
    remedy: remedy && mask(remedy),
  };
}
