import type { Catalog } from "../../resolve/catalog.js";
import { lastSegment, namespaceOf } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** Each search reads all names. */
const MOST_SEARCHES = 20;

/** `repyl@production.md` would be a new prompt there, while `reply` keeps its default text. */
export function* nearName(catalog: Catalog): Warnings {
  const { prompts } = catalog.names;
  const lone = catalog.sections.size > 1 ? [...prompts].filter((name) => !catalog.hasDefault(name)) : [];
  for (const name of lone.slice(0, MOST_SEARCHES)) {
    const isNear = (other: string): boolean =>
      namespaceOf(other) === namespaceOf(name) &&
      lastSegment(other).length > 3 &&
      isTypoOf(lastSegment(name), lastSegment(other));
    const meant = [...prompts].find((other) => isNear(other) && catalog.hasDefault(other));
    const [entry] = catalog.entriesOf(name);
    if (meant === undefined || !entry) continue;
    const { section: subject, source: file } = entry;
    const problem = `"${name}" is a new prompt that only "${subject}" has.`;
    yield { code: "PROMPT_UNMATCHED", problem, at: { file }, remedy: `Did you mean "${meant}"?`, subject };
  }
}
