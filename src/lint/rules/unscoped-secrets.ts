import type { Catalog } from "../../resolve/catalog.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { takenAsWritten, type Warnings } from "../rule.js";

const ENVIRONMENT_WORDS = new Set(["prod", "prd", "live", "dev", "stage", "stg", "qa", "uat"]);

/** Only a usual name scopes a secrets file. With another, live keys would reach every environment unnoticed. */
export function* unscopedSecrets({ sections, readings }: Catalog): Warnings {
  for (const [document, { roots }] of readings) {
    const [, word = ""] = /\.secrets\.([^./]+)\.[^/]+$/.exec(document.source.toLowerCase()) ?? [];
    const isEnvironment = ENVIRONMENT_WORDS.has(word) || (sections.has(word) && word !== DEFAULT_SECTION);
    const root = roots.find(({ section }) => section === DEFAULT_SECTION);
    if (!isEnvironment || !root) continue;
    const problem = `These secrets apply in every environment, not only in "${word}".`;
    const remedy = `Put them under their environment's section, in place of [${DEFAULT_SECTION}].`;
    yield takenAsWritten(problem, document.locate(root.path), remedy);
  }
}
