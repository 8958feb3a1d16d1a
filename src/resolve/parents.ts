// What the names under `extends` mean.

import { valueFor } from "../shared/keys.js";
import { findName, joinName, namespaceOf } from "../shared/names.js";
import type { Catalog } from "./catalog.js";
import type { LayerTable } from "./tables.js";

/** A sibling first, then a name from the top, and only then the child itself. */
export function findParent(catalog: Catalog, child: string, written: string): string | undefined {
  return (
    findName(namespaceOf(child), written, (name) => name !== child && catalog.has(name)) ??
    findName("", written, (name) => catalog.has(name)) ??
    findName(namespaceOf(child), written, (name) => name === child)
  );
}

/** As settings files have them, in some sections or in all. */
export function parentsWritten(catalog: Catalog, name: string, sections?: readonly string[]): string[] {
  return catalog
    .partsOf(name, sections)
    .flatMap((part) => valueFor(part, "extends"))
    .filter((parent) => typeof parent === "string")
    .filter((parent) => !parent.startsWith("@"));
}

export function namesExtendedBySettings(catalog: Catalog): Set<string> {
  const parents = [...catalog.tables.keys()].flatMap((name) =>
    parentsWritten(catalog, name).map((parent) => findParent(catalog, name, parent) ?? joinName("", parent)),
  );
  return new Set(parents);
}

/** The names that these tables extend. */
export function parentsAmong(catalog: Catalog, tables: readonly LayerTable[]): Set<string> {
  const parentsOf = ({ target, values }: LayerTable): string[] =>
    [values.extends]
      .flat()
      .flatMap((parent) => (typeof parent === "string" && findParent(catalog, target, parent)) || []);
  return new Set(tables.flatMap(parentsOf));
}
