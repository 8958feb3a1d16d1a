import type { VariableDocument } from "../../load/documents.js";
import { type EnvironmentSetting, placeOfVariable } from "../../resolve/environment-variables.js";
import type { KnownNames } from "../../resolve/known-names.js";
import { joinName, normalizeSegment } from "../../shared/names.js";
import { didYouMean } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** An environment variable that sets nothing. Without a `__`, it may well be meant for another program. */
export function* unmatchedOverride(
  document: VariableDocument,
  setting: EnvironmentSetting | undefined,
  { prompts }: KnownNames,
): Warnings {
  if (setting) return;
  const { variable, key } = document;
  const at = placeOfVariable(document);
  if (key.includes("__")) {
    const near = didYouMean(joinName("", ...key.split("__").slice(0, -1)), prompts, "");
    const problem = `${variable} names no prompt and key, so it is not used.`;
    const remedy = `${near} A variable sets one prompt, never a mixin or what extends it. To set a key for many prompts, put OVERRIDES__ before it.`;
    yield { code: "PROMPT_UNMATCHED", problem, at, remedy: remedy.trim() };
    return;
  }
  const written = `${normalizeSegment(key)}_`;
  if (![...prompts].some((name) => written.startsWith(`${name.replaceAll(".", "_")}_`))) return;
  const problem = `${variable} starts with a prompt's name, but has no "__", so it is not used.`;
  const remedy = "Put two underscores between the parts of the name and before the key.";
  yield { code: "PROMPT_IGNORED", problem, at, remedy };
}
