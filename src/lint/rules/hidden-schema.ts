import type { SourceContent } from "../../load/documents.js";
import { unlessBroken } from "../../runtime/reach.js";
import { withoutVaryingDefaults } from "../../runtime/schema/varying-default.js";
import type { Schemas } from "../../runtime/snapshot.js";
import { canonicalJson } from "../../shared/values.js";
import type { Warnings } from "../rule.js";

/** A schema that is defined here wins over a release's, so a published change to it would be lost without a word. */
export function* hiddenSchema(source: string, content: SourceContent, schemas: Schemas): Warnings {
  for (const [name, published] of Object.entries(content.schemas ?? {})) {
    const used = unlessBroken(() => schemas.find(name)?.stable);
    if (used === undefined || canonicalJson(used) === canonicalJson(withoutVaryingDefaults(published)))
      continue;
    const problem = `${source}: Its schema "${name}" differs from the one here, which is used.`;
    const remedy = "Deploy the same schema here, or remove it here to follow the source.";
    yield { code: "PROMPT_IGNORED", problem, remedy };
  }
}
