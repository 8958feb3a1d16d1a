import type { SourceContent } from "../../load/documents.js";
import type { Warnings } from "../rule.js";

/** A store may be empty on purpose, but a misspelt project or a wrong region looks just the same. */
export function* emptySource(name: string, { documents, environments }: SourceContent): Warnings {
  if (documents.length > 0) return;
  const where = environments ? ` for ${environments.join(" or ")}` : "";
  const remedy = "If it should, check its name, letter case included, and where it is read from.";
  yield {
    code: "PROMPT_UNMATCHED",
    problem: `${name}: It holds nothing${where}, so it sets no value.`,
    remedy,
  };
}
