import type { OnError, SettingsDocument } from "../load/documents.js";
import { LoadError } from "../shared/errors.js";
import { hasTemplate, isModelSetting, STRUCTURE_KEYS, USUAL_SECTIONS, valueFor } from "../shared/keys.js";
import { DEFAULT_SECTION, joinName, keyId, normalizeSection } from "../shared/names.js";
import { isTable, kindOf, type Table } from "../shared/values.js";
import type { Catalog } from "./catalog.js";
import { declaresPrompt, KnownNames } from "./known-names.js";
import { namesExtendedBySettings } from "./parents.js";
import { hasDefaultSection, isUsualSection, sectionWithin } from "./raw-table.js";

/** A table at which the walk through a settings file starts. */
export interface Root {
  readonly section: string;
  readonly name: string;
  readonly path: readonly string[];
  readonly table: Table;
}

export interface Reading {
  readonly as: "settings" | "prompt" | "data" | "schema" | "variables";
  readonly roots: readonly Root[];
}

export function isJsonSchema(data: unknown): data is Table {
  if (!isTable(data)) return false;
  if (typeof data.$schema === "string") return /json-schema\.org/.test(data.$schema);
  return (
    (data.type === "object" && isTable(data.properties)) || (data.type === "array" && isTable(data.items))
  );
}

function isSchemaFile({ data, stem }: SettingsDocument): boolean {
  return (
    isTable(data) && (/\.schema$/i.test(stem) || (isJsonSchema(data) && !isTable(data[DEFAULT_SECTION])))
  );
}

function onePromptOf({ data, namespace, stem, section }: SettingsDocument): Root | undefined {
  if (!isTable(data) || !hasTemplate(data) || hasDefaultSection(data)) return undefined;
  return { section, name: joinName(namespace, stem), path: [], table: data };
}

function topTables({ data }: SettingsDocument): [string, Table][] {
  return Object.entries(isTable(data) ? data : {}).filter((entry): entry is [string, Table] =>
    isTable(entry[1]),
  );
}

/** The top-level keys that hold a value, and so are no section. */
function looseKeys({ data }: SettingsDocument): string[] {
  const entries = Object.entries(isTable(data) ? data : {});
  return entries.flatMap(([key, value]) =>
    isTable(value) || value === null || key === "$schema" ? [] : key,
  );
}

/** Adds the names that a file declares whatever the other files hold. */
export function discoverPlainNames(document: SettingsDocument, names: KnownNames): void {
  if (document.role === "variables" || isSchemaFile(document)) return;
  const whole = onePromptOf(document);
  if (whole) {
    names.add(whole.name);
    return;
  }
  for (const [key, table] of topTables(document)) {
    if (isUsualSection(key, table)) names.discover(table, document.namespace);
    else if (declaresPrompt(table)) names.discover({ [key]: table }, document.namespace);
  }
}

/** Whether a top-level table can only be a section, or a prompt. */
export function holdsSettings(
  { namespace }: SettingsDocument,
  key: string,
  table: Table,
  names: KnownNames,
): boolean {
  const name = names.child(namespace, key);
  return (
    isUsualSection(key, table) ||
    hasTemplate(table) ||
    isTable(valueFor(table, "defaults")) ||
    isTable(valueFor(table, "overrides")) ||
    names.holdsPrompt(table, namespace, hasTemplate) ||
    // `support: { reply: … }` lacks its section. That is an error to report, not data.
    (names.isNamespace(name) && names.holdsPrompt(table, name, hasTemplate))
  );
}

function isData(document: SettingsDocument, names: KnownNames): boolean {
  return !topTables(document).some(([key, table]) => holdsSettings(document, key, table, names));
}

const SHORT_SECTION = /^(?:dev|develop|prod|prd|stage|stg|qa|uat|preprod|preview|sandbox|canary)$/;

export function holdsModelSetting(table: Table): boolean {
  return Object.keys(table).some((key) => isModelSetting(keyId(key)));
}

/** The one table of a file that is named after it, as `prod` in `prod.yaml`. */
function namesakeTable(document: SettingsDocument): Root | undefined {
  const [[key, table] = []] = topTables(document);
  if (!key || !table || Object.keys(document.data as Table).length > 1) return undefined;
  const section = normalizeSection(key);
  const isNamesake = section === normalizeSection(document.stem) && document.section === DEFAULT_SECTION;
  return isNamesake ? { section, name: document.namespace, path: [key], table } : undefined;
}

/** Whether a project has a file for each section, as Dynaconf's users often do. */
export function hasFilePerSection(documents: readonly SettingsDocument[]): boolean {
  return documents.some((document) => namesakeTable(document)?.section === DEFAULT_SECTION);
}

/** `company.yaml` may well hold just `company`. A file that is an environment's section stays a variable too. */
function sectionsInData(document: SettingsDocument, names: KnownNames, isFilePerSection: boolean): Root[] {
  const root = namesakeTable(document);
  if (!root || names.has(joinName(document.namespace, document.stem))) return [];
  return SHORT_SECTION.test(root.section) || (isFilePerSection && holdsModelSetting(root.table))
    ? [root]
    : [];
}

