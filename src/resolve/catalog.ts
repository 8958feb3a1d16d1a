import {
  type CodeDocument,
  type Document,
  type ModuleDocument,
  type NamedFiles,
  type OnError,
  orReport,
  type SettingsDocument,
  type SkippedDocument,
  settingsInCode,
  type TextDocument,
} from "../load/documents.js";
import { checkBounds } from "../shared/bounds.js";
import type { Limits } from "../shared/limits.js";
import { once, remember } from "../shared/memo.js";
import { DEFAULT_SECTION, namespacesAround } from "../shared/names.js";
import type { Table } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import { finish, type Work } from "../shared/work.js";
import { checkSections, classify, discoverPlainNames, hasFilePerSection, type Reading } from "./classify.js";
import { type Contents, readContents } from "./contents.js";
import { dataTables } from "./data-files.js";
import { type EnvironmentSetting, matchVariable } from "./environment-variables.js";
import { type FileReport, reportOf } from "./file-reports.js";
import { KnownNames, partsOf } from "./known-names.js";
import type { Lint } from "./lint-stages.js";
import { wholeOf } from "./raw-table.js";
import { entryOf, entryOfText } from "./read-table.js";
import type { Entry, Item, Layer, LayerTable } from "./tables.js";
import { Tracker } from "./tracker.js";
import { type PlacedTable, walk } from "./walk.js";

/** A document that is a prompt by itself. */
export type Text = TextDocument | CodeDocument;

/** So many documents are indexed between two chances to pause. */
const BATCH = 256;

function sectionOf(part: Text | PlacedTable): string {
  if ("placement" in part) return part.placement.section;
  return part.kind === "text" ? part.section : DEFAULT_SECTION;
}

