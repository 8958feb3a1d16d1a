import type { Provenance, Settings } from "../load/documents.js";
import { ConfigValueError, type Location } from "../shared/errors.js";
import { USUAL_SECTIONS } from "../shared/keys.js";
import { DEFAULT_SECTION, normalizeSection } from "../shared/names.js";
import { isTable, kindOf, type Table } from "../shared/values.js";
import type { Placement } from "./tables.js";

/** A table as the user wrote it, and what it was written for. */
export interface RawTable {
  readonly settings: Settings;
  readonly path: readonly string[];
  readonly table: Table;
  readonly placement: Placement;
}

/** Settings that are one table, as front matter is. */
export function wholeOf(settings: Settings, placement: Placement): RawTable {
  return { settings, path: [], table: settings.data as Table, placement };
}

/** Where a key of a raw table is written. */
export function placeOf({ settings, path }: RawTable, key: string): Location {
  return settings.locate([...path, key]);
}

/** Variables that code gives are values, with no marks in them. */
export function isFromCode({ loader }: Provenance): boolean {
  return loader === "option" || loader === "code";
}

export function provenanceOf({ loader, source, tier }: Provenance): Provenance {
  return { loader, source, tier };
}

export function wrongType(written: RawTable, key: string, what: string, example: string): ConfigValueError {
  return new ConfigValueError(`"${key}" must be ${what}, but is ${kindOf(written.table[key])}.`, {
    at: placeOf(written, key),
    remedy: `Write it like this: ${example}`,
  });
}

/** The section of a part written for `inner`, in something that stands in `outer`. Undefined when they disagree. */
export function sectionWithin(outer: string, inner: string): string | undefined {
  if (outer === DEFAULT_SECTION) return inner;
  return inner === DEFAULT_SECTION || inner === outer ? outer : undefined;
}

export function isUsualSection(key: string, value: unknown): boolean {
  return isTable(value) && USUAL_SECTIONS.has(normalizeSection(key));
}

export function hasDefaultSection(data: Table): boolean {
  return Object.keys(data).some((key) => normalizeSection(key) === DEFAULT_SECTION && isTable(data[key]));
}
