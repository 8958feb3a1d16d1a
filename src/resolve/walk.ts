import type { SettingsDocument } from "../load/documents.js";
import { LoadError } from "../shared/errors.js";
import { RESERVED_KEYS } from "../shared/keys.js";
import { asNamespace, joinName, keyId } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import type { Root } from "./classify.js";
import type { KnownNames } from "./known-names.js";
import { type RawTable, wrongType } from "./raw-table.js";
import type { Layer } from "./tables.js";

/** What a table in a section turned out to be. */
export interface Found extends RawTable {
  /** `inner` is a table inside a mixin: that mixin's config, and also a mixin of its own. */
  readonly role: "prompt" | "mixin" | "inner" | "shared" | "secrets";
}

/** The keys that a namespace or prompt holds for all at or under its name. */
function sharedTable(outer: RawTable, key: string, isPrompt: boolean): Found | undefined {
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

/** A namespace's plain values are defaults for all its prompts, though one named like a prompt may be meant for that one. */
function checkedDefaults(written: RawTable, names: KnownNames, warn: Warn): Table {
  const { settings, path, table, placement } = written;
  const kept = Object.entries(table).filter(([key, value]) => {
    const name = names.child(placement.target, key);
    if (isTable(value) || RESERVED_KEYS.has(keyId(key)) || joinName("", key) === "" || !names.has(name))
      return true;
    // In YAML, that is the prompt's table with nothing in it yet.
    if (value === null) return false;
    warn(
      "PROMPT_TAKEN_AS_WRITTEN",
      `"${key}" is taken as a config key of many prompts, not as the prompt of that name.`,
      {
        at: settings.locate([...path, key]),
        remedy: `For that prompt's text, write ${key}.template. For a config key, write defaults.${key}.`,
      },
    );
    return true;
  });
  return Object.fromEntries(kept);
}

/** Splits a section, or a table in one, into prompts, mixins and what is shared among prompts. */
export function walk(
  settings: SettingsDocument,
  root: Root,
  names: KnownNames,
  warn: Warn,
  isInner = false,
): Found[] {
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
  const found: Found[] = [];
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
    found.push(...walk(settings, { ...child, section, path: [...path, key] }, names, warn, isMixin));
    if (!isMixin) delete own[key];
  }

  if (isPrompt) return [{ ...place("prompt", name, own), role: "prompt" }, ...found];
  if (!isNamespace) return [{ ...place("prompt", name, own), role: isInner ? "inner" : "mixin" }, ...found];
  if (Object.keys(own).length === 0) return found;
  const plain = place("defaults", asNamespace(name), own);
  const defaults: Found = { ...plain, table: checkedDefaults(plain, names, warn), role: "shared" };
  return isSection
    ? [defaults, ...found]
    : [defaults, { ...place("prompt", name, own), role: "inner" }, ...found];
}
