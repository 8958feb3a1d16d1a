import type { FileReport } from "../resolve/file-reports.js";
import { DELETE, MERGE, REPLACE, writeMarks } from "../resolve/marks.js";
import { type Cell, liveCells, markedValue, merge } from "../resolve/merge.js";
import { configCells } from "../resolve/resolve.js";
import { allTables, type Item, type Layer, type LayerTable, TemplateText } from "../resolve/tables.js";
import { valueAtKey } from "../runtime/config.js";
import type { Environment } from "../runtime/environment.js";
import type { Prompt } from "../runtime/prompt.js";
import { unlessBroken } from "../runtime/reach.js";
import { MASK } from "../runtime/secrets.js";
import { variablesOf } from "../runtime/template/variables.js";
import type { PromptConfig } from "../runtime/types.js";
import { messageOf } from "../shared/errors.js";
import { spellingOf } from "../shared/keys.js";
import { DEFAULT_SECTION, namespaceOf } from "../shared/names.js";
import { frozenCopy, isTable, kindOf, type Table, tableWith } from "../shared/values.js";
import type { PromptWarning } from "../shared/warnings.js";
import { type LoadedSnapshot, mergedOf, snapshotOf } from "./snapshot.js";

/** One table that was written for a prompt. */
export interface HistoryEntry {
  /** What read it: `text`, `toml`, `yaml`, `json`, `option`, `env`, `dotenv` or `module`. */
  readonly loader: string;
  /** A file, an option or an environment variable. */
  readonly source: string;
  readonly section: string;
  readonly layer: Exclude<Layer, "with">;
  /** The prompt or namespace that it was written for. Empty for all prompts. */
  readonly target: string;
  readonly variant?: string;
  readonly values: PromptConfig;
  /** False for another environment's table, or that of a variant which is not selected. */
  readonly active: boolean;
  /** Why an inactive table could not be read. */
  readonly error?: string;
}

export interface ValueSource {
  readonly source: string;
  readonly section: string;
  readonly layer: Exclude<Layer, "with">;
  readonly value: unknown;
}

/** Where a config value came from. */
export interface ValueOrigin extends ValueSource {
  /** The values that it replaced, latest first. */
  readonly overrode: readonly ValueSource[];
}

/** Why a prompt's config is what it is. Secrets are masked. */
export interface PromptInspection {
  readonly name: string;
  readonly env: string;
  readonly variant?: string;
  readonly config: PromptConfig;
  readonly history: readonly HistoryEntry[];
  /** By dotted config key. */
  readonly origins: Readonly<Record<string, ValueOrigin>>;
}

export interface ManagerInspection {
  readonly env: string;
  readonly prompts: Readonly<Record<string, PromptInspection>>;
  /** The message of each prompt that cannot be loaded. */
  readonly errors: Readonly<Record<string, string>>;
  readonly files: readonly FileReport[];
  readonly warnings: readonly PromptWarning[];
}

const LAYER_ORDER: readonly Layer[] = [
  "variables",
  "defaults",
  "parent",
  "prompt",
  "variant",
  "overrides",
  "environment",
];

/** A value as it was written, as plain data. */
function shown(value: unknown, isSecret: boolean): unknown {
  const masked = isSecret
    ? frozenCopy(value, (leaf) => (leaf === DELETE || leaf === MERGE ? leaf : MASK))
    : value;
  return frozenCopy(writeMarks(masked), (leaf) => {
    if (leaf instanceof TemplateText) return leaf.source.text;
    const isData =
      leaf === null || leaf === undefined || ["string", "number", "boolean"].includes(typeof leaf);
    return isData ? leaf : `(${kindOf(leaf)})`;
  });
}

function historyEntry(item: Item, active: boolean): HistoryEntry {
  const { loader, source, section, target, variant, tier } = item;
  const written = Object.entries(shown("values" in item ? item.values : {}, tier === "secret") as Table);
  const values = Object.fromEntries(
    written.flatMap(([key, value]) => (value === undefined ? [] : [[spellingOf(key), value]])),
  );
  const layer = item.layer as HistoryEntry["layer"];
  return {
    loader,
    source,
    section,
    layer,
    target,
    ...(variant !== undefined && { variant }),
    values,
    active,
  };
}

/** What validators have set, after all the layers. Its values are masked already. */
function ruledValues(prompt: Prompt): LayerTable[] {
  return (prompt.resolved.ruled ?? []).flatMap(({ key, path, by, failure }) => {
    if (failure) return [];
    const source = `a validator's ${by}`;
    const value = valueAtKey(prompt.maskedConfig(), key);
    const whole = isTable(value) ? { ...value, [REPLACE]: true } : value;
    const layer = by === "default" ? "defaults" : "overrides";
    const placement = { layer, target: prompt.name, section: DEFAULT_SECTION } as const;
    const values = tableWith(path, whole);
    return { loader: "code", source, tier: "shared", ...placement, values, locate: () => ({ file: source }) };
  });
}

