import { isTable, ownValue } from "../shared/values.js";
import type { Contribution } from "./contribution.js";
import { DELETE, replaces } from "./marks.js";

function drops(value: unknown): boolean {
  return value === DELETE || (isTable(value) && replaces(value));
}

/** A variant's tables among a prompt's contributions, from where it was last deleted or replaced. */
export function variantTables(contributions: readonly Contribution[], name: string): Contribution[] {
  const start = contributions.findLastIndex(({ variant, values }) => {
    const { variants } = values;
    return (
      variant === undefined && [values, variants, isTable(variants) && ownValue(variants, name)].some(drops)
    );
  });
  return contributions.slice(start + 1).filter(({ variant }) => variant === name);
}
