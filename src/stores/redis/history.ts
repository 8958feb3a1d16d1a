import { parseJsonTable } from "../../shared/parse-json.js";
import { isReleaseId } from "./release.js";

/** One change of a project's current release. */
export interface Move {
  readonly id: string;
  readonly action: "publish" | "rollback";
  /** ISO 8601, by the publisher's clock. */
  readonly time: string;
  readonly message: string;
}

/** Undefined for a damaged record, which must not stand in the way of the next publish or rollback. */
export function parseMove(text: string | null): Move | undefined {
  const { id, action, time, message } = parseJsonTable(text ?? "") ?? {};
  const isSound = isReleaseId(id) && typeof time === "string" && typeof message === "string";
  return isSound && (action === "publish" || action === "rollback")
    ? { id, action, time, message }
    : undefined;
}

/**
 * Where a rollback with no id goes. Publishes stack up and rollbacks take them off, so that repeating it
 * goes further back, and never returns to a release that was rolled back.
 */
export function releaseBefore(
  current: string | undefined,
  moves: readonly (Move | undefined)[],
): string | undefined {
  const stack: string[] = [];
  for (const move of moves) {
    const earlier = move?.action === "rollback" ? stack.lastIndexOf(move.id) : -1;
    // Nothing is known of what a damaged record took back.
    if (!move) stack.length = 0;
    else if (earlier === -1) stack.push(move.id);
    else stack.length = earlier + 1;
  }
  return stack.findLast((id) => id !== current);
}
