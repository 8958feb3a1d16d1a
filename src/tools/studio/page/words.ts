import type { Selection } from "../protocol.js";

export { counted } from "../../../shared/counted.js";

/** In place of a commit: the files without their drafts. No name in git has a space. */
export const AS_SAVED = "as saved";

export function labelOf({ env, variant, ref }: Selection): string {
  return [env, variant, ref].filter(Boolean).join(" · ");
}

/** Text as it is, and anything else as JSON. */
export function plainly(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
