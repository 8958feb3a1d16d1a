import type { Provenance } from "../load/documents.js";
import type { TemplateSource } from "../runtime/template/contract.js";
import type { Location } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { DEFAULT_SECTION } from "../shared/names.js";
import type { Table } from "../shared/values.js";

export type Layer =
  "defaults" | "parent" | "prompt" | "variant" | "overrides" | "environment" | "with" | "variables";

/** The value of a `template` key, once any file that it names has been read. */
export class TemplateText {
  constructor(
    readonly source: TemplateSource,
    /** Where its includes are looked for first. */
    readonly namespace: string,
    /** The code that renders it, for a prompt that has no template. */
    readonly body?: object,
  ) {}
}

/** A prompt's template, and the one that its `super()` stands for. */
export interface MergedTemplate {
  readonly owner: string;
  readonly text: TemplateText;
  readonly raw: boolean;
  readonly parent: MergedTemplate | undefined;
}

/** What something was written for. */
export interface Placement {
  readonly layer: Layer;
  /** A prompt, or the namespace that it covers. */
  readonly target: string;
  readonly section: string;
  readonly variant?: string;
  /** For a data file, the variables that it is. */
  readonly variableNames?: readonly string[];
}

/** A table that has been read, and is ready to merge. */
export interface LayerTable extends Provenance, Placement {
  /** Reserved keys are spelt as their ids, and marks are symbols. */
  readonly values: Table;
  /** What `super()` means in its template. */
  readonly inherited?: MergedTemplate;
  /** The file that its `template` names. */
  readonly templateFile?: string | undefined;
  locate(id: string): Location;
}

/** Tables that have not been read yet. Those of other environments never need to be. */
export interface Entry extends Provenance, Placement {
  expand(): readonly Item[];
}

/** A table, read or not. */
export type Item = Entry | LayerTable;

const indexes = new WeakMap<readonly Item[], Map<string, number[]>>();

/** The items that may hold something for a section and a variant. A prompt may have thousands of either. */
function candidatesIn(items: readonly Item[], section: string, variant: string | undefined): readonly Item[] {
  if (items.length < 16) return items;
  const index = remember(indexes, items, () => {
    const places = new Map<string, number[]>();
    for (const [place, item] of items.entries())
      remember(places, `${item.section}\0${item.variant ?? ""}`, () => []).push(place);
    return places;
  });
  const keys = [section, DEFAULT_SECTION].flatMap((one) => [`${one}\0`, `${one}\0${variant ?? ""}`]);
  return [...new Set(keys)]
    .flatMap((key) => index.get(key) ?? [])
    .sort((a, b) => a - b)
    .map((place) => items[place] as Item);
}

function tablesOfSection(section: string, variant: string | undefined, items: readonly Item[]): LayerTable[] {
  return candidatesIn(items, section, variant).flatMap((item) => {
    if (item.variant !== undefined && item.variant !== variant) return [];
    if ("values" in item) return item.section === section ? [item] : [];
    // A prompt's default table may itself have parts for an environment or a variant.
    const mayHold = item.section === section || item.section === DEFAULT_SECTION;
    return mayHold ? tablesOfSection(section, variant, item.expand()) : [];
  });
}

/** The tables of some sections, a prompt's own and those of one variant. A section outranks the entries' order. */
export function tablesIn(
  sections: readonly string[],
  entries: readonly Item[],
  variant?: string,
): LayerTable[] {
  return sections.flatMap((section) => tablesOfSection(section, variant, entries));
}

/** The tables of every section, in the entries' order. `onError` is called with each entry that cannot be read. */
export function allTables(
  items: readonly Item[],
  onError: (error: unknown, entry: Entry) => void,
): LayerTable[] {
  return items.flatMap((item) => {
    if ("values" in item) return [item];
    let inner: readonly Item[] = [];
    try {
      inner = item.expand();
    } catch (error) {
      onError(error, item);
    }
    return allTables(inner, onError);
  });
}