/** The documents of one load, indexed by name. Of a text file it notes only the name, until the prompt is used. */
export class Catalog {
  readonly names = new KnownNames();
  /** Those that settings files and file names have. Front matter may have more. */
  readonly sections = new Set<string>();
  /** The blocks whose names do not say so. */
  readonly blocks = new Set<string>();
  readonly schemaFiles: SettingsDocument[] = [];
  readonly schemaModules: ModuleDocument[] = [];
  readonly secrets: PlacedTable[] = [];
  readonly environment: EnvironmentSetting[] = [];
  /** The data files that do not parse. */
  readonly brokenData: NonNullable<SkippedDocument["broken"]>[] = [];
  /** What each settings file was taken for. */
  readonly readings = new Map<SettingsDocument, Reading>();
  /** What settings files say of each prompt and mixin. */
  readonly tables = new Map<string, PlacedTable[]>();
  readonly options: Record<"defaults" | "variables", readonly Entry[]> = { defaults: [], variables: [] };
  readonly tracker = new Tracker();
  readonly warn: Warn;
  readonly lint: Lint;
  /** By prompt or mixin, in load order. */
  readonly #parts = new Map<string, (Text | PlacedTable)[]>();
  /** By namespace or prompt, the `defaults`, `overrides` and `variables` that cover it. */
  readonly #shared = new Map<string, Item[]>();
  // A project may have thousands of data files or environments, which a look-up must not pass over.
  readonly #sharedByLayer = new Map<string, Item[]>();
  readonly #tablesBySection = new Map<string, PlacedTable[]>();
  // These are filled on demand.
  readonly #entries = new Map<string, Entry[]>();
  readonly #texts = new Map<string, Text[]>();
  readonly #namesOfTexts = once(
    () => new Map(this.documents.flatMap((one) => (one.kind === "text" ? [[one.source, one.name]] : []))),
  );
  readonly #files = once(() => this.documents.flatMap((document) => reportOf(document, this.readings) ?? []));
  #contents: Contents | undefined;

  constructor(
    /** In load order. */
    readonly documents: readonly Document[],
    readonly limits: Limits,
    warn: Warn,
    linter: (warn: Warn) => Lint,
  ) {
    this.warn = (...warning) => {
      this.tracker.noteWarning();
      warn(...warning);
    };
    this.lint = linter(this.warn);
  }

  /** Decides what each document means. Call it once. */
  *index(onError: OnError | undefined): Work {
    yield* this.#classify(onError);
    const fromData = dataTables(this, onError);
    const privateData = fromData.filter(({ tier }) => tier !== "shared");
    for (const table of fromData) if (table.tier === "shared") this.#addShared(table);

    let count = 0;
    for (const document of this.documents) {
      if (count++ % BATCH === 0) yield;
      if (document.kind === "text") this.#add(document.name, document);
      else if (document.kind === "code") {
        this.#add(document.name, document);
        if (document.isBlock) this.blocks.add(document.name);
      } else if (document.kind === "settings") {
        // `variables.local.yaml` overrides all shared settings, a release's too.
        for (const table of privateData) if (table.source === document.source) this.#addShared(table);
        yield* this.#addSettings(document, onError);
      } else if (document.kind === "module") this.schemaModules.push(document);
      else if (document.kind === "variable") this.environment.push(...matchVariable(document, this));
      else if (document.broken) this.brokenData.push(document.broken);
    }
    checkSections(this, onError);
  }

  *#classify(onError: OnError | undefined): Work {
    const { names, readings } = this;
    const settings: SettingsDocument[] = [];
    for (const document of this.documents) {
      if (document.kind === "text" || document.kind === "code") names.add(document.name);
      else if (document.kind === "settings") settings.push(document);
    }
    for (const document of settings) discoverPlainNames(document, names);
    yield;
    const isFilePerSection = hasFilePerSection(settings);
    for (const document of settings)
      orReport(onError, () => readings.set(document, classify(document, this, isFilePerSection)));
    for (const { roots } of readings.values())
      for (const { table, name } of roots) names.discover(table, name);
    yield;
  }

  #add(name: string, part: Text | PlacedTable): void {
    const parts = this.#parts.get(name);
    if (parts) parts.push(part);
    else this.#parts.set(name, [part]);
    this.sections.add(sectionOf(part));
  }

  #addShared(item: Item): void {
    remember(this.#shared, item.target, () => []).push(item);
    remember(this.#sharedByLayer, `${item.layer} ${item.target}`, () => []).push(item);
    this.sections.add(item.section);
  }

  *#addSettings(document: SettingsDocument, onError: OnError | undefined): Work {
    const reading = this.readings.get(document);
    if (reading?.as === "schema") this.schemaFiles.push(document);
    for (const root of reading?.roots ?? []) {
      this.sections.add(root.section);
      for (const placed of orReport(onError, () => walk(document, root, this)) ?? []) {
        const { target, section } = placed.placement;
        if (placed.role === "secrets") this.secrets.push(placed);
        else if (placed.role === "shared") this.#addShared(entryOf(placed, this));
        else {
          remember(this.tables, target, () => []).push(placed);
          remember(this.#tablesBySection, `${section}\0${target}`, () => []).push(placed);
          this.#add(target, placed);
        }
        yield;
      }
    }
  }

  /** The options `defaults` and `variables`, which may name `files`. */
  addOptions({ defaults, variables }: { defaults?: Table; variables?: unknown }, files: NamedFiles): void {
    const add = (layer: "defaults" | "variables", table: Table): void => {
      const settings = { ...settingsInCode("option", `options.${layer}`, table), files };
      checkBounds(settings, this.limits);
      this.options[layer] = [
        entryOf(wholeOf(settings, { layer, target: "", section: DEFAULT_SECTION }), this),
      ];
    };
    if (defaults) add("defaults", defaults);
    if (variables) add("variables", { variables });
  }

  get files(): readonly FileReport[] {
    return this.#files();
  }

  /** The names of prompts and mixins. */
  targets(): string[] {
    return [...this.#parts.keys()];
  }

  /** Whether a prompt or mixin has this name. */
  has(name: string): boolean {
    this.tracker.noteName(name);
    return this.#parts.has(name);
  }

  /** Whether a file or table outside any environment is written for a name. */
  hasDefault(name: string): boolean {
    return this.#parts.get(name)?.some((part) => sectionOf(part) === DEFAULT_SECTION) ?? false;
  }

  entriesOf(name: string): readonly Entry[] {
    const parts = this.has(name) && this.#parts.get(name);
    if (!parts) return [];
    return remember(this.#entries, name, () =>
      parts.map((part) =>
        "placement" in part ? entryOf(part, this) : entryOfText(part, sectionOf(part), this),
      ),
    );
  }

  /** What settings files say of a name in some sections, or in all. */
  partsOf(name: string, sections?: readonly string[]): Table[] {
    const tables = sections?.flatMap((section) => this.#tablesBySection.get(`${section}\0${name}`) ?? []);
    return (tables ?? this.tables.get(name) ?? []).flatMap(({ table }) => partsOf(table, sections));
  }

  /** A name's text files and classes in some sections, or in all. */
  textsOf(name: string, sections?: readonly string[]): readonly Text[] {
    const parts = this.#parts.get(name);
    const texts = parts ? remember(this.#texts, name, () => parts.filter((part) => "kind" in part)) : [];
    return sections ? texts.filter((text) => sections.includes(sectionOf(text))) : texts;
  }

  /** The text file that takes a scanned file's place in these sections, as `a@production.md` does that of `a.md`. */
  textOver(source: string, sections: readonly string[]): Text | undefined {
    const name = this.#namesOfTexts().get(source);
    if (name === undefined || !this.has(name)) return undefined;
    const active = sections.flatMap((section) => this.textsOf(name, [section]));
    return active.slice(0, -1).some((text) => text.source === source) ? active.at(-1) : undefined;
  }

  /** The default section's tables of plain values, which do nothing unless a prompt extends them. */
  mixins(): PlacedTable[] {
    const tables = [...this.tables.values()].flat();
    return tables.filter(({ role, placement }) => role === "mixin" && placement.section === DEFAULT_SECTION);
  }

  /** The `defaults`, `overrides` or `variables` that cover a prompt, outer namespaces first. */
  sharedFor(layer: Layer, name: string): readonly Item[] {
    // What stands in a prompt's own table covers it, but not its shared variables: those are its own.
    const scopes = layer === "variables" ? namespacesAround(name) : [...namespacesAround(name), name];
    const lists = scopes
      .map((scope) => this.#sharedByLayer.get(`${layer} ${scope}`))
      .filter((list) => list !== undefined);
    // The list itself where possible, since a long one is indexed.
    return lists.length > 1 ? lists.flat() : (lists[0] ?? []);
  }

  /** The innermost namespace, at or around this one, whose shared variables differ from those around it. */
  variablesScope(namespace: string): string {
    const hasOwn = (scope: string): boolean =>
      this.#sharedByLayer.has(`variables ${scope}`) ||
      this.environment.some(({ kind, target }) => kind === "variables" && target === scope);
    return [...namespacesAround(namespace), namespace].findLast(hasOwn) ?? "";
  }

  /** All but the options. */
  *allEntries(): Iterable<Item> {
    for (const items of this.#shared.values()) yield* items;
    for (const name of this.#parts.keys()) yield* this.entriesOf(name);
  }

  /** Reads every entry, once. */
  *reading(): Work<Contents> {
    this.#contents ??= yield* readContents(this);
    return this.#contents;
  }

  get contents(): Contents {
    return finish(this.reading());
  }

  /** Every table, for a tool that cannot do without one. */
  requireAll(): readonly LayerTable[] {
    const { all, failures } = this.contents;
    if (failures[0]) throw failures[0].error;
    return all;
  }
}
