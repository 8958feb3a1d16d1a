import type { SettingsDocument } from "../load/documents.js";
import { LoadError } from "../shared/errors.js";
import { RESERVED_KEYS } from "../shared/keys.js";
import { asNamespace, joinName, keyId } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";
import type { Catalog } from "./catalog.js";
import type { Root } from "./classify.js";
import type { KnownNames } from "./known-names.js";
import { type RawTable, wrongType } from "./raw-table.js";
import type { Layer } from "./tables.js";

/** What a table in a section turned out to be. */
export interface PlacedTable extends RawTable {
  /** `inner` is a table inside a mixin: that mixin's config, and also a mixin of its own. */
  readonly role: "prompt" | "mixin" | "inner" | "shared" | "secrets";
}

/** The keys that a namespace or prompt holds for all at or under its name. */
function sharedTable(outer: RawTable, key: string, isPrompt: boolean): PlacedTable | undefined {
  const { settings, placement, table } = outer;
  const id = keyId(key);
  const value = table[key];
  const path = [...outer.path, key];
  if (id === "variables" && !isPrompt) {
    return { ...outer, role: "shared", table: { [key]: value }, placement: { ...placement, layer: id } };
  }
  if (id === "defaults" || id === "overrides") {
    const shared = value === null ? {} : value;
    if (!isTable(shared)) throw wrongType(outer, key, "a table", `[${path.join(".")}]`);
    return { settings, role: "shared", path, table: shared, placement: { ...placement, layer: id } };
  }
  if (id !== "secrets" || isPrompt) return undefined;
  if (settings.tier !== "secret" || outer.path.length > 1 || !isTable(value)) {
    throw new LoadError("Secrets must be a table right under a section, in a .secrets file.", {
      at: { ...settings.locate(path), excerpt: undefined },
      remedy: `Move them to [${placement.section}.secrets] in .secrets.toml, and keep that file out of version control.`,
    });
  }
  return { settings, role: "secrets", path, table: value, placement };
}

/** Whether a plain value of a namespace has the name of a prompt or namespace inside it. */
export function isNamedLikePrompt({ table, placement }: RawTable, key: string, names: KnownNames): boolean {
  if (isTable(table[key]) || RESERVED_KEYS.has(keyId(key)) || joinName("", key) === "") return false;
  return names.has(names.child(placement.target, key));
}

/** A namespace's plain values are defaults for all its prompts. */
function defaultsOf(written: RawTable, { names, lint }: Catalog): PlacedTable {
  // In YAML, a null is a prompt's table with nothing in it yet.
  const kept = Object.entries(written.table).filter(
    ([key, value]) => value !== null || !isNamedLikePrompt(written, key, names),
  );
  const defaults: PlacedTable = { ...written, table: Object.fromEntries(kept), role: "shared" };
  lint("defaults", defaults, names);
  return defaults;
}

/** Splits a section, or a table in one, into prompts, mixins and what is shared among prompts. */
export function walk(
  settings: SettingsDocument,
  root: Root,
  catalog: Catalog,
  isInner = false,
): PlacedTable[] {
  const { names } = catalog;
  const { section, name, path, table } = root;
  const isSection = path.length === 1 && name === settings.namespace;
  const isPrompt = !isSection && names.prompts.has(name);
  const isNamespace = isSection || names.isNamespace(name);
  const place = (layer: Layer, target: string, values: Table): RawTable => ({
    settings,
    path,
    table: values,
    placement: { layer, target, section },
  });

  const own: Record<string, unknown> = { ...table };
  const found: PlacedTable[] = [];
  for (const key of isPrompt || isNamespace ? Object.keys(table) : []) {
    const shared = sharedTable(place("prompt", isPrompt ? name : asNamespace(name), table), key, isPrompt);
    if (!shared) continue;
    found.push(shared);
    delete own[key];
  }
  for (const { key, ...child } of names.children(table, name)) {
    const isMixin = !isPrompt && !isNamespace;
    if (isPrompt && !names.has(child.name)) continue;
    // Under a namespace, `split` is the reserved key, unless a prompt has that name.
    if (keyId(key) === "split" && !names.has(child.name)) continue;
    found.push(...walk(settings, { ...child, section, path: [...path, key] }, catalog, isMixin));
    if (!isMixin) delete own[key];
  }

  const itself = (role: PlacedTable["role"]): PlacedTable => ({ ...place("prompt", name, own), role });
  if (isPrompt) return [itself("prompt"), ...found];
  if (!isNamespace) return [itself(isInner ? "inner" : "mixin"), ...found];
  if (Object.keys(own).length === 0) return found;
  const defaults = defaultsOf(place("defaults", asNamespace(name), own), catalog);
  return isSection ? [defaults, ...found] : [defaults, itself("inner"), ...found];
}
