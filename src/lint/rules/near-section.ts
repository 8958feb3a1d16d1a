import type { Catalog } from "../../resolve/catalog.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { nearest, sectionsLike } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** Settings files that have both `prod` and `production`. */
export function* nearSection({ sections }: Catalog): Warnings {
  const usual = [...sections].filter((section) => USUAL_SECTIONS.has(section));
  for (const section of [...sections].filter((candidate) => !USUAL_SECTIONS.has(candidate))) {
    const [meant] = nearest(section, sectionsLike(section, usual));
    if (meant === undefined) continue;
    const problem = `Settings are written for both "${section}" and "${meant}".`;
    const remedy = `If they are one environment, write "${meant}" everywhere.`;
    yield { code: "PROMPT_UNKNOWN_ENV", problem, remedy };
  }
}
