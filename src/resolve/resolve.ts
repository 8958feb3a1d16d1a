import {
  Formula,
  type ResolvedPrompt,
  type ResolvedTemplate,
  Secret,
  type SharedVariables,
} from "../runtime/resolved.js";
import type { Places } from "../runtime/snapshot.js";
import { BUILT_IN_VARIABLES, META_KEYS, RESERVED_KEYS } from "../shared/keys.js";
import { once, remember } from "../shared/memo.js";
import { keyId, normalizeSegment } from "../shared/names.js";
import { isTable, leavesOf, type Table } from "../shared/values.js";
import type { MergedPrompt } from "./layers.js";
import { Computed, DELETE } from "./marks.js";
import {
  type Cell,
  type Cells,
  type FinishLeaf,
  holdsSecret,
  liveCell,
  liveCells,
  merge,
  plainTable,
  plainValue,
  valueAt,
} from "./merge.js";
import type { MergedTemplate } from "./tables.js";

const NOTHING: Table = Object.freeze({});

export function configCells(cells: Cells): Cell[] {
  return liveCells(cells).filter(({ key }) => !RESERVED_KEYS.has(keyId(key)));
}

export function variableCells(cells: Cells): Cells | undefined {
  return liveCell(cells, "variables")?.children;
}

const marked: FinishLeaf = (leaf, { secret }) => (secret ? new Secret(leaf) : leaf);

function configValue(cell: Cell, finish: FinishLeaf): unknown {
  if (!cell.children) return cell.value === DELETE ? undefined : plainValue(cell, finish);
  return Object.fromEntries(
    [...cell.children.values()].map((child) => [child.key, configValue(child, finish)]),
  );
}

function configOf(cells: Cells, formulas: Map<Computed, Formula>): Table {
  const config: Record<string, unknown> = {};
  for (const [id, cell] of cells) {
    if (RESERVED_KEYS.has(id)) continue;
    const formulaOf = (leaf: Computed): Formula => new Formula(leaf.source.text, id);
    config[cell.key] = configValue(cell, (leaf, holder) =>
      marked(leaf instanceof Computed ? remember(formulas, leaf, formulaOf) : leaf, holder),
    );
  }
  return config;
}

function templateOf({ owner, text, raw, parent }: MergedTemplate): ResolvedTemplate {
  const { source, namespace, body } = text;
  return { owner, text: source.text, namespace, raw, body, parent: parent && templateOf(parent) };
}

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

function tableOf(cells: readonly Cell[], finish?: FinishLeaf): Table {
  return cells.length === 0 ? NOTHING : plainTable(cells, finish);
}

/**
 * A merged prompt without the record of its merge, so that it holds nothing of the load that it came from.
 * `shared` is given for `flattenVariables`, whose nested keys must hide no shared variable.
 */
export function resolvedFrom(
  { name, variant, variants, split, template, cells, tables }: MergedPrompt,
  dependencies: readonly string[] | undefined,
  shared?: Cells,
): ResolvedPrompt {
  const formulas = new Map<Computed, Formula>();
  const shown = tables.filter(({ tier }) => tier !== "secret");
  const variables = tableOf(liveCells(variableCells(cells)), marked);
  return {
    name,
    variant,
    variants,
    split,
    template: template && templateOf(template),
    config: configOf(cells, formulas),
    publicConfig: shown.length < tables.length ? configOf(merge(shown), formulas) : undefined,
    meta: tableOf(liveCells(cells).filter(({ key }) => META_KEYS.has(key))),
    variables: shared ? flattened(variables, variableCells(shared)) : variables,
    inputSchema: (valueAt(cells, "inputschema") as string | Table | null) ?? undefined,
    responseSchema: (valueAt(cells, "responseschema") as string | Table | null) ?? undefined,
    dependencies,
  };
}

export function sharedFrom(merged: Cells, isFlattened: boolean): SharedVariables {
  const cells = variableCells(merged);
  const own = tableOf(liveCells(cells), marked);
  const values = isFlattened ? flattened(own) : own;
  const hasSecrets = liveCells(cells).some(holdsSecret);
  const mayBeSecret = (name: string): boolean => {
    const cell = liveCell(cells, name);
    // A flattened name has no cell of its own, and may come from any of them.
    return !cell || holdsSecret(cell);
  };
  return hasSecrets ? { values, secretNames: Object.keys(values).filter(mayBeSecret) } : { values };
}

/** Finds a resolved prompt's places by merging it again. */
export function placesIn(mergeAgain: () => MergedPrompt): Places {
  const merged = once(mergeAgain);
  return {
    template(level, line, column) {
      let template = merged().template as MergedTemplate;
      for (let above = 0; above < level; above++) template = template.parent as MergedTemplate;
      return template.text.source.locate(line, column);
    },
    formula({ text, key }, line, column) {
      // One that a secret has replaced is no longer among the cells.
      const values = merged().tables.flatMap(({ values }) =>
        Object.entries(values).filter(([one]) => keyId(one) === key),
      );
      const formula = leavesOf(values).findLast(
        (leaf) => leaf instanceof Computed && leaf.source.text === text,
      );
      return (formula as Computed).source.locate(line, column);
    },
    key(id) {
      const { cells, tables } = merged();
      return (liveCell(cells, id)?.from ?? tables.findLast(({ layer }) => layer === "prompt"))?.locate(id);
    },
  };
}
