import type { Catalog } from "../../resolve/catalog.js";
import type { MergedPrompt } from "../../resolve/layers.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { didYouMean, misspeltOrShortened } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** Kept, since each variant of a prompt asks again. */
const sectionsDefined = new WeakMap<object, string[]>();

/** Front matter may define an environment too, so this can only be judged once a prompt has been read. */
export function* unknownEnv({ name, sections, tables }: MergedPrompt, catalog: Catalog): Warnings {
  const unknown = sections.filter(
    (one) =>
      one !== DEFAULT_SECTION && !catalog.sections.has(one) && !tables.some(({ section }) => section === one),
  );
  if (unknown.length === 0) return;
  const defined = remember(sectionsDefined, catalog.entriesOf(name), () => {
    const defaults = catalog.entriesOf(name).filter(({ section }) => section === DEFAULT_SECTION);
    return [
      ...new Set([
        ...catalog.sections,
        ...defaults.flatMap((entry) => entry.expand()).map(({ section }) => section),
      ]),
    ];
  });
  for (const section of unknown) {
    const alike = misspeltOrShortened(section, defined).filter((other) => other !== DEFAULT_SECTION);
    const remedy = didYouMean(section, alike, "");
    const problem = `No settings are written for the environment "${section}".`;
    if (remedy !== "") yield { code: "PROMPT_UNKNOWN_ENV", problem, remedy, unknownEnv: section };
  }
}
