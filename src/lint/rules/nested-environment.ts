import { type RawTable, sectionWithin } from "../../resolve/raw-table.js";
import { DEFAULT_SECTION, normalizeSection } from "../../shared/names.js";
import type { Warnings } from "../rule.js";

/** A table for one environment inside a table for another. */
export function* nestedEnvironment({ settings, path, placement }: RawTable, name: string): Warnings {
  if (sectionWithin(placement.section, normalizeSection(name)) !== undefined) return;
  const problem = `"${name}" is not used, as it stands inside "${placement.section}".`;
  const remedy = `Move it to the ${DEFAULT_SECTION} section.`;
  yield { code: "PROMPT_IGNORED", problem, at: settings.locate(path), remedy };
}
