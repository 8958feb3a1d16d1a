import { remember } from "../shared/memo.js";
import type { Work } from "../shared/work.js";
import type { Catalog } from "./catalog.js";
import { parentsAmong } from "./parents.js";
import { allTables, type Entry, type LayerTable } from "./tables.js";

/** All that a catalog holds, with every file read. */
export interface Contents {
  /** Those of every section, in load order for each name. */
  readonly all: readonly LayerTable[];
  /** By prompt or namespace, without the shared variables. */
  readonly byTarget: ReadonlyMap<string, readonly LayerTable[]>;
  /** The entries that cannot be read. */
  readonly failures: readonly { readonly entry: Entry; readonly error: unknown }[];
  /** The sections that any file has, front matter included. */
  readonly sections: ReadonlySet<string>;
  /** The names that some table extends. */
  readonly parents: ReadonlySet<string>;
}

export function* readContents(catalog: Catalog): Work<Contents> {
  const all: LayerTable[] = [];
  const byTarget = new Map<string, LayerTable[]>();
  const failures: Contents["failures"][number][] = [];
  const sections = new Set(catalog.sections);
  for (const items of [catalog.options.defaults, catalog.options.variables, catalog.allEntries()]) {
    for (const item of items) {
      for (const table of allTables([item], (error, entry) => failures.push({ entry, error }))) {
        all.push(table);
        sections.add(table.section);
        if (table.layer !== "variables") remember(byTarget, table.target, () => []).push(table);
      }
      yield;
    }
  }
  return { all, byTarget, failures, sections, parents: parentsAmong(catalog, all) };
}
