import type { Catalog } from "../../resolve/catalog.js";
import { joinName } from "../../shared/names.js";
import { isTable } from "../../shared/values.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** Where a name is both a prompt and a namespace, a misspelt prompt below it would be taken for config. */
export function* promptAsConfig({ names, tables }: Catalog): Warnings {
  for (const { role, settings, path, table, placement } of [...tables.values()].flat()) {
    if (role !== "prompt" || !names.isNamespace(placement.target)) continue;
    for (const key of Object.keys(table).filter((candidate) => isTable(table[candidate]))) {
      const problem = `"${key}" is taken as config of "${placement.target}".`;
      const remedy = names.didYouMeanIn(placement.target, joinName("", key));
      if (remedy !== "") yield takenAsWritten(problem, settings.locate([...path, key]), remedy);
    }
  }
}
