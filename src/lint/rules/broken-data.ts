import type { Document } from "../../load/documents.js";
import { diagnosticOf } from "../../shared/errors.js";
import type { Warnings } from "../rule.js";

export function* brokenData(documents: readonly Document[]): Warnings {
  for (const document of documents) {
    if (document.kind !== "skipped" || !document.broken) continue;
    const { problem, at, remedy } = diagnosticOf(document.broken.error);
    yield {
      code: "PROMPT_BROKEN_DATA",
      problem: `${problem} A prompt that uses this file fails.`,
      at,
      remedy: `${remedy} If no prompt needs the file, list it in the option "ignore".`,
    };
  }
}
