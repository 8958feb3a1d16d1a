import { BUILT_IN_VARIABLES } from "../shared/keys.js";
import { normalizeSegment } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";
import { type Cells, liveCell } from "./merge.js";

/** Variables, and each nested key by its bare name where no other key, variable or `others` has that name. */
export function flattened(variables: Table, others?: Cells): Table {
  const nested = new Map<string, unknown[]>();
  const visit = (value: unknown): void => {
    if (!isTable(value)) return;
    for (const [key, item] of Object.entries(value)) {
      nested.set(key, [...(nested.get(key) ?? []).slice(0, 1), item]);
      visit(item);
    }
  };
  for (const [name, value] of Object.entries(variables)) {
    // A data file is offered under two spellings of its name, and its keys are no less unique for that.
    const isSecondSpelling =
      name !== normalizeSegment(name) && Object.hasOwn(variables, normalizeSegment(name));
    if (!isSecondSpelling) visit(value);
  }
  const unique = [...nested].flatMap(([key, values]) =>
    values.length === 1 && !BUILT_IN_VARIABLES.has(key) && !liveCell(others, key) ? [[key, values[0]]] : [],
  );
  return { ...Object.fromEntries(unique), ...variables };
}
