import type { SettingsDocument } from "../../load/documents.js";
import { normalizeSection } from "../../shared/names.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** In Dynaconf, `[global]` overrides every environment. */
export function* globalSection(file: SettingsDocument, key: string): Warnings {
  if (normalizeSection(key) !== "global") return;
  const remedy = "To force values on every prompt, use [default.overrides].";
  yield takenAsWritten('"global" is an environment like any other here.', file.locate([key]), remedy);
}
