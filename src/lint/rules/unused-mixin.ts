import type { Catalog } from "../../resolve/catalog.js";
import { namespacesAround } from "../../shared/names.js";
import { didYouMean } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";

/** Each search for a near name reads all names, so a flood of mistakes gets only this many. */
const MOST_SEARCHES = 50;

export function* unusedMixin(catalog: Catalog): Warnings {
  const parents = [...catalog.contents.parents];
  const used = new Set(parents.flatMap((parent) => [parent, ...namespacesAround(parent)]));
  const unused = catalog.mixins().filter(({ placement }) => !used.has(placement.target));
  for (const [index, { settings, path, placement }] of unused.entries()) {
    const subject = path.join(".");
    const problem = `[${subject}] is no prompt, and nothing extends it, so it is not used.`;
    const remedy = didYouMean(
      placement.target,
      index < MOST_SEARCHES ? catalog.names.prompts : [],
      'If it is config for many prompts, put it under "defaults". If it is for a class, register that before the prompts are first used.',
    );
    yield { code: "PROMPT_UNMATCHED", problem, at: settings.locate(path), remedy, subject };
  }
}
