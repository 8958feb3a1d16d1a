import type { Catalog } from "../../resolve/catalog.js";
import type { Location } from "../../shared/errors.js";
import { DEFAULT_SECTION, keyId, normalizeSegment } from "../../shared/names.js";
import { didYouMean } from "../../shared/suggest.js";
import { isTable, type Table } from "../../shared/values.js";
import type { Warnings } from "../rule.js";

export function variantsChosenIn({ variant, split }: Table): string[] {
  return [variant, ...Object.keys(isTable(split) ? split : {})].filter((one) => typeof one === "string");
}

/** A variant that is chosen for many prompts is passed over by those without it, so a typo would do nothing. */
export function* unknownVariant({ contents, environment }: Catalog): Warnings {
  const variants = new Set([DEFAULT_SECTION, ...contents.all.flatMap(({ variant }) => variant ?? [])]);
  const check = (subject: string, locate: () => Location): Warnings => {
    if (variants.has(normalizeSegment(subject))) return [];
    const problem = `No prompt has the variant "${subject}".`;
    const remedy = didYouMean(subject, variants, 'Define it under a prompt\'s "variants".');
    return [{ code: "PROMPT_UNMATCHED", problem, at: locate(), remedy, subject }];
  };
  for (const { layer, values, locate } of contents.all) {
    if (layer !== "defaults" && layer !== "overrides") continue;
    for (const variant of variantsChosenIn(values))
      yield* check(variant, () => locate(variant === values.variant ? "variant" : "split"));
  }
  for (const { kind, path, document } of environment) {
    if (kind === "overrides" && keyId(path.join()) === "variant" && !document.value.startsWith("@"))
      yield* check(document.value, () => document.at);
  }
}