function historyOf(prompt: Prompt): HistoryEntry[] {
  const { environment, name } = prompt;
  const snapshot = snapshotOf(prompt);
  const { catalog } = snapshot;
  // Every prompt sees every data file, so only those that this one reads are part of its story.
  const read = unlessBroken(() => variablesOf(prompt.template));
  const matters = ({ variableNames }: Item): boolean =>
    !read ||
    !variableNames ||
    snapshot.options.flattenVariables === true ||
    variableNames.some((one) => read.required.includes(one) || read.optional.includes(one));
  const active = [
    ...snapshot.mergedShared(namespaceOf(name), environment.env).tables.filter(matters),
    ...mergedOf(prompt).tables,
  ];
  const parents = new Set(active.filter(({ layer }) => layer === "parent").map(({ target }) => target));
  const entries = [
    ...(["variables", "defaults", "overrides"] as const).flatMap((layer) => catalog.sharedFor(layer, name)),
    ...[...parents, name].flatMap((target) => catalog.entriesOf(target)),
  ].filter(matters);

  const broken: HistoryEntry[] = [];
  const all = allTables(entries, (error, entry) =>
    broken.push({ ...historyEntry(entry, false), error: messageOf(error) }),
  );
  // A merge takes copies of some tables, and a copy keeps its `locate`.
  const used = new Set(active.map(({ locate }) => locate));
  const inactive = all
    .filter(
      ({ locate, target, variant }) => !used.has(locate) && !(parents.has(target) && variant !== undefined),
    )
    .map((item) =>
      item.layer === "prompt" && item.target !== name ? { ...item, layer: "parent" as const } : item,
    );
  return [
    ...active.map((item) => historyEntry(item, true)),
    ...inactive.map((item) => historyEntry(item, false)),
    ...broken,
  ]
    .filter(({ values, error }) => error !== undefined || Object.keys(values).length > 0)
    .sort((a, b) => LAYER_ORDER.indexOf(a.layer) - LAYER_ORDER.indexOf(b.layer))
    .concat(ruledValues(prompt).map((item) => historyEntry(item, true)));
}

function sourceOf({ from }: Cell, value: unknown): ValueSource {
  return { source: from.source, section: from.section, layer: from.layer as ValueSource["layer"], value };
}

function earlierValue(cell: Cell): unknown {
  if (!cell.children) return shown(markedValue(cell), cell.secret);
  return Object.fromEntries([...cell.children.values()].map((child) => [child.key, earlierValue(child)]));
}

function originsOf(cells: readonly Cell[], prefix: string, masked: Table): [string, ValueOrigin][] {
  return cells.flatMap((cell): [string, ValueOrigin][] => {
    const children = liveCells(cell.children);
    if (children.length > 0) return originsOf(children, `${prefix}${cell.key}.`, masked[cell.key] as Table);
    const overrode: ValueSource[] = [];
    for (let earlier = cell.overrode; earlier; earlier = earlier.overrode)
      overrode.push(sourceOf(earlier, earlierValue(earlier)));
    return [[prefix + cell.key, { ...sourceOf(cell, masked[cell.key]), overrode }]];
  });
}

/** Reads the merge's own record, so it cannot disagree with a render. */
export function inspectPrompt(environment: Environment, written: string, chosen?: string): PromptInspection {
  const prompt = environment.prompt(environment.require(written), chosen);
  const { name, variant, cells } = mergedOf(prompt);
  const config = prompt.maskedConfig();
  return {
    name,
    env: environment.env,
    ...(variant !== undefined && { variant }),
    config,
    history: historyOf(prompt),
    origins: Object.fromEntries(originsOf(configCells(merge(ruledValues(prompt), cells)), "", config)),
  };
}

export function inspectAll(environment: Environment<LoadedSnapshot>): ManagerInspection {
  const prompts: [string, PromptInspection][] = [];
  const errors: [string, string][] = [];
  for (const name of environment.names()) {
    try {
      prompts.push([name, inspectPrompt(environment, name)]);
    } catch (error) {
      errors.push([name, messageOf(error)]);
    }
  }
  return {
    env: environment.env,
    prompts: Object.fromEntries(prompts),
    errors: Object.fromEntries(errors),
    files: environment.snapshot.catalog.files.map((file) => ({ ...file })),
    warnings: [...environment.snapshot.load.warnings.values()],
  };
}
