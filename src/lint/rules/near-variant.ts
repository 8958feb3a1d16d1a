import type { Catalog } from "../../resolve/catalog.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, normalizeSegment } from "../../shared/names.js";
import { didYouMean, misspelt } from "../../shared/suggest.js";
import type { Warnings } from "../rule.js";
import { variantsChosenIn } from "./unknown-variant.js";

/** An environment's table for a misspelt variant would make a new one, and leave the real one as it was. */
export function* nearVariant({ contents: { all } }: Catalog): Warnings {
  const chosen = new Set(all.flatMap(({ values }) => variantsChosenIn(values)).map(normalizeSegment));
  const usual = new Map<string, Set<string>>();
  for (const { target, section, variant } of all)
    if (variant !== undefined && section === DEFAULT_SECTION)
      remember(usual, target, () => new Set()).add(variant);
  for (const { target, section, variant, locate } of all) {
    const known = usual.get(target);
    if (variant === undefined || !known || known.has(variant) || chosen.has(variant)) continue;
    // `b` beside `a`, `v2` beside `v1` and `cot_long` beside `cot` are meant.
    const alike = misspelt(variant, known).filter((other) => Math.abs(other.length - variant.length) < 2);
    const remedy = didYouMean(variant, alike, "");
    const problem = `"${target}" has the variant "${variant}" only in ${section}.`;
    if (remedy !== "") yield { code: "PROMPT_UNMATCHED", problem, at: locate(""), remedy, subject: variant };
  }
}
