import { lintCall, lintCatalog, linter, lintOutput, lintPrompt, lintTemplate } from "../lint/index.js";
import type { CodeDocument } from "../load/documents.js";
import { Catalog } from "../resolve/catalog.js";
import { explainAbsence, isPromptIn } from "../resolve/is-prompt.js";
import { type Merged, type MergedPrompt, mergePrompt, mergeShared } from "../resolve/layers.js";
import { placesIn, resolvedFrom, sharedFrom } from "../resolve/resolve.js";
import { SchemaRegistry } from "../resolve/schemas.js";
import { Environment, keptEnvironment } from "../runtime/environment.js";
import { Linked } from "../runtime/linked.js";
import type { Prompt } from "../runtime/prompt.js";
import type { ResolvedPrompt, SharedVariables } from "../runtime/resolved.js";
import { askForSecret, secretTexts } from "../runtime/secrets.js";
import type { Owner, Places, Snapshot } from "../runtime/snapshot.js";
import { FULL_SUPPORT } from "../runtime/support.js";
import type { CompiledTemplate, TemplateSource } from "../runtime/template/contract.js";
import { renderTemplate } from "../runtime/template/render.js";
import { SourceError } from "../shared/errors.js";
import type { Limits } from "../shared/limits.js";
import { BoundedMap, remember } from "../shared/memo.js";
import { DEFAULT_SECTION, nameOfPath, namespaceOf, normalizeSection, sectionsOf } from "../shared/names.js";
import { ownValue, type Table } from "../shared/values.js";
import { finish, type Work } from "../shared/work.js";
import { Compilations } from "./compilations.js";
import type { Load } from "./load.js";
import { limitsOf, type ManagerOptions } from "./options.js";
import type { Platform } from "./platform.js";

/** Environment names may come from requests, so what is kept for each must have a bound. */
const MOST_ENVIRONMENTS = 256;

type MergedShared = Merged & { variables?: SharedVariables };

/** An environment that is in use, with what the next snapshot may take over from it. */
export class ServedEnvironment extends Environment<LoadedSnapshot> {
  /** By name, and by the variant that code asked for. */
  readonly resolved = new Map<string, ResolvedPrompt>();
  /** The prompts that have passed the check, each with the names that this depended on. */
  readonly checked = new Map<string, readonly string[]>();
}

/** An environment of the contract that no render has used yet. This machine may lack its secrets. */
export class StandbyEnvironment extends ServedEnvironment {}

/** The snapshot of one load. It reads text files as they are needed, but never a file twice. */
export class LoadedSnapshot implements Snapshot {
  readonly platform: Platform;
  readonly options: ManagerOptions;
  readonly limits: Limits;
  readonly names: Catalog["names"];
  readonly blocks: Catalog["blocks"];
  readonly sections: Catalog["sections"];
  readonly schemas: SchemaRegistry;
  readonly support = FULL_SUPPORT;
  readonly compilations: Compilations;
  readonly filters: Snapshot["filters"];
  readonly globals: Table;
  readonly timeZone: string | undefined;
  readonly tokenizer: Snapshot["tokenizer"];
  readonly validators: Snapshot["validators"];
  readonly secretValues: readonly string[];
  readonly #linted = new WeakSet<CompiledTemplate>();
  readonly #environments = new BoundedMap<string, ServedEnvironment>(MOST_ENVIRONMENTS);
  readonly #standby = new Map<string, StandbyEnvironment>();
  readonly #shared = new BoundedMap<string, Map<string, MergedShared>>(MOST_ENVIRONMENTS);

  private constructor(
    readonly load: Load,
    readonly catalog: Catalog,
    readonly owner: Owner,
  ) {
    const { options, compiler } = load.platform;
    const { undefined: missing = "strict", trimBlocks = false, lstripBlocks = false, filters = {} } = options;
    const { limits } = catalog;
    this.platform = load.platform;
    this.options = options;
    this.limits = limits;
    this.names = catalog.names;
    this.blocks = catalog.blocks;
    this.sections = catalog.sections;
    const published = Object.assign({}, ...load.remote.map(({ content }) => content.schemas));
    this.schemas = new SchemaRegistry(options.schemas ?? {}, catalog, published);
    const compileOptions = { undefined: missing, trimBlocks, lstripBlocks, filters, limits };
    this.compilations = new Compilations(compiler, compileOptions);
    this.filters = filters;
    this.globals = options.globals ?? {};
    this.timeZone = options.timeZone;
    this.tokenizer = options.tokenizer;
    this.validators = [...(options.validators ?? [])];
    this.secretValues = load.documents
      .filter((one) => one.kind === "settings")
      .flatMap(({ tier, data }) => (tier === "secret" ? secretTexts(data) : []));
  }

  /** Indexes what was read, over what code has registered. */
  static *of(load: Load, registered: readonly CodeDocument[], owner: Owner): Work<LoadedSnapshot> {
    const { options, onError, files, confined = (document) => document } = load.platform;
    const documents = [...registered.map((one) => confined(one)), ...load.documents];
    const catalog = new Catalog(documents, limitsOf(options), load.warn, linter);
    yield* catalog.index(onError);
    lintCatalog(catalog);
    catalog.addOptions(options, files);
    return new LoadedSnapshot(load, catalog, owner);
  }

