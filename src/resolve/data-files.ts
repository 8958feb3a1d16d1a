import { type OnError, orReport, type SettingsDocument } from "../load/documents.js";
import { BUILT_IN_VARIABLES } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION, joinName } from "../shared/names.js";
import { isTable, mapValues, type Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import { REPLACE } from "./marks.js";
import { literalTable } from "./raw-table.js";
import { spreadFile, variablesNamedAfter } from "./read-variables.js";
import type { Entry, LayerTable, Placement } from "./tables.js";

function tablesOf(document: SettingsDocument, warn: Warn): LayerTable[] {
  const { namespace, section, stem } = document;
  const placement: Placement = { layer: "variables", target: namespace, section };
  if (document.role === "variables") return spreadFile(stem, document, placement, warn);
  const keys =
    document.role !== "settings or data" && isTable(document.data) ? Object.entries(document.data) : [];
  const variables = {
    ...variablesNamedAfter(stem, document, warn),
    ...Object.fromEntries(keys.filter(([key]) => !BUILT_IN_VARIABLES.has(key))),
  };
  return [literalTable(document, { ...placement, variableNames: Object.keys(variables) }, { variables })];
}

/**
 * Data files as shared variables. Every prompt sees a file, unless several folders have its name: then each keeps its
 * own. A `variables` file is always for its folder.
 */
export function dataEntries(documents: readonly SettingsDocument[], warn: Warn, onError?: OnError): Entry[] {
  const folders = new Map<string, Set<string>>();
  for (const { stem, namespace } of documents.filter(({ role }) => role !== "listed" && role !== "included"))
    remember(folders, joinName("", stem), () => new Set()).add(namespace);
  const placed = (document: SettingsDocument, table: LayerTable): LayerTable => {
    if (document.role !== "settings or data") return table;
    if (folders.get(joinName("", document.stem))?.size === 1) return { ...table, target: "" };
    if (document.section !== DEFAULT_SECTION) return table;
    const alone = (value: unknown): unknown => (isTable(value) ? { ...value, [REPLACE]: true } : value);
    return {
      ...table,
      values: { variables: mapValues(table.values.variables as Table, alone) },
    };
  };
  // A `variables` file overrides a data file that gives the same name, and that overrides a listed one, whatever their paths.
  const rank = ({ role }: SettingsDocument): number => ["settings or data", "variables"].indexOf(role);
  return documents
    .toSorted((a, b) => rank(a) - rank(b))
    .flatMap((document) =>
      (orReport(onError, () => tablesOf(document, warn)) ?? []).map((table) => placed(document, table)),
    )
    .map((table) => {
      const { values: _values, locate: _locate, ...entry } = table;
      return { ...entry, expand: () => [table] };
    });
}
