import type { SourceDocument } from "../load/documents.js";
import { ConfigValueError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { keyId } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";

/** One value in a store, and the keys that lead to it from its section. */
export interface Setting {
  /** The parameter or path that `inspect` shows. */
  readonly source: string;
  readonly section: string;
  readonly path: readonly string[];
  readonly value: unknown;
  readonly secret: boolean;
}

/** Whether a path leads to what templates read as `secrets.NAME`. */
export function isNamedSecret([first = ""]: readonly string[]): boolean {
  return keyId(first) === "secrets";
}

/** A setting for each value inside a table, so that tables and longer paths can be joined. */
export function splitTables(setting: Setting): Setting[] {
  const entries = isTable(setting.value) ? Object.entries(setting.value) : [];
  if (entries.length === 0) return [setting];
  return entries.flatMap(([key, value]) => splitTables({ ...setting, path: [...setting.path, key], value }));
}

/** What all spellings of a path share. The names of variables and secrets count as they are written. */
export function pathId(path: readonly string[]): string {
  const exactAfter = path.findIndex((key) => ["variables", "secrets"].includes(keyId(key)));
  return JSON.stringify(path.map((key, index) => (exactAfter >= 0 && index > exactAfter ? key : keyId(key))));
}

function clash(one: Setting, other: Setting, problem: string): ConfigValueError {
  const where = one.source === other.source ? "" : ` in ${other.source}`;
  return new ConfigValueError(`"${one.path.join("/")}" ${problem} "${other.path.join("/")}"${where}.`, {
    at: { file: one.source },
    remedy: "Remove or rename one of them.",
  });
}

/** The ids of the tables that a path leads through. */
export function outerIds(path: readonly string[]): string[] {
  return path.slice(1).map((_key, index) => pathId(path.slice(0, index + 1)));
}

/** Within one source, keys that differ only in spelling are left to the manager, as in a file. */
function areRivals(outer: Setting, inner: Setting): boolean {
  return outer.source !== inner.source || outer.path.every((key, index) => key === inner.path[index]);
}

/** A store has no order, so one of two settings for the same key would be dropped by chance. */
export function refuseClashes(settings: readonly Setting[]): void {
  const byPath = new Map<string, Setting[]>();
  for (const setting of settings) {
    const alike = remember(byPath, pathId(setting.path), () => []);
    const twin = alike.find((other) => areRivals(other, setting));
    if (twin) throw clash(setting, twin, "is also set as");
    alike.push(setting);
  }
  for (const setting of settings) {
    const outer = outerIds(setting.path)
      .flatMap((id) => byPath.get(id) ?? [])
      .find((other) => !isTable(other.value) && areRivals(other, setting));
    if (outer) throw clash(outer, setting, "is a value, so it cannot also hold");
  }
}

function treeOf(settings: readonly Setting[]): Table {
  // With no prototype, a key such as `__proto__` is only a key, and the manager refuses it.
  const tree: Record<string, unknown> = Object.create(null);
  for (const { section, path, value } of settings) {
    const keys = [section, ...path];
    const last = isTable(value) ? undefined : keys.pop();
    let table = tree;
    for (const key of keys) {
      table[key] ??= Object.create(null);
      table = table[key] as Record<string, unknown>;
    }
    if (last !== undefined) table[last] = value;
  }
  return tree;
}

/** Joins settings whose tables have been split into a document for each source, in their order. */
export function documentsFrom(settings: readonly Setting[]): SourceDocument[] {
  const groups = new Map<string, { source: string; secret: boolean; members: Setting[] }>();
  for (const setting of settings) {
    const { source, section, secret } = setting;
    const group = remember(groups, `${section} ${secret} ${source}`, () => ({ source, secret, members: [] }));
    group.members.push(setting);
  }
  return [...groups.values()].map(({ source, secret, members }) => ({
    source,
    data: treeOf(members),
    ...(secret && { secret }),
  }));
}
