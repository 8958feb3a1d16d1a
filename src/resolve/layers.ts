import type { Split } from "../runtime/resolved.js";
import { remedyForVariant, unknownVariant } from "../runtime/variants.js";
import { ConfigValueError, withFacts } from "../shared/errors.js";
import { BoundedMap, once, remember } from "../shared/memo.js";
import { DEFAULT_SECTION, namespaceOf, normalizeSegment, sectionsOf } from "../shared/names.js";
import type { Catalog } from "./catalog.js";
import { inBothSpellings } from "./data-files.js";
import { layEnvironment } from "./environment-layer.js";
import { Ancestry, lineageTables, templateIn } from "./lineage.js";
import { type Cell, type Cells, liveCell, liveCells, merge, sinceReplaced } from "./merge.js";
import { readSplit } from "./split.js";
import { type LayerTable, type MergedTemplate, tablesIn } from "./tables.js";

export interface Merged {
  /** In merge order. */
  readonly tables: readonly LayerTable[];
  readonly cells: Cells;
}

/** One prompt in one environment, through every layer but `with`. */
export interface MergedPrompt extends Merged {
  readonly name: string;
  readonly sections: readonly string[];
  readonly variant: string | undefined;
  readonly variants: readonly string[];
  /** Undefined when there is none, or a variant has been selected above it. */
  readonly split: Split | undefined;
  readonly template: MergedTemplate | undefined;
}

/** Whether a value was written for many prompts, not all of which have every variant. */
function isShared({ from }: Cell, name: string): boolean {
  return from.layer === "defaults" || from.layer === "overrides" || from.target !== name;
}

/** The cell that selects a variant. A shared choice is passed over by prompts without that variant. */
function selectingCell(cell: Cell | undefined, name: string, variants: readonly string[]): Cell | undefined {
  if (typeof cell?.value !== "string") return cell;
  const variant = normalizeSegment(cell.value);
  if (variant === DEFAULT_SECTION || variants.includes(variant)) return cell;
  if (isShared(cell, name)) return selectingCell(cell.overrode, name, variants);
  const error = new ConfigValueError(`"${name}" has no variant "${cell.value}".`, {
    at: cell.from.locate("variant"),
    remedy: remedyForVariant(cell.value, variants),
  });
  throw withFacts(error, { subject: cell.value });
}

/** Whether a variant was selected above all of a split: that is how an experiment is ended. */
function outranks(selecting: Cell, split: Cell, sections: readonly string[]): boolean {
  const rank = ({ from }: Cell): number => {
    const layer = ["defaults", "prompt", "overrides", "environment"].indexOf(from.layer);
    return (
      (layer * sections.length + sections.indexOf(from.section)) * 2 +
      Number(from.tier === "local" && from.loader !== "code")
    );
  };
  return (
    selecting.from.layer === "environment" ||
    liveCells(split.children).every((arm) => rank(arm) < rank(selecting))
  );
}

type Merger = (chosen?: string) => MergedPrompt;

/** Does the work that all variants of a prompt share. */
function mergerOf(catalog: Catalog, name: string, env: string): [merger: Merger, hasVariants: boolean] {
  const sections = sectionsOf(env);
  const ancestry = new Ancestry(catalog, sections);
  const lineage = ancestry.of(name);
  const under = [
    ...tablesIn(sections, catalog.options.defaults),
    ...tablesIn(sections, catalog.sharedFor("defaults", name)),
    ...lineageTables(lineage),
  ];
  const base = merge(under);
  const overrides = sinceReplaced(tablesIn(sections, catalog.sharedFor("overrides", name)));
  const shared = once(() => mergeShared(catalog, namespaceOf(name), env).cells);
  const mergeWith = (middle: readonly LayerTable[]): Merged => {
    const over = [...middle, ...overrides];
    const { cells, tables } = layEnvironment(
      catalog,
      name,
      ["prompt", "overrides"],
      merge(over, base),
      shared,
    );
    return { cells, tables: [...under, ...over, ...tables] };
  };

  const plain = mergeWith([]);
  const variantCells = liveCell(plain.cells, "variants")?.children;
  const variants = liveCells(variantCells).map(({ key }) => key);
  const selecting = selectingCell(plain.cells.get("variant"), name, variants);
  const selected = typeof selecting?.value === "string" ? selecting.value : undefined;
  const splitCell = liveCell(plain.cells, "split");
  const shares = splitCell && readSplit(splitCell, variants, isShared(splitCell, name), catalog.lint);
  const isEnded =
    splitCell && selecting && selected !== undefined && outranks(selecting, splitCell, sections);
  const split = isEnded ? undefined : shares;

  const merger: Merger = (wanted = selected ?? DEFAULT_SECTION) => {
    const variant = normalizeSegment(wanted) === DEFAULT_SECTION ? undefined : normalizeSegment(wanted);
    let merged = plain;
    if (variant !== undefined) {
      if (!liveCell(variantCells, variant)) throw unknownVariant(name, wanted, variants);
      const own = ancestry.derive(
        name,
        ancestry.tablesOf(name, variant),
        lineage.inherited ?? lineage.template,
      );
      merged = mergeWith(lineageTables(own).map((item) => ({ ...item, layer: "variant", variant })));
    }
    let template = templateIn(merged.cells);
    if (template && merged.cells.get("template")?.from.layer === "environment") {
      template = { ...template, parent: lineage.inherited };
    }
    return { ...merged, name, sections, variant, variants, split, template };
  };
  return [merger, variants.length > 0];
}

/** For the last few prompts with variants, each with the names that it looked up. */
const mergers = new WeakMap<Catalog, Map<string, [Merger, string[] | undefined]>>();

/** Merges layers 1 to 8. `chosen` is a variant that code asks for, over the one that settings select. */
export function mergePrompt(catalog: Catalog, name: string, env: string, chosen?: string): MergedPrompt {
  const known = remember(mergers, catalog, () => new BoundedMap(16));
  const key = `${name}\0${env}`;
  let made = known.get(key);
  if (!made) {
    const [[merger, hasVariants], dependencies] = catalog.tracker.track(name, () =>
      mergerOf(catalog, name, env),
    );
    made = [merger, dependencies];
    if (hasVariants) known.set(key, made);
  }
  catalog.tracker.dependOn(made[1]);
  return made[0](chosen);
}

/** The variables that all prompts in a namespace share, under the key `variables`. */
export function mergeShared(catalog: Catalog, namespace: string, env: string): Merged {
  const sections = sectionsOf(env);
  const member = namespace === "" ? "" : `${namespace}.`;
  const written = inBothSpellings([
    ...tablesIn(sections, catalog.sharedFor("variables", member)),
    ...tablesIn(sections, catalog.options.variables),
  ]);
  const { cells, tables } = layEnvironment(catalog, member, ["variables"], merge(written));
  return { cells, tables: [...written, ...tables] };
}
