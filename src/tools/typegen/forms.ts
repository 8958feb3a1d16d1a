import type { Snapshot } from "../../manager/snapshot.js";
import { allContributions } from "../../resolve/contribution.js";
import type { Prepared } from "../../runtime/prepared.js";
import { DEFAULT_SECTION } from "../../shared/names.js";

/** Each prompt, sorted by name, as it is in every environment and variant where it has a template. */
export function formsOfPrompts(snapshot: Snapshot): Map<string, Prepared[]> {
  const { catalog } = snapshot.library.stack;
  const contributions = allContributions(snapshot.entries(), (error) => {
    throw error;
  });
  const sections = [...catalog.sections, ...contributions.map(({ section }) => section)].sort();
  const editions = [...new Set([DEFAULT_SECTION, ...sections])].map((env) => snapshot.edition(env));
  const formsOf = (name: string): Prepared[] =>
    editions
      .filter((edition) => edition.has(name))
      .flatMap((edition) =>
        [DEFAULT_SECTION, ...edition.prepare(name).resolved.variants].map((one) =>
          edition.prepare(name, one),
        ),
      )
      .filter(({ resolved }) => resolved.template !== undefined);
  return new Map([...catalog.names.prompts].sort().map((name) => [name, formsOf(name)]));
}
