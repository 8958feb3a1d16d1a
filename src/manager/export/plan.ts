import { settingsInCode } from "../../load/documents.js";
import { templateSuffix } from "../../load/export-format.js";
import { inBothSpellings } from "../../resolve/data-files.js";
import { declaresPrompt } from "../../resolve/known-names.js";
import { DELETE, MERGE, REPLACE, replaces, writeMarks } from "../../resolve/marks.js";
import { markedValue, merge, variantTables } from "../../resolve/merge.js";
import { parentsAmong } from "../../resolve/parents.js";
import { needsEscape } from "../../resolve/read-template.js";
import { variablesTable } from "../../resolve/read-variables.js";
import { allTables, type Item, type LayerTable, TemplateText } from "../../resolve/tables.js";
import { isStandardSchema } from "../../runtime/schema/standard.js";
import { RESERVED_KEYS, STRUCTURE_KEYS, spellingOf, valueFor } from "../../shared/keys.js";
import { remember } from "../../shared/memo.js";
import {
  asNamespace,
  DEFAULT_SECTION,
  joinName,
  keyId,
  lastSegment,
  namespaceOf,
  namespacesAround,
} from "../../shared/names.js";
import { isTable, mapValues, type Table } from "../../shared/values.js";
import { withCaseData } from "../case-data.js";
import { isSame } from "../changes.js";
import type { LoadedSnapshot } from "../snapshot.js";
import { TomlTable } from "./toml-table.js";

/** An error in a local or secret entry does not stop an export, which leaves them out. */
function sharedTables(entries: readonly Item[]): LayerTable[] {
  const all = allTables(entries, (error, entry) => {
    if (entry.tier === "shared") throw error;
  });
  return all.filter(({ tier }) => tier === "shared");
}

/** One table that has the effect of all these, merged in order. */
function squash(tables: readonly LayerTable[]): Table {
  const entries = [...merge(tables).values()].map((cell) => [cell.key, markedValue(cell)]);
  const mark = tables.some(({ values }) => replaces(values)) && { [REPLACE]: true };
  return { ...mark, ...Object.fromEntries(entries) };
}

/** What to merge over `first` to get `whole`. They differ in the items that a "@merge" list of `first` adds. */
function remainderOf(whole: unknown, first: unknown, onImpossible: () => void): unknown {
  if (isTable(whole) && isTable(first) && !replaces(whole))
    return mapValues(whole, (value, key) => remainderOf(value, valueFor(first, keyId(key)), onImpossible));
  if (!Array.isArray(whole) || !Array.isArray(first) || !whole.includes(MERGE)) return whole;
  const start = whole.indexOf(MERGE) - first.indexOf(MERGE);
  if (first.every((item, index) => isSame(item, whole[start + index])))
    return whole.toSpliced(start, first.length, MERGE);
  onImpossible();
  return whole;
}

function holdsPrompt(value: unknown): boolean {
  return isTable(value) && (declaresPrompt(value) || Object.values(value).some(holdsPrompt));
}

interface Purpose {
  /** The folder of the template files. Without one, they travel with the settings, and have no front matter. */
  readonly folder: string | undefined;
  /** It is loaded with nothing else, so it holds the options' values and the schemas too. */
  readonly isSelfContained: boolean;
  onLoss(problem: string, remedy: string): void;
}

/** Writes what each section adds to each name, so that layered environments such as `production,eu` hold too. */
class Planner {
  readonly root = new TomlTable();
  readonly templates = new Map<string, string>();
  /** The first table of each prompt. */
  readonly #places = new Map<string, TomlTable>();
  /** The names that have been given a `template` or `extends`. */
  readonly #declared = new Set<string>();
  /** The names that have been given `defaults` or `overrides`. */
  readonly #scopes = new Set<string>();

  constructor(
    readonly snapshot: LoadedSnapshot,
    readonly purpose: Purpose,
  ) {}

