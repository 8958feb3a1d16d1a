import type { Settings, VariableDocument } from "../load/documents.js";
import { checkBounds } from "../shared/bounds.js";
import { ConfigValueError, withFacts } from "../shared/errors.js";
import { TEXT_KEYS } from "../shared/keys.js";
import { DEFAULT_SECTION, keyId, namespacesAround } from "../shared/names.js";
import { kindOf, leavesOf, tableWith } from "../shared/values.js";
import { chooseCast, expectedOf, mergeCast } from "./casts.js";
import type { Catalog } from "./catalog.js";
import { type EnvironmentSetting, placeOfVariable } from "./environment-variables.js";
import type { Lint } from "./lint-stages.js";
import { Computed, writeMarks } from "./marks.js";
import { type Cell, type Cells, holdsSecret, liveCell, liveCells, merge, plainValue } from "./merge.js";
import { wholeOf } from "./raw-table.js";
import { entryOf } from "./read-table.js";
import { type LayerTable, type Placement, tablesIn } from "./tables.js";

/** The keys as the prompt spells them, and the cell that is there already. */
function follow(
  document: VariableDocument,
  path: readonly string[],
  top: Cells,
  lint: Lint,
): [string[], Cell | undefined] {
  const keys: string[] = [];
  let cell: Cell | undefined;
  for (const written of path) {
    if (cell && !cell.children && cell.value !== null) {
      const problem = `It sets a key inside "${cell.key}", which is ${kindOf(cell.value)}.`;
      const error = new ConfigValueError(problem, {
        at: document.at,
        remedy: `Set "${cell.key}" as a whole.`,
      });
      throw withFacts(error, { subject: cell.key });
    }
    const cells = keys.length === 0 ? top : cell?.children;
    cell = liveCell(cells, written) ?? liveCells(cells).find(({ key }) => keyId(key) === keyId(written));
    if (!cell) lint("newKey", document, written, cells);
    keys.push(cell?.key ?? (written === written.toUpperCase() ? written.toLowerCase() : written));
  }
  return [keys, cell];
}

function hasVariable(cells: Cells, name: string): boolean {
  return liveCells(liveCell(cells, "variables")?.children).some(({ key }) => keyId(key) === keyId(name));
}

/** A formula is judged by the names in it, since one that is replaced need not be computable. */
function isMadeOfSecret(cell: Cell, shared: () => Cells): boolean {
  const words = leavesOf(plainValue(cell)).flatMap((leaf) =>
    leaf instanceof Computed ? leaf.source.text.split(/[^\p{L}\p{N}_]+/u) : [],
  );
  return words.some((word) => {
    const variable = liveCell(liveCell(shared(), "variables")?.children, word);
    return word === "secrets" || (variable !== undefined && holdsSecret(variable));
  });
}

function tablesOf(
  setting: EnvironmentSetting,
  cells: Cells,
  catalog: Catalog,
  shared: () => Cells,
): LayerTable[] {
  const { document, kind, target } = setting;
  const path = kind === "variables" ? [kind, ...setting.path] : setting.path;
  const [first = "", name = ""] = path;
  // A prompt's variable that takes the place of a shared one takes its spelling and type too.
  const isShared = keyId(first) === "variables" && !hasVariable(cells, name) && hasVariable(shared(), name);
  const [keys, cell] = follow(document, path, isShared ? shared() : cells, catalog.lint);
  const isText = keys.length === 1 && TEXT_KEYS.has(keys[0] ?? "");
  const existing = isText ? "" : cell && plainValue(cell);
  const merging = isText ? undefined : mergeCast(document.value, existing);
  const { cast, text } = merging ?? chooseCast(document.value, existing);
  const value = cast.read(text);
  // What takes a secret's place is a secret too.
  const isSecret = cell !== undefined && (holdsSecret(cell) || isMadeOfSecret(cell, shared));
  if (value === undefined) {
    const shown = isSecret ? "its value" : JSON.stringify(document.value);
    throw new ConfigValueError(
      `${document.variable} must be ${expectedOf(cast, text)}, but ${shown} is not.`,
      {
        at: placeOfVariable(document),
        remedy: "Correct it, or give it another type with @str, @int, @float, @bool, @json or @none.",
      },
    );
  }
  // An unset `$X` in a deployment file gives an empty value, which nobody meant.
  if (document.value.trim() === "" && keys.join() === "template") {
    throw new ConfigValueError(`${document.variable} is empty, and would make "template" empty.`, {
      at: placeOfVariable(document),
      remedy: "Unset it, or set it to @str if empty text is meant.",
    });
  }
  catalog.lint("override", document, keys);
  const { loader, source } = document;
  const tier = isSecret ? "secret" : "local";
  const placement: Placement = {
    layer: kind === "overrides" ? kind : "environment",
    target,
    section: DEFAULT_SECTION,
  };
  // A prompt's own variable hides the shared one, so that is copied for `@merge` to add to.
  const entries = (merging && isShared && cell ? [writeMarks(existing), value] : [value]).map((one) => {
    const settings: Settings = {
      loader,
      source,
      tier,
      data: tableWith(keys, one),
      locate: () => document.at,
    };
    checkBounds(settings, catalog.limits);
    return entryOf(wholeOf(settings, placement), catalog);
  });
  return tablesIn([DEFAULT_SECTION], entries).map((item) => ({ ...item, layer: "environment" }));
}

/** A data file is a variable under two spellings, and both must change. */
function twinsOf(setting: EnvironmentSetting, cells: Cells): EnvironmentSetting[] {
  const [first = "", ...rest] = setting.path;
  const shared = setting.kind === "variables" ? liveCells(cells.get("variables")?.children) : [];
  const twins = shared.filter(({ key }) => keyId(key) === keyId(first));
  return twins.length > 1 ? twins.map(({ key }) => ({ ...setting, path: [key, ...rest] })) : [setting];
}

/** The variables that apply to a name, lowest first: `.env` under the real ones, a prompt's own under overrides. */
function settingsFor(catalog: Catalog, name: string, kinds: readonly string[]): EnvironmentSetting[] {
  const scopes = [...namespacesAround(name), name];
  const rank = ({ document, kind, target }: EnvironmentSetting): number =>
    (document.loader === "env" ? 2 * scopes.length : 0) + (kind === "prompt" ? -1 : scopes.indexOf(target));
  return catalog.environment
    .filter(
      ({ kind, target }) =>
        kinds.includes(kind) && (kind === "prompt" ? target === name : scopes.includes(target)),
    )
    .sort((a, b) => rank(a) - rank(b));
}

/** Lays environment variables over merged cells. Each takes the type of what is there by then. */
export function layEnvironment(
  catalog: Catalog,
  name: string,
  kinds: readonly EnvironmentSetting["kind"][],
  base: Cells,
  shared: () => Cells = () => base,
): { cells: Cells; tables: LayerTable[] } {
  const tables: LayerTable[] = [];
  let cells = base;
  for (const setting of settingsFor(catalog, name, kinds)) {
    const added = twinsOf(setting, cells).flatMap((twin) => tablesOf(twin, cells, catalog, shared));
    tables.push(...added);
    cells = merge(added, cells);
  }
  return { cells, tables };
}
