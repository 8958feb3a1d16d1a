import type { Cell } from "../../resolve/merge.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** `split = { cot = 10 }` reads like 10%. */
export function* loneShare({ from }: Cell, shares: ReadonlyMap<string, number>): Warnings {
  const [[only, share] = []] = shares;
  if (shares.size !== 1 || only === DEFAULT_SECTION || share === 100) return;
  const problem = `Shares are relative, so this split gives "${only}" to every user.`;
  const remedy = `Give the prompt itself a share too, as in split = { default = 90, ${only} = 10 }`;
  yield takenAsWritten(problem, from.locate("split"), remedy);
}