  #template({ source, namespace }: TemplateText, owner: string): string {
    const { text } = source;
    const { folder } = this.purpose;
    const canBeInline = namespace === namespaceOf(owner) && !needsEscape(text);
    // At the start of a file, these would be taken for front matter or a byte-order mark.
    const startsLikeMarkup = /^\s*(?:---|\+\+\+)|^\uFEFF/.test(text);
    if (canBeInline && (startsLikeMarkup || !text.includes("\n"))) return text;
    const needsGuard =
      startsLikeMarkup && folder !== undefined && this.snapshot.options.frontMatter !== false;
    const content = `${needsGuard ? "---\n---\n" : ""}${text}\n`;
    const folders = namespace.split(".").filter(Boolean);
    const path = [...folders, lastSegment(owner) + templateSuffix(content)].join("/");
    this.templates.set(path, content);
    return folder === undefined ? path : `${folder}/${path}`;
  }

  /** A schema from a file or module is written out, since that file is no part of the export. */
  #schema(value: unknown): unknown {
    const { schemas } = this.snapshot;
    if (typeof value !== "string" || !this.purpose.isSelfContained || schemas.isFromOption(value))
      return value;
    const { jsonSchema, definition } = schemas.require(value);
    if (isStandardSchema(definition)) {
      this.purpose.onLoss(
        `"${value}" is written as a JSON Schema, without any transform or check that is code.`,
        "To keep those, give it in the schemas option.",
      );
    }
    return jsonSchema ? { [REPLACE]: true, ...jsonSchema } : value;
  }

  #fill(table: TomlTable, values: Table, owner: string): void {
    if (replaces(values)) table.values.set("@replace", true);
    for (const [key, value] of Object.entries(values)) {
      if (key === "template" || key === "extends") this.#declared.add(owner);
      if (value instanceof TemplateText) table.values.set(key, this.#template(value, owner));
      else if (spellingOf(key) !== key) table.values.set(spellingOf(key), writeMarks(this.#schema(value)));
      else if (key === "variants" && isTable(value)) {
        for (const [name, mark] of Object.entries(writeMarks(value) as Table)) {
          if (isTable(mark)) this.#fill(table.at(key, name), value[name] as Table, owner);
          else table.at(key).values.set(name, mark);
        }
      } else if (key !== "variants" || value === DELETE) table.values.set(key, writeMarks(value));
    }
  }

  #placeOf(section: string, target: string): TomlTable | undefined {
    const { names } = this.snapshot.catalog;
    const segments = target.split(".").filter(Boolean);
    const isClosed = (segment: string, index: number): boolean =>
      STRUCTURE_KEYS.has(keyId(segment)) ||
      (RESERVED_KEYS.has(keyId(segment)) && names.prompts.has(segments.slice(0, index).join(".")));
    if (!segments.some(isClosed)) return this.root.at(section, ...segments);
    this.purpose.onLoss(
      `"${target}" is left out: in a settings file, its name is a reserved key.`,
      "Rename it.",
    );
    return undefined;
  }

  addPrompt(section: string, name: string, tables: readonly LayerTable[]): void {
    const { names } = this.snapshot.catalog;
    const values = squash(tables.filter(({ variant }) => variant === undefined));
    // Config that would be read as a prompt or as shared settings is safe under a reserved key.
    const isAmbiguous = Object.entries(values).some(
      ([key, value]) =>
        !RESERVED_KEYS.has(key) &&
        (["defaults", "overrides"].includes(keyId(key)) ||
          holdsPrompt(value) ||
          names.has(names.child(name, key))),
    );
    const place = this.#placeOf(section, name);
    const table = isAmbiguous && names.prompts.has(name) ? place?.at("environments", section) : place;
    if (!table) return;
    if (names.prompts.has(name)) remember(this.#places, name, () => table);
    this.#fill(table, values, name);
    for (const variant of new Set(tables.flatMap((item) => item.variant ?? []))) {
      const own = variantTables(tables, variant);
      if (own.length > 0) this.#fill(table.at("variants", variant), squash(own), name);
    }
  }

  /** `own` are the tables of the namespace itself, if they are written too. They are then read as its first defaults. */
  addShared(
    section: string,
    scope: string,
    layer: string,
    tables: readonly LayerTable[],
    own: readonly LayerTable[] = [],
  ): void {
    const refuse = (): void =>
      this.purpose.onLoss(
        `A prompt extends the namespace "${scope}", whose "@merge" list would be added twice to the prompts in it.`,
        'Put that list under the namespace\'s "defaults", and in a mixin of another name to extend.',
      );
    const all = squash(layer === "variables" ? inBothSpellings(tables) : tables);
    const values = remainderOf(all, squash(own), refuse) as Table;
    if (layer !== "variables") {
      const table = this.#placeOf(section, scope)?.at(layer);
      if (table) this.#fill(table, values, scope);
      this.#scopes.add(scope);
    } else if (this.snapshot.catalog.names.prompts.has(scope)) {
      this.purpose.onLoss(
        `The variables of the folder "${scope}" are left out.`,
        "Rename the prompt of that name.",
      );
    } else if (!isTable(values.variables)) this.#placeOf(section, scope)?.values.set(layer, "@del");
    else {
      const table = this.#placeOf(section, scope)?.at(layer);
      for (const entry of Object.entries(writeMarks(values.variables) as Table)) table?.values.set(...entry);
    }
  }

  /**
   * A file of front matter alone is a prompt by its name, but its table would be taken for a mixin, for the defaults of
   * a namespace, or for the config of a prompt above it. Where that matters, an `extends` that adds nothing declares it.
   */
  declarePrompts(): void {
    const { names } = this.snapshot.catalog;
    for (const [name, table] of this.#places) {
      if (this.#declared.has(name)) continue;
      const isBelowPrompt = namespacesAround(name).some((outer) => names.prompts.has(outer));
      if (isBelowPrompt || names.isNamespace(name) || this.#scopes.has(name))
        table.values.set("extends", ["@merge"]);
    }
  }
}

/** The schemas that templates may print by name, as the variables that they stand for. */
function printedSchemas(snapshot: LoadedSnapshot, tables: readonly LayerTable[]): Table {
  const texts = tables.flatMap(({ values }) =>
    values.template instanceof TemplateText ? [values.template] : [],
  );
  const words = new Set(texts.flatMap(({ source }) => source.text.match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? []));
  const names = [...words].filter(
    (word) => !snapshot.schemas.isFromOption(word) && snapshot.schemas.printed(word)?.jsonSchema,
  );
  return Object.fromEntries(names.map((name) => [name, snapshot.schemas.printed(name)?.jsonSchema]));
}

/** The `variables` option outranks every section, so it is repeated wherever a section sets one of its names. */
function overriddenBy(
  option: readonly LayerTable[],
  section: string,
  group: readonly LayerTable[],
): LayerTable[] {
  const names = new Set(
    group.flatMap(({ values }) => Object.keys(isTable(values.variables) ? values.variables : {})),
  );
  return option
    .filter((item) => isTable(item.values.variables) && [DEFAULT_SECTION, section].includes(item.section))
    .map((item) => {
      const kept = (value: unknown, name: string): unknown => (names.has(name) ? value : undefined);
      return { ...item, values: { variables: mapValues(item.values.variables as Table, kept) } };
    });
}

/** Everything shared, in every environment, as one tree of tables and its template files. */
export function plan(loaded: LoadedSnapshot, purpose: Purpose): Pick<Planner, "root" | "templates"> {
  const snapshot = withCaseData(loaded);
  const { catalog } = snapshot;
  const { defaults = [], variables = [] } = purpose.isSelfContained ? catalog.options : {};
  const planner = new Planner(snapshot, purpose);
  const option = sharedTables(variables);
  const written = [...sharedTables(defaults), ...sharedTables([...catalog.allEntries()]), ...option];
  const parents = parentsAmong(catalog, written);
  // A namespace's values are written as its defaults, and a table inside a mixin with that mixin.
  const needsTable = (name: string): boolean =>
    catalog.names.prompts.has(name) ||
    (catalog.names.isNamespace(name) ? parents.has(name) : catalog.names.isNamespace(namespaceOf(name)));

  planner.root.at(DEFAULT_SECTION);
  const schemas = purpose.isSelfContained ? printedSchemas(snapshot, written) : {};
  if (Object.keys(schemas).length > 0) {
    const placement = { layer: "variables", target: "", section: DEFAULT_SECTION } as const;
    written.unshift(variablesTable(settingsInCode("code", "schemas", schemas), placement, schemas));
  }
  const groups = new Map<string, LayerTable[]>();
  const ofNamespaces = new Map<string, LayerTable[]>();
  for (const item of written) {
    const { section, target } = item;
    const layer = item.layer === "variant" ? "prompt" : item.layer;
    remember(groups, JSON.stringify([section, target, layer]), () => []).push(item);
    if (item.layer === "prompt" && parents.has(target) && !catalog.names.prompts.has(target))
      remember(ofNamespaces, JSON.stringify([section, asNamespace(target), "defaults"]), () => []).push(item);
  }

  for (const [identity, group] of groups) {
    const [section, target, layer] = JSON.parse(identity) as [string, string, string];
    if (section !== DEFAULT_SECTION && catalog.names.has(joinName("", section))) {
      purpose.onLoss(
        `It may not load again: "${section}" is both an environment and a name.`,
        "Rename one of them.",
      );
    }
    const repeated = layer === "variables" ? overriddenBy(option, section, group) : [];
    if (layer !== "prompt")
      planner.addShared(section, target, layer, [...group, ...repeated], ofNamespaces.get(identity));
    else if (needsTable(target)) planner.addPrompt(section, target, group);
  }
  planner.declarePrompts();
  return planner;
}
