import type { Split } from "../runtime/resolved.js";
import { ConfigValueError, withFacts } from "../shared/errors.js";
import { DEFAULT_SECTION, normalizeSegment } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { compareText } from "../shared/values.js";
import type { Lint } from "./lint-stages.js";
import { type Cell, liveCells } from "./merge.js";

/** Checks a merged `split` table. Undefined when it is shared, and names a variant that this prompt lacks. */
export function readSplit(
  cell: Cell,
  variants: readonly string[],
  isShared: boolean,
  lint: Lint,
): Split | undefined {
  const arms = new Map<string, number>();
  for (const { key, value, from } of liveCells(cell.children)) {
    const variant = normalizeSegment(key);
    if (typeof value !== "number" || !(value >= 0 && Number.isFinite(value))) {
      const error = new ConfigValueError(`The share of "${key}" must be a number, 0 or more.`, {
        at: from.locate("split"),
        remedy: "Write it like this: split = { default = 90, cot = 10 }",
      });
      throw withFacts(error, { subject: key });
    }
    if (variant !== DEFAULT_SECTION && !variants.includes(variant)) {
      if (isShared) return undefined;
      const error = new ConfigValueError(`The split names the variant "${key}", which does not exist.`, {
        at: from.locate("split"),
        remedy: didYouMean(variant, [DEFAULT_SECTION, ...variants], 'Define it under "variants".'),
      });
      throw withFacts(error, { subject: key });
    }
    arms.set(variant, value);
  }
  if (![...arms.values()].some((share) => share > 0)) {
    throw new ConfigValueError("A split needs a share above 0.", {
      at: cell.from.locate("split"),
      remedy: 'To turn a split off, write split = "@del".',
    });
  }
  lint("split", cell, arms);
  return [...arms].filter(([, share]) => share > 0).sort(([a], [b]) => compareText(a, b));
}
