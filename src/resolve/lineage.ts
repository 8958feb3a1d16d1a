import { LimitError, LoadError, withFacts } from "../shared/errors.js";
import { META_KEYS } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import type { Catalog } from "./catalog.js";
import { type Cells, liveCell, merge, sinceReplaced, valueAt, variantTables } from "./merge.js";
import { findParent, parentRemedy } from "./parents.js";
import { type LayerTable, type MergedTemplate, type TemplateText, tablesIn } from "./tables.js";

/** A prompt's own tables, over its parents. */
export interface Lineage {
  /** Each with whether it gives the template. */
  readonly parents: readonly (readonly [Lineage, boolean])[];
  readonly own: readonly LayerTable[];
  /** How many tables it has in all. */
  readonly size: number;
  /** The last of them with `template` and with `raw`: all that a child needs to find its own template. */
  readonly decisive: readonly LayerTable[];
  readonly template: MergedTemplate | undefined;
  /** What `super()` means in its own template. */
  readonly inherited: MergedTemplate | undefined;
  /** How many generations lie above it. */
  readonly depth: number;
}

const NOT_INHERITED = [...META_KEYS, "extends", "variants", "variant", "split"];

/** The template that won a merge. */
export function templateIn(cells: Cells): MergedTemplate | undefined {
  const cell = liveCell(cells, "template");
  const raw = valueAt(cells, "raw") === true;
  return (
    cell && { owner: cell.from.target, text: cell.value as TemplateText, raw, parent: cell.from.inherited }
  );
}

function asInherited(table: LayerTable, givesTemplate: boolean): LayerTable {
  const values: Record<string, unknown> = { ...table.values };
  for (const key of NOT_INHERITED) delete values[key];
  // `raw` describes a template, so it comes only with that template.
  if (!givesTemplate) delete values.raw;
  return { ...table, layer: "parent", values };
}

/** The tables of a prompt's parents and its own, in merge order. */
export function lineageTables({ parents, own }: Lineage): LayerTable[] {
  const tables: LayerTable[] = [];
  const inherit = (lineage: Lineage, givesTemplate: boolean): void => {
    for (const [parent, gives] of lineage.parents) inherit(parent, givesTemplate && gives);
    for (const table of lineage.own) tables.push(asInherited(table, givesTemplate));
  };
  for (const parent of parents) inherit(...parent);
  return [...tables, ...own];
}

/** Follows `extends` in one environment. */
export class Ancestry {
  readonly #known = new Map<string, Lineage>();
  readonly #chain: string[] = [];

  constructor(
    readonly catalog: Catalog,
    readonly sections: readonly string[],
  ) {}

  /** A prompt's own tables, or those of one of its variants. */
  tablesOf(name: string, variant?: string): LayerTable[] {
    const tables = tablesIn(this.sections, this.catalog.entriesOf(name), variant);
    return sinceReplaced(variant === undefined ? tables : variantTables(tables, variant));
  }

  of(name: string): Lineage {
    return remember(this.#known, name, () => {
      this.#chain.push(name);
      try {
        return this.derive(name, this.tablesOf(name));
      } finally {
        this.#chain.pop();
      }
    });
  }

  /** Puts the parents that `own` names under it. `fallback` is what `super()` means when they have no template. */
  derive(name: string, own: readonly LayerTable[], fallback?: MergedTemplate): Lineage {
    const cells = merge(own);
    const parents = this.#parentsOf(name, cells);
    const donor = parents.findLast((parent) => parent.template !== undefined);
    const inherited = donor?.template ?? fallback;
    const giving = parents.map((parent) => [parent, parent === donor && !cells.has("template")] as const);
    const mine = own.map((item) => (inherited ? { ...item, inherited } : item));
    const size = parents.reduce((sum, parent) => sum + parent.size, own.length);
    const { limits } = this.catalog;
    const from = cells.get("extends")?.from;
    // Parents that share parents double at each generation, and each table costs far more than a value.
    if (from && size > limits.values / 100)
      throw new LimitError(
        `"${name}" inherits from too many tables.`,
        "values",
        limits,
        from.locate("extends"),
      );
    const depth = Math.max(0, ...parents.map((parent) => parent.depth + 1));
    if (from && depth > limits.depth) throw this.#tooDeep(from);
    const tables = [
      ...giving.flatMap(([parent, gives]) => parent.decisive.map((item) => asInherited(item, gives))),
      ...mine,
    ];
    const last = ["template", "raw"].map((key) => tables.findLast(({ values }) => values[key] !== undefined));
    const decisive = tables.filter((table) => last.includes(table));
    const template = templateIn(merge(tables));
    return { parents: giving, own: mine, size, decisive, template, inherited, depth };
  }

  #tooDeep(from: LayerTable): LimitError {
    const { limits } = this.catalog;
    return new LimitError('"extends" goes too many parents deep.', "depth", limits, from.locate("extends"));
  }

  #parentsOf(name: string, cells: Cells): Lineage[] {
    const from = liveCell(cells, "extends")?.from;
    if (!from) return [];
    return ([valueAt(cells, "extends")].flat() as string[]).map((written) => {
      const parent = findParent(this.catalog, name, written);
      if (parent === undefined) {
        const error = new LoadError(`"${name}" extends "${written}", which does not exist.`, {
          at: from.locate("extends"),
          remedy: parentRemedy(this.catalog, written),
        });
        throw withFacts(error, { subject: written });
      }
      if (this.#chain.includes(parent)) {
        const cycle = [...this.#chain.slice(this.#chain.indexOf(parent)), parent];
        const error = new LoadError(`"extends" goes round in a cycle: ${cycle.join(" -> ")}.`, {
          at: from.locate("extends"),
          remedy: "Move what they share to a parent of its own.",
        });
        throw withFacts(error, { subject: "extends", cycle });
      }
      if (this.#chain.length > this.catalog.limits.depth) throw this.#tooDeep(from);
      return this.of(parent);
    });
  }
}
