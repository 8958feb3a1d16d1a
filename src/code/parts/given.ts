import { ConfigValueError } from "../../shared/errors.js";
import type { Part } from "./types.js";

/** The parts that a call such as `user(…)` means. Numbers and lists are parts, so two habits would garble the text. */
export function partsGiven(given: readonly Part[]): readonly Part[] {
  const [first, index, list] = given;
  if (Array.isArray(first) && "raw" in first) {
    throw new ConfigValueError("A section or a message is not a template tag.", {
      remedy: "Put brackets around the string: user(`…`).",
    });
  }
  // `items.map(p.item)` also passes the index and the whole list.
  const isMapped =
    given.length === 3 && typeof index === "number" && Array.isArray(list) && list[index] === first;
  return isMapped ? given.slice(0, 1) : given;
}
