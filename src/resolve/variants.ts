import { isTable, ownValue } from "../shared/values.js";
import { DELETE, replaces } from "./marks.js";
import type { LayerTable } from "./tables.js";

function drops(value: unknown): boolean {
  return value === DELETE || (isTable(value) && replaces(value));
}

/** A variant's tables among a prompt's tables, from where it was last deleted or replaced. */
export function variantTables(tables: readonly LayerTable[], name: string): LayerTable[] {
  const start = tables.findLastIndex(({ variant, values }) => {
    const { variants } = values;
    return (
      variant === undefined && [values, variants, isTable(variants) && ownValue(variants, name)].some(drops)
    );
  });
  return tables.slice(start + 1).filter(({ variant }) => variant === name);
}
