import type { SettingsDocument } from "../../load/documents.js";
import { isModelSetting } from "../../shared/keys.js";
import { DEFAULT_SECTION, keyId } from "../../shared/names.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** A value at the top of a file is dropped from settings, and is a variable in data. */
export function* outsideSection(file: SettingsDocument, key: string, isData: boolean): Warnings {
  if (!isData) {
    const remedy =
      file.tier === "secret"
        ? `Move it under [${DEFAULT_SECTION}.secrets].`
        : `Move it under [${DEFAULT_SECTION}] if it is config for every prompt, or [${DEFAULT_SECTION}.variables] if it is data.`;
    const problem = `"${key}" stands outside any section, and is not used.`;
    yield { code: "PROMPT_IGNORED", problem, at: file.locate([key]), remedy };
  } else if (isModelSetting(keyId(key))) {
    const problem = `"${key}" stands outside any section, so it is a variable and not config.`;
    const remedy = `If it is config for every prompt, move it under [${DEFAULT_SECTION}].`;
    yield takenAsWritten(problem, file.locate([key]), remedy);
  }
}