  environment(env: string): ServedEnvironment {
    return keptEnvironment(this.#environments, env, this.#createEnvironment);
  }

  /** The source that was not asked for an environment, whose values would be missing there without a word. */
  unreadBy(env: string): string | undefined {
    const isRead = (environments: readonly string[]): boolean =>
      sectionsOf(env).every(
        (section) => section === DEFAULT_SECTION || environments.map(normalizeSection).includes(section),
      );
    return this.load.remote.find(({ content }) => content.environments && !isRead(content.environments))
      ?.name;
  }

  readonly #createEnvironment = (env: string): ServedEnvironment => {
    const source = this.unreadBy(env);
    if (source === undefined) return new ServedEnvironment(this, env);
    throw new SourceError(source, `It was not asked for the environment "${env}".`, {
      remedy: "Add that to the source's environments, or use one that it has.",
    });
  };

  /** An environment for a tool's own use, which no render can reach. */
  aside(env: string): Environment<LoadedSnapshot> {
    return new Environment(this, env);
  }

  standby(env: string): StandbyEnvironment {
    return remember(this.#standby, env, () => new StandbyEnvironment(this, env));
  }

  /** The environments that have been used. */
  envs(): string[] {
    return [...this.#environments.keys()];
  }

  has(name: string, env: string): boolean {
    return isPromptIn(this.catalog, name, env, this.#environments.get(env)?.sections);
  }

  resolve(name: string, env: string, variant?: string): ResolvedPrompt {
    const known = this.#environments.get(env)?.resolved;
    const make = (): ResolvedPrompt => {
      const [merged, dependencies] = this.catalog.tracker.track(name, () => {
        const merged = mergePrompt(this.catalog, name, env, variant);
        lintPrompt(merged, this.catalog, this.platform.nodeEnv);
        return merged;
      });
      const shared = this.options.flattenVariables
        ? this.mergedShared(namespaceOf(name), env).cells
        : undefined;
      return resolvedFrom(merged, dependencies, shared);
    };
    return known ? remember(known, variant === undefined ? name : `${name}\0${variant}`, make) : make();
  }

  /** Merges a resolved prompt again, for the record of who set each value. */
  mergeAgain({ name, variant = DEFAULT_SECTION }: ResolvedPrompt, env: string): MergedPrompt {
    return mergePrompt(this.catalog, name, env, variant);
  }

  placesOf(prompt: ResolvedPrompt, env: string): Places {
    return placesIn(() => this.mergeAgain(prompt, env));
  }

  mergedShared(namespace: string, env: string): MergedShared {
    const scopes = remember(this.#shared, env, () => new Map());
    return remember(scopes, this.catalog.variablesScope(namespace), (scope) =>
      mergeShared(this.catalog, scope, env),
    );
  }

  sharedVariables(namespace: string, env: string): SharedVariables {
    const merged = this.mergedShared(namespace, env);
    merged.variables ??= sharedFrom(merged.cells, this.options.flattenVariables ?? false);
    return merged.variables;
  }

  withLazyVariables(values: Table, namespace: string): Table | undefined {
    return this.platform.caseFiles?.addTo(values, namespace);
  }

  compile(source: TemplateSource, isRaw: boolean): CompiledTemplate {
    return this.compilations.compile(source, isRaw);
  }

  nameOfPath(path: string): string {
    return nameOfPath(path, this.options);
  }

  /** A secret from the option, the files of these sections, the folder or the environment. */
  readSecret(name: string, sections: readonly string[]): unknown {
    const inFiles = (): unknown =>
      sections
        .flatMap((section) => this.catalog.secrets.filter(({ placement }) => placement.section === section))
        .map(({ table }) => ownValue(table, name))
        .findLast((value) => value !== undefined);
    return askForSecret(this.options.secrets, name) ?? inFiles() ?? this.platform.readSecret(name);
  }

  onTemplate(template: Linked): void {
    // Without this, `{% if rules %}` would take a broken rules.yaml for no rules.
    for (const { error, variables } of this.catalog.brokenData) {
      const own = template.subject.variables;
      const { reads } = template.compiled.outline;
      if (reads.some(({ name }) => variables.includes(name) && !Object.hasOwn(own, name))) throw error;
    }
    // Each `with()` links the same template anew.
    if (this.#linted.has(template.compiled)) return;
    lintTemplate(template, this.catalog);
    this.#linted.add(template.compiled);
  }

  readonly render: Snapshot["render"] = (template, variables, options) => {
    if (!template.compiled.wasRendered) {
      if (template instanceof Linked) lintCall(template, this.catalog, variables);
      template.compiled.wasRendered = true;
    }
    const output = renderTemplate(template, variables, options);
    if (output.emptyTurns && template instanceof Linked) lintOutput(template, this.catalog, output);
    return output;
  };

  explainAbsence(name: string, environment: Environment): ReturnType<typeof explainAbsence> {
    return explainAbsence(this.catalog, name, environment.names());
  }

  /** Reads every file now, so that no later edit can mix two versions. A broken one keeps its error for its prompt. */
  *reading(): Work<this> {
    yield* this.catalog.reading();
    for (const module of this.catalog.schemaModules) module.mayExport("");
    return this;
  }

  readAll(): this {
    return finish(this.reading());
  }
}

const merges = new WeakMap<Prompt, MergedPrompt>();

/** For the tools that explain a prompt. */
export function mergedOf(prompt: Prompt): MergedPrompt {
  return remember(merges, prompt, () =>
    snapshotOf(prompt).mergeAgain(prompt.resolved, prompt.environment.env),
  );
}

export function snapshotOf({ environment }: Prompt): LoadedSnapshot {
  return environment.snapshot as LoadedSnapshot;
}
