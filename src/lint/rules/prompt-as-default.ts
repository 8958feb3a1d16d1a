import type { KnownNames } from "../../resolve/known-names.js";
import { placeOf, type RawTable } from "../../resolve/raw-table.js";
import { isNamedLikePrompt } from "../../resolve/walk.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** `reply = "Hello"` under a section is a default for every prompt, and not the text of `reply`. */
export function* promptAsDefault(written: RawTable, names: KnownNames): Warnings {
  for (const key of Object.keys(written.table).filter((one) => isNamedLikePrompt(written, one, names))) {
    const problem = `"${key}" is taken as a config key of many prompts, not as the prompt of that name.`;
    const remedy = `For that prompt's text, write ${key}.template. For a config key, write defaults.${key}.`;
    yield takenAsWritten(problem, placeOf(written, key), remedy);
  }
}
