import type { VariableDocument } from "../../load/documents.js";
import type { EnvironmentSetting } from "../../resolve/environment-variables.js";
import type { KnownNames } from "../../resolve/known-names.js";
import { normalizeSegment } from "../../shared/names.js";
import type { Warnings } from "../rule.js";

/** Where a name is both a prompt and a namespace, a variable for a misspelt prompt below it would set config. */
export function* overrideNearPrompt(
  { variable }: VariableDocument,
  setting: EnvironmentSetting | undefined,
  names: KnownNames,
): Warnings {
  if (setting?.kind !== "prompt" || setting.path.length < 2 || !names.isNamespace(setting.target)) return;
  const [key = ""] = setting.path;
  const problem = `In ${variable}, "${key}" is taken as config of "${setting.target}".`;
  const remedy = names.didYouMeanIn(setting.target, normalizeSegment(key));
  if (remedy !== "") yield { code: "PROMPT_TAKEN_AS_WRITTEN", problem, remedy };
}
