import { type OnError, orReport, type SettingsDocument } from "../load/documents.js";
import { BUILT_IN_VARIABLES } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, joinName, normalizeSegment } from "../shared/names.js";
import { canonicalJson, isTable, mapValues, type Table } from "../shared/values.js";
import type { Catalog } from "./catalog.js";
import { REPLACE } from "./marks.js";
import { spreadFile, variablesNamedAfter, variablesTable } from "./read-variables.js";
import type { LayerTable, Placement } from "./tables.js";

/**
 * Data files as shared variables. Every prompt sees a file, unless several folders have its name: then each keeps its
 * own. A `variables` file is always for its folder.
 */
export function dataTables({ readings, lint }: Catalog, onError: OnError | undefined): LayerTable[] {
  const files = [...readings].flatMap(([file, { as }]) => (as === "data" || as === "variables" ? file : []));
  const folders = new Map<string, Set<string>>();
  for (const { stem, namespace } of files.filter(({ role }) => role !== "listed" && role !== "included"))
    remember(folders, joinName("", stem), () => new Set()).add(namespace);

  const tablesOf = (file: SettingsDocument): LayerTable[] => {
    const { namespace, section, stem, role, data } = file;
    const isScanned = role === "settings or data";
    const isOnlyOne = isScanned && folders.get(joinName("", stem))?.size === 1;
    const placement: Placement = { layer: "variables", target: isOnlyOne ? "" : namespace, section };
    if (role === "variables") return spreadFile(stem, file, placement, lint);
    const keys = Object.entries(!isScanned && isTable(data) ? data : {});
    let variables = {
      ...variablesNamedAfter(stem, file, lint),
      ...Object.fromEntries(keys.filter(([key]) => !BUILT_IN_VARIABLES.has(key))),
    };
    // It hides the file of its name in an outer folder, and does not merge with that.
    if (isScanned && !isOnlyOne && section === DEFAULT_SECTION)
      variables = mapValues(variables, (value) => (isTable(value) ? { ...value, [REPLACE]: true } : value));
    return [variablesTable(file, { ...placement, variableNames: Object.keys(variables) }, variables)];
  };
  // A `variables` file overrides a data file that gives the same name, and that overrides a listed one, whatever their paths.
  const rank = ({ role }: SettingsDocument): number => ["settings or data", "variables"].indexOf(role);
  return files
    .sort((a, b) => rank(a) - rank(b))
    .flatMap((file) => orReport(onError, () => tablesOf(file)) ?? []);
}

/** A data file is a variable under two spellings, so what a later table sets in one is set in both. */
export function inBothSpellings(tables: readonly LayerTable[]): LayerTable[] {
  const twins = new Map<string, string>();
  const noteTwins = (variables: Table): void => {
    for (const [name, value] of Object.entries(variables)) {
      const plain = normalizeSegment(name);
      if (plain === name || !Object.hasOwn(variables, plain)) continue;
      // They are told by their values, since an export keeps no more.
      if (variables[plain] === value || canonicalJson(variables[plain]) === canonicalJson(value))
        twins.set(name, plain).set(plain, name);
    }
  };
  return tables.map((table) => {
    const { variables } = table.values;
    if (!isTable(variables)) return table;
    noteTwins(variables);
    const added = Object.entries(variables).flatMap(([name, value]) => {
      const twin = twins.get(name);
      return twin === undefined || Object.hasOwn(variables, twin) ? [] : [[twin, value]];
    });
    if (added.length === 0) return table;
    return { ...table, values: { variables: { ...variables, ...Object.fromEntries(added) } } };
  });
}
