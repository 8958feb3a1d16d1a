import type { VariableDocument } from "../../load/documents.js";
import { placeOfVariable } from "../../resolve/environment-variables.js";
import type { Warnings } from "../rule.js";

/** An unset `$X` in a deployment file gives an empty value, which nobody meant. */
export function* emptyOverride(document: VariableDocument, keys: readonly string[]): Warnings {
  if (document.value.trim() !== "") return;
  const problem = `${document.variable} is empty, and makes "${keys.join(".")}" empty.`;
  const remedy = "Unset it, or set it to @str if empty text is meant.";
  yield { code: "PROMPT_TAKEN_AS_WRITTEN", problem, at: placeOfVariable(document), remedy };
}
