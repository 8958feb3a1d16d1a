import type { Catalog } from "../../resolve/catalog.js";
import { envsNamedBy } from "../../runtime/validators/validator.js";
import { USUAL_SECTIONS } from "../../shared/keys.js";
import { DEFAULT_SECTION, sectionsOf } from "../../shared/names.js";
import { didYouMean, sectionsLike } from "../../shared/suggest.js";
import type { Usage, Warnings } from "../rule.js";

/** `prod` in front matter or a validator, beside `production`, would never apply. */
export function* nearEnv({ sections, contents }: Catalog, { baseEnv, validators }: Usage): Warnings {
  const inUse = new Set([...sections, ...sectionsOf(baseEnv)]);
  const written = new Map(contents.all.map((table) => [table.section, table]));
  const usual = [...USUAL_SECTIONS].filter(
    (name) => name !== DEFAULT_SECTION && (inUse.has(name) || written.has(name)),
  );
  for (const env of new Set([...written.keys(), ...envsNamedBy(validators)])) {
    if (inUse.has(env) || USUAL_SECTIONS.has(env)) continue;
    const remedy = didYouMean(env, sectionsLike(env, usual), "");
    if (remedy === "") continue;
    const at = written.get(env)?.locate("");
    const problem = `${at ? "This" : "A validator"} is for the environment "${env}", which no settings file has.`;
    yield { code: "PROMPT_UNKNOWN_ENV", problem, at, remedy };
  }
}
