// What the names under `extends` mean.

import { valueFor } from "../shared/keys.js";
import { rememberSearch } from "../shared/memo.js";
import { DEFAULT_SECTION, findName, joinName, namespaceOf } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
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

/** The remedy for a parent that does not exist. */
export function parentRemedy(catalog: Catalog, written: string): string {
  const otherwise = "Name a prompt or a table of settings.";
  const stemOf = (source: string): string => joinName("", source.replace(/^.*\/|\.\w+$/g, ""));
  const search = (): string => {
    const data = catalog.files.find(
      ({ as, source }) => as === "data" && stemOf(source) === joinName("", written),
    );
    return data
      ? `${data.source} is read as data. To extend its values, put them under ${DEFAULT_SECTION}.${written}.`
      : didYouMean(written, catalog.targets(), otherwise);
  };
  return rememberSearch(catalog, written, search) ?? otherwise;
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
  return new Set(tables.filter(({ values }) => values.extends).flatMap(parentsOf));
}
