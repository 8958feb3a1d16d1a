import {
  type Document,
  type LoadContext,
  type ModuleDocument,
  type NamedFiles,
  type OnError,
  orReport,
  type SettingsDocument,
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
import { checkSections } from "./check-sections.js";
import { classify, discoverPlainNames, hasFilePerSection, type Reading } from "./classify.js";
import { type Contents, readContents } from "./contents.js";
import { dataEntries } from "./data-files.js";
import { type EnvironmentSetting, matchVariable } from "./environment-variables.js";
import { KnownNames, partsOf } from "./known-names.js";
import type { ReadContext } from "./raw-table.js";
import { entryOf, entryOfCode, entryOfText } from "./read-table.js";
import type { Entry, Layer, LayerTable } from "./tables.js";
import { Tracker } from "./tracker.js";
import { type Found, walk } from "./walk.js";

/** How one file was read. */
export interface FileReport {
  readonly source: string;
  readonly loader: string;
  readonly as: "prompt" | "settings" | "secrets" | "data" | "schema" | "variables" | "skipped";
  /** Why it was skipped. */
  readonly reason?: string;
}

/** So many documents are indexed between two chances to pause. */
const BATCH = 256;

type Text = Pick<TextDocument, "name" | "source" | "section"> & Partial<Pick<TextDocument, "read">>;

/** Everything that one load found, indexed by name. It reads a text file only when an entry is expanded. */
export class Catalog {
  readonly names = new KnownNames();
  /** Those that settings files and file names have. Front matter may have more. */
  readonly sections = new Set<string>();
  /** The blocks whose names do not say so. */
  readonly blocks = new Set<string>();
  readonly files: FileReport[] = [];
  readonly schemaFiles: SettingsDocument[] = [];
  readonly schemaModules: ModuleDocument[] = [];
  readonly secrets: Found[] = [];
  readonly environment: EnvironmentSetting[] = [];
  /** What each settings file was taken for. */
  readonly readings = new Map<SettingsDocument, Reading>();
  readonly options: Record<"defaults" | "variables", readonly Entry[]> = { defaults: [], variables: [] };
  readonly context: ReadContext;
  readonly limits: Limits;
  readonly #onError: OnError | undefined;
  readonly #entries = new Map<string, Entry[]>();
  readonly #shared = new Map<string, Entry[]>();
  /** By layer and scope, so that resolving a prompt does not pass over every data file. */
  readonly #sharedByLayer = new Map<string, Entry[]>();
  readonly tables = new Map<string, Found[]>();
  readonly #tablesBySection = new Map<string, Found[]>();
  readonly #texts = new Map<string, Text[]>();
  readonly #namesOfTexts = once(
    () => new Map([...this.#texts.values()].flat().map(({ source, name }) => [source, name])),
  );

  readonly tracker = new Tracker();
  #contents: Contents | undefined;

  constructor({ limits, warn }: LoadContext, onError?: OnError) {
    this.#onError = onError;
    this.limits = limits;
    this.context = {
      warn: (...warning) => {
        this.tracker.noteWarning();
        warn(...warning);
      },
      isOwnText: (prompt, source) => this.#texts.get(prompt)?.some((text) => text.source === source) ?? false,
    };
  }

  /** Decides what each document means. Call it once. */
  *index(documents: readonly Document[]): Work {
    const { limits, readings } = this;
    const { warn } = this.context;
    yield* this.#classify(documents, warn);
    const data = [...readings]
      .filter(([, { as }]) => as === "data" || as === "variables")
      .map(([document]) => document);
    const fromData = dataEntries(data, warn, this.#onError);
    const privateData = fromData.filter(({ tier }) => tier !== "shared");
    for (const entry of fromData) if (entry.tier === "shared") this.#addShared(entry);

    for (const [index, document] of documents.entries()) {
      if (index % BATCH === 0) yield;
      const { source, loader } = document;
      // `variables.local.yaml` overrides all shared settings, a release's too.
      for (const entry of privateData) if (entry.source === source) this.#addShared(entry);
      if (document.kind === "text") {
        remember(this.#texts, document.name, () => []).push(document);
        this.#add(entryOfText(document, this.context));
        this.files.push({ source, loader, as: "prompt" });
      } else if (document.kind === "code") {
        remember(this.#texts, document.name, () => []).push({
          name: document.name,
          source,
          section: DEFAULT_SECTION,
        });
        if (document.isBlock) this.blocks.add(document.name);
        this.#add(entryOfCode(document, this.context, limits));
      } else if (document.kind === "settings") {
        const reading = readings.get(document);
        if (reading) yield* this.#addSettings(document, reading);
      } else if (document.kind === "module") {
        this.schemaModules.push(document);
        this.files.push({ source, loader, as: "schema" });
      } else if (document.kind === "skipped")
        this.files.push({ source, loader, as: "skipped", reason: document.reason });
      else this.environment.push(...matchVariable(document, this.names, warn));
    }
    checkSections(this, this.#onError);
  }

  /** The options `defaults` and `variables`, which may name `files`. */
  addOptions({ defaults, variables }: { defaults?: Table; variables?: unknown }, files: NamedFiles): void {
    const entriesOf = (layer: "defaults" | "variables", table: Table | undefined): Entry[] => {
      if (table === undefined) return [];
      const settings = { ...settingsInCode("option", `options.${layer}`, table), files };
      checkBounds(settings, this.limits);
      return [
        entryOf(
          { settings, path: [], table, placement: { layer, target: "", section: DEFAULT_SECTION } },
          this.context,
        ),
      ];
    };
    this.options.defaults = entriesOf("defaults", defaults);
    this.options.variables = entriesOf("variables", variables ? { variables } : undefined);
  }

  /** Reads every entry, once. */
  *reading(): Work<Contents> {
    const { defaults, variables } = this.options;
    this.#contents ??= yield* readContents([...defaults, ...variables, ...this.allEntries()], this);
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

  /** Whether a prompt or mixin has this name. */
  has(name: string): boolean {
    this.tracker.noteName(name);
    return this.#entries.has(name);
  }

  *#classify(documents: readonly Document[], warn: Warn): Work {
    const settings = documents.filter((document) => document.kind === "settings");
    for (const document of documents)
      if (document.kind === "text" || document.kind === "code") this.names.add(document.name);
    for (const document of settings) discoverPlainNames(document, this.names);
    yield;
    const { readings } = this;
    const isFilePerSection = hasFilePerSection(settings);
    for (const document of settings)
      orReport(this.#onError, () =>
        readings.set(document, classify(document, this.names, isFilePerSection, warn)),
      );
    for (const { roots } of readings.values())
      for (const { table, name } of roots) this.names.discover(table, name);
    yield;
  }

  #add(entry: Entry): void {
    remember(this.#entries, entry.target, () => []).push(entry);
    this.sections.add(entry.section);
  }

  #addShared(entry: Entry): void {
    remember(this.#shared, entry.target, () => []).push(entry);
    remember(this.#sharedByLayer, `${entry.layer} ${entry.target}`, () => []).push(entry);
    this.sections.add(entry.section);
  }

  *#addSettings(document: SettingsDocument, reading: Reading): Work {
    const { source, loader, tier } = document;
    const as = reading.as === "data" && reading.roots.length > 0 ? "settings" : reading.as;
    this.files.push({ source, loader, as: tier === "secret" ? "secrets" : as });
    if (reading.as === "schema") this.schemaFiles.push(document);
    for (const root of reading.roots) {
      this.sections.add(root.section);
      for (const found of orReport(this.#onError, () =>
        walk(document, root, this.names, this.context.warn),
      ) ?? []) {
        if (found.role === "secrets") this.secrets.push(found);
        else if (found.role === "shared") this.#addShared(entryOf(found, this.context));
        else {
          remember(this.tables, found.placement.target, () => []).push(found);
          remember(
            this.#tablesBySection,
            `${found.placement.section}\0${found.placement.target}`,
            () => [],
          ).push(found);
          this.#add(entryOf(found, this.context));
        }
        yield;
      }
    }
  }

  /** What settings files say of a name in some sections, or in all. */
  partsOf(name: string, sections?: readonly string[]): Table[] {
    const tables = sections?.flatMap((section) => this.#tablesBySection.get(`${section}\0${name}`) ?? []);
    return (tables ?? this.tables.get(name) ?? []).flatMap(({ table }) => partsOf(table, sections));
  }

  /** The names of prompts and mixins. */
  targets(): string[] {
    return [...this.#entries.keys()];
  }

  entriesOf(name: string): readonly Entry[] {
    this.tracker.noteName(name);
    return this.#entries.get(name) ?? [];
  }

  /** The text file that takes a scanned file's place in these sections, as `a@production.md` does that of `a.md`. */
  textOver(source: string, sections: readonly string[]): Text | undefined {
    const name = this.#namesOfTexts().get(source);
    const namesakes = (name !== undefined && this.has(name) && this.#texts.get(name)) || [];
    const active = sections.flatMap((section) => namesakes.filter((text) => text.section === section));
    return active.slice(0, -1).some((text) => text.source === source) ? active.at(-1) : undefined;
  }

  /** The default section's tables of plain values, which do nothing unless a prompt extends them. */
  mixins(): Found[] {
    const tables = [...this.tables.values()].flat();
    return tables.filter(({ role, placement }) => role === "mixin" && placement.section === DEFAULT_SECTION);
  }

  /** The `defaults`, `overrides` or `variables` that cover a prompt, outer namespaces first. */
  sharedFor(layer: Layer, name: string): readonly Entry[] {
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
    return (
      [...namespacesAround(namespace), namespace].findLast((scope) => scope === "" || hasOwn(scope)) ?? ""
    );
  }

  allEntries(): Entry[] {
    return [...this.#shared.values(), ...this.#entries.values()].flat();
  }

  /** A name's text files in these sections. */
  textsOf(name: string, sections: readonly string[]): Text[] {
    return this.#texts.get(name)?.filter(({ section }) => sections.includes(section)) ?? [];
  }
}
