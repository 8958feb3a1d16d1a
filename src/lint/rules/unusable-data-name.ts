import type { Settings } from "../../load/documents.js";
import { isVariableName } from "../../resolve/read-variables.js";
import type { Warnings } from "../rule.js";

/** `config.json` cannot be a variable, since `config` is built in. */
export function* unusableDataName({ source }: Settings, name: string): Warnings {
  if (isVariableName(name)) return;
  const problem = `This data file is not used, since a variable cannot be named "${name}".`;
  yield { code: "PROMPT_IGNORED", problem, at: { file: source }, remedy: "Rename the file." };
}