function missingSection(document: SettingsDocument, key: string, table: Table): LoadError {
  const [only, ...others] = Object.keys(table);
  const path = only !== undefined && others.length === 0 && isTable(table[only]) ? [key, only] : [key];
  return new LoadError(`[${path.join(".")}] has no section, so "${key}" would be taken for an environment.`, {
    at: document.locate(path),
    remedy: `Write [${DEFAULT_SECTION}.${path.join(".")}], or put an environment in place of "${DEFAULT_SECTION}".`,
  });
}

function rootOf(document: SettingsDocument, key: string, table: Table, { names, lint }: Catalog): Root {
  const { namespace } = document;
  const section: Root = { section: normalizeSection(key), name: namespace, path: [key], table };
  if (isUsualSection(key, table)) return section;
  if (STRUCTURE_KEYS.has(keyId(key))) throw missingSection(document, key, {});

  const name = names.child(namespace, key);
  const isKnown = name !== namespace && names.has(name);
  if (declaresPrompt(table) || (isKnown && new KnownNames().holdsPrompt(table, name, declaresPrompt))) {
    return { section: document.section, name, path: [key], table };
  }
  if (isKnown) throw missingSection(document, key, table);
  lint("section", document, key, table, names);
  return section;
}

export function holdsModelSettingBelow(table: Table): boolean {
  return (
    holdsModelSetting(table) ||
    Object.values(table).some((value) => isTable(value) && holdsModelSettingBelow(value))
  );
}

/** A file that is named, and has no sign of settings, gives variables. Those of its tables that may be sections are both. */
function readListed(document: SettingsDocument, catalog: Catalog): Reading | undefined {
  const { data, loader, namespace, tier } = document;
  const { names } = catalog;
  const [tables, loose] = [topTables(document), looseKeys(document)];
  const hasValues = loose.length > 0 || Array.isArray(data);
  if (tier === "secret" || !isData(document, names)) return undefined;
  if (!hasValues && (tables.length === 0 || !["json", "yaml"].includes(loader))) return undefined;
  for (const key of loose) catalog.lint("looseKey", document, key, true);
  const isTaken = (key: string): boolean =>
    STRUCTURE_KEYS.has(keyId(key)) || names.has(names.child(namespace, key));
  const sections = tables.filter(
    ([key, table]) =>
      holdsModelSettingBelow(table) ||
      declaresPrompt(table) ||
      SHORT_SECTION.test(normalizeSection(key)) ||
      (!hasValues && !isTaken(key)),
  );
  return { as: "data", roots: rootsOf(document, sections, catalog) };
}

function rootsOf(document: SettingsDocument, tables: [string, Table][], catalog: Catalog): Root[] {
  const roots = tables.map(([key, table]) => rootOf(document, key, table, catalog));
  // A file for one environment gives it both its default section and that environment's own, which must win.
  const rank = ({ section }: Root): number =>
    Number(document.role === "included" && section === document.section);
  if (document.section !== DEFAULT_SECTION) roots.sort((a, b) => rank(a) - rank(b));
  return roots.flatMap((root) => {
    const section = sectionWithin(document.section, root.section);
    return section === undefined ? [] : { ...root, section };
  });
}

/** Decides what a parsed file is, and where its tables belong. */
export function classify(document: SettingsDocument, catalog: Catalog, isFilePerSection: boolean): Reading {
  const { names } = catalog;
  const { data, role } = document;
  if (role === "variables") return { as: "variables", roots: [] };
  if (isSchemaFile(document)) return { as: "schema", roots: [] };
  const whole = onePromptOf(document);
  if (whole) return { as: "prompt", roots: [whole] };
  if (role === "settings or data" && isData(document, names))
    return { as: "data", roots: sectionsInData(document, names, isFilePerSection) };
  const listed = (role === "listed" || role === "included") && readListed(document, catalog);
  if (listed) return listed;
  if (!isTable(data)) {
    throw new LoadError(`A settings file must hold a table, but this one holds ${kindOf(data)}.`, {
      at: document.locate([]),
      remedy: 'To use it as data, put it in a scanned folder or name it in "variables".',
    });
  }
  if (document.section !== DEFAULT_SECTION && document.tier !== "secret" && role !== "included") {
    throw new LoadError(
      `A settings file has its environments inside, so "@${document.section}" has no meaning.`,
      {
        at: { file: document.source },
        remedy: `Take it out of the file's name, and put the values under [${document.section}].`,
      },
    );
  }
  for (const key of looseKeys(document)) catalog.lint("looseKey", document, key, false);
  return { as: "settings", roots: rootsOf(document, topTables(document), catalog) };
}

/** A section named like a mixin, or like a name that a later file declares, can only be seen once all is indexed. */
export function checkSections(catalog: Catalog, onError: OnError | undefined): void {
  const extended = namesExtendedBySettings(catalog);
  const isTaken = (name: string): boolean =>
    name !== "" && (catalog.names.has(name) || catalog.has(name) || extended.has(name));
  for (const [document, reading] of catalog.readings) {
    if (reading.as === "data" && document.role === "settings or data") continue;
    for (const { section, name, path, table } of reading.roots) {
      const [key] = path;
      if (key === undefined || name !== document.namespace || USUAL_SECTIONS.has(section)) continue;
      if (!isTaken(joinName(name, key)) || (reading.as === "data" && !holdsModelSettingBelow(table)))
        continue;
      if (!onError) throw missingSection(document, key, table);
      onError(missingSection(document, key, table));
    }
  }
}
