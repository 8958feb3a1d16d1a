import { normalizeSegment } from "../shared/names.js";
import { canonicalJson, isTable, type Table } from "../shared/values.js";
import type { LayerTable } from "./tables.js";

/** The names that stand for one value in two spellings. They are told by their values, as an export keeps no more. */
function twinsIn(variables: Table): [string, string][] {
  return Object.entries(variables).flatMap(([name, value]): [string, string][] => {
    const plain = normalizeSegment(name);
    if (plain === name || !Object.hasOwn(variables, plain)) return [];
    const other = variables[plain];
    const isSame = other === value || canonicalJson(other) === canonicalJson(value);
    return isSame
      ? [
          [name, plain],
          [plain, name],
        ]
      : [];
  });
}

/** A data file is a variable under two spellings, so what a later table sets in one is set in both. */
export function inBothSpellings(tables: readonly LayerTable[]): LayerTable[] {
  const twins = new Map<string, string>();
  return tables.map((table) => {
    const { variables } = table.values;
    if (!isTable(variables)) return table;
    for (const [name, twin] of twinsIn(variables)) twins.set(name, twin);
    const added = Object.entries(variables).flatMap(([name, value]) => {
      const twin = twins.get(name);
      return twin === undefined || Object.hasOwn(variables, twin) ? [] : [[twin, value]];
    });
    if (added.length === 0) return table;
    return { ...table, values: { variables: { ...variables, ...Object.fromEntries(added) } } };
  });
}
