import type { Split } from "../runtime/resolved.js";
import { ConfigValueError } from "../shared/errors.js";
import { DEFAULT_SECTION, normalizeSegment } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { compareText } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import { type Cell, liveCells } from "./merge.js";

/** Checks a merged `split` table. Undefined when it is shared, and names a variant that this prompt lacks. */
export function readSplit(
  cell: Cell,
  variants: readonly string[],
  isShared: boolean,
  warn: Warn,
): Split | undefined {
  const arms = new Map<string, number>();
  for (const { key, value, from } of liveCells(cell.children)) {
    const variant = normalizeSegment(key);
    const at = (): ReturnType<typeof from.locate> => from.locate("split");
    if (typeof value !== "number" || !(value >= 0 && Number.isFinite(value))) {
      throw new ConfigValueError(`The share of "${key}" must be a number, 0 or more.`, {
        at: at(),
        remedy: "Write it like this: split = { default = 90, cot = 10 }",
      });
    }
    if (variant !== DEFAULT_SECTION && !variants.includes(variant)) {
      if (isShared) return undefined;
      throw new ConfigValueError(`The split names the variant "${key}", which does not exist.`, {
        at: at(),
        remedy: didYouMean(variant, [DEFAULT_SECTION, ...variants], 'Define it under "variants".'),
      });
    }
    arms.set(variant, value);
  }
  if (![...arms.values()].some((share) => share > 0)) {
    throw new ConfigValueError("A split needs a share above 0.", {
      at: cell.from.locate("split"),
      remedy: 'To turn a split off, write split = "@del".',
    });
  }
  const [[only, share] = []] = arms;
  if (arms.size === 1 && only !== DEFAULT_SECTION && share !== 100) {
    warn("PROMPT_TAKEN_AS_WRITTEN", `Shares are relative, so this split gives "${only}" to every user.`, {
      at: cell.from.locate("split"),
      remedy: `Give the prompt itself a share too, as in split = { default = 90, ${only} = 10 }`,
    });
  }
  const written = liveCells(cell.children).filter(({ from }) => from.layer !== "environment");
  const latest = written.find(({ overrode }) => overrode !== undefined) ?? written.at(-1);
  const kept = written
    .filter(({ from, value }) => value !== 0 && from !== latest?.from)
    .map(({ key }) => key);
  if (latest && kept.length > 0) {
    warn(
      "PROMPT_TAKEN_AS_WRITTEN",
      `This split is merged with another, and keeps its share of: ${kept.join(", ")}.`,
      {
        at: latest.from.locate("split"),
        remedy: 'Give every share here, using 0 to end one, or add "@replace" = true.',
      },
    );
  }
  return [...arms].filter(([, share]) => share > 0).sort(([a], [b]) => compareText(a, b));
}
