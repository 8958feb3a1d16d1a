import { keyId } from "../shared/names.js";
import { frozenCopy, isTable, ownValue } from "../shared/values.js";
import { DELETE, MERGE, REPLACE, replaces } from "./marks.js";
import type { LayerTable } from "./tables.js";

/** A merged value, with the record of how it came to be. Marks that met nothing stay, so merged cells compose. */
export interface Cell {
  /** The first spelling of its key. */
  readonly key: string;
  /** For anything but a table. */
  readonly value?: unknown;
  /** For a table. */
  readonly children?: Cells;
  /** The table drops whatever lies under all that was merged. */
  readonly replaces?: boolean;
  readonly from: LayerTable;
  readonly secret: boolean;
  readonly overrode: Cell | undefined;
}

export type Cells = ReadonlyMap<string, Cell>;

const NO_CELLS: Cells = new Map();

/** The maps that this merge has made itself, and so need not copy again for each table. */
type Fresh = Set<Cells>;

/** What `"@merge"` stands for. A lone value, such as `stop = "END"`, counts as a list of one. */
function asItems({ value, children }: Cell): unknown[] {
  if (children || value === DELETE || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

function mergeCell(
  earlier: Cell | undefined,
  written: string,
  value: unknown,
  from: LayerTable,
  fresh: Fresh,
): Cell {
  const key = earlier?.key ?? written;
  const secret = from.tier === "secret";
  if (isTable(value)) {
    const kept = earlier?.children && !replaces(value) ? earlier : undefined;
    const children = mergeCells(kept?.children ?? NO_CELLS, value, from, (nested) => nested, fresh);
    if (kept) return { ...kept, children };
    return {
      key,
      children,
      replaces: replaces(value) || earlier !== undefined,
      from,
      secret,
      overrode: earlier,
    };
  }
  if (earlier && Array.isArray(value) && value.includes(MERGE)) {
    const items = value.flatMap((item) => (item === MERGE ? asItems(earlier) : [item]));
    return { key, value: items, from, secret: secret || holdsSecret(earlier), overrode: earlier };
  }
  return { key, value, from, secret, overrode: earlier };
}

function mergeCells(
  earlier: Cells,
  table: object,
  from: LayerTable,
  idOf: (key: string) => string,
  fresh: Fresh,
): Cells {
  const cells = fresh.has(earlier) ? (earlier as Map<string, Cell>) : new Map(earlier);
  fresh.add(cells);
  for (const [key, value] of Object.entries(table)) {
    if (value !== undefined) cells.set(idOf(key), mergeCell(cells.get(idOf(key)), key, value, from, fresh));
  }
  return cells;
}

/** Lays tables over `base`, changing neither. Top-level keys match across spellings. */
export function merge(tables: readonly LayerTable[], base: Cells = NO_CELLS): Cells {
  const fresh: Fresh = new Set();
  return tables.reduce(
    (cells, from) => mergeCells(replaces(from.values) ? NO_CELLS : cells, from.values, from, keyId, fresh),
    base,
  );
}

/** The tables after the last `"@replace"` mark. Merging the mark itself would drop the lower layers too. */
export function sinceReplaced(tables: readonly LayerTable[]): LayerTable[] {
  return tables.slice(tables.findLastIndex(({ values }) => replaces(values)) + 1);
}

function drops(value: unknown): boolean {
  return value === DELETE || (isTable(value) && replaces(value));
}

/** Those of a prompt's tables that are a variant's, from where it was last deleted or replaced. */
export function variantTables(tables: readonly LayerTable[], name: string): LayerTable[] {
  const start = tables.findLastIndex(({ variant, values }) => {
    const { variants } = values;
    return (
      variant === undefined && [values, variants, isTable(variants) && ownValue(variants, name)].some(drops)
    );
  });
  return tables.slice(start + 1).filter(({ variant }) => variant === name);
}

/** The cells whose keys have not been deleted. */
export function liveCells(cells: Cells | undefined): Cell[] {
  return [...(cells?.values() ?? [])].filter((cell) => cell.value !== DELETE);
}

export function liveCell(cells: Cells | undefined, id: string): Cell | undefined {
  const cell = cells?.get(id);
  return cell?.value === DELETE ? undefined : cell;
}

export function holdsSecret(cell: Cell): boolean {
  return cell.children ? liveCells(cell.children).some(holdsSecret) : cell.secret;
}

/** Gives the final form of a leaf, which may be an item of the cell's list. */
export type FinishLeaf = (leaf: unknown, cell: Cell) => unknown;

/** A cell's value, deeply frozen and free of marks. */
export function plainValue(cell: Cell, finish: FinishLeaf = (leaf) => leaf): unknown {
  if (cell.children) return plainTable(liveCells(cell.children), finish);
  const value = Array.isArray(cell.value) ? cell.value.filter((item) => item !== MERGE) : cell.value;
  return frozenCopy(value, (leaf) => finish(leaf, cell));
}

export function plainTable(cells: readonly Cell[], finish?: FinishLeaf): Readonly<Record<string, unknown>> {
  return Object.freeze(Object.fromEntries(cells.map((cell) => [cell.key, plainValue(cell, finish)])));
}

/** The value of a live key, or undefined. */
export function valueAt(cells: Cells | undefined, id: string): unknown {
  const cell = liveCell(cells, id);
  return cell && plainValue(cell);
}

/** A cell's value with its marks: merging it does what merging all that made it did. */
export function markedValue(cell: Cell): unknown {
  if (!cell.children) return cell.value;
  const entries = [...cell.children.values()].map((child) => [child.key, markedValue(child)]);
  return { ...(cell.replaces && { [REPLACE]: true }), ...Object.fromEntries(entries) };
}
