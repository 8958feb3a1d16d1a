import { LEAN_FORMAT, type StoredChain, type StoredPlace } from "../../lean/format.js";
import type * as support from "../../lean/support.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { LoadedSnapshot } from "../../manager/snapshot.js";
import { variantsOf } from "../../manager/validate.js";
import type { LayerTable } from "../../resolve/tables.js";
import type { Environment } from "../../runtime/environment.js";
import type { Prompt, TemplateChain } from "../../runtime/prompt.js";
import { unlessBroken } from "../../runtime/reach.js";
import { Formula } from "../../runtime/resolved.js";
import type { TemplateSource } from "../../runtime/template/contract.js";
import { META_KEYS, USUAL_SECTIONS } from "../../shared/keys.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, namespaceOf, sectionsOf } from "../../shared/names.js";
import { leavesOf, type Table, withoutUndefined } from "../../shared/values.js";
import { Code, contentFunction, DATA, fromRuntime, type Literals, listOf, unlessEmpty } from "./literals.js";
import { leanImports } from "./needed-parts.js";
import type { Recording } from "./recording.js";
import type { Templates } from "./templates.js";

/** The options that still matter once prompts are resolved. */
const KEPT_OPTIONS = [
  "globals",
  "timeZone",
  "limits",
  "undefined",
  "trimBlocks",
  "lstripBlocks",
  "structureMode",
  "filePrefix",
  "envPrefix",
  "silence",
] as const;

/** Each layered environment costs the build one more pass over all prompts. */
const MOST_PAIRS = 24;

/** Writes every prompt, resolved for each environment and variant, as the function that gives a `LeanContent`. */
export class LeanWriter {
  /** The code of each, with its index. Environments share what is equal. */
  readonly #prompts = new Map<string, number>();
  readonly #tables = new Map<string, number>();
  readonly #schemasNamed = new Set<string>();
  readonly #support = new Set<keyof typeof support>();
  #fromCode: readonly LayerTable[] | undefined;

  constructor(
    readonly snapshot: LoadedSnapshot,
    readonly recording: Recording,
    readonly templates: Templates,
    readonly literals: Literals,
  ) {}

  /** Values may have come from code, and the merge no longer tells which. `ids` are the only keys that could give them. */
  #values(value: Table | string, file: string, path: string, ids?: readonly string[]): string {
    this.#fromCode ??= this.snapshot.catalog.contents.all.filter(
      ({ loader }) => loader === "module" || loader === "option",
    );
    const isFromCode = this.#fromCode.some(({ values }) => ids?.some((id) => id in values) ?? true);
    return this.literals.write(value, { file, path: path ? [path] : [], isFromCode });
  }

  #table(table: Table, file: string): number {
    return remember(this.#tables, `()=>(${this.#values(table, file, "")})`, () => this.#tables.size);
  }

  #placeOf({ text, locate }: TemplateSource): StoredPlace {
    const { file, line } = locate(1);
    const path = this.recording.portable(file);
    return line === undefined ? [path] : [path, line, Number(locate(text.split("\n").length).line !== line)];
  }

  #chain({ owner, namespace, raw, source, parent }: TemplateChain): StoredChain {
    const stored = { owner, namespace, text: this.templates.indexOf(source), at: this.#placeOf(source) };
    return { ...stored, ...(raw && { raw }), ...(parent && { parent: this.#chain(parent) }) };
  }

  #prompt(prompt: Prompt): Table {
    const { name, variant, variants, split, template, config, meta, variables, inputSchema, responseSchema } =
      prompt.resolved;
    const formulas = leavesOf(config).flatMap((leaf) => {
      if (!(leaf instanceof Formula)) return [];
      const source: TemplateSource = { text: leaf.text, locate: (line) => prompt.places.formula(leaf, line) };
      this.templates.indexOf(source);
      return [[leaf.text, this.#placeOf(source)]];
    });
    for (const schema of [inputSchema, responseSchema])
      if (typeof schema === "string") this.#schemasNamed.add(schema);
    if (formulas.length > 0) this.#support.add("formulaSupport");
    if (split) this.#support.add("splitSupport");
    const file = `the prompt ${name}`;
    const code = (value: Table | string, key: string, ids?: readonly string[]): Code =>
      new Code(this.#values(value, file, key, ids));
    return withoutUndefined({
      variant,
      variants: unlessEmpty(variants),
      split,
      template: template && this.#chain(prompt.chain),
      config: unlessEmpty(config) && code(config, "config"),
      meta: unlessEmpty(meta) && code(meta, "meta", [...META_KEYS]),
      variables: unlessEmpty(variables) && this.#table(variables, file),
      inputSchema: inputSchema && code(inputSchema, "input_schema", ["inputschema"]),
      responseSchema: responseSchema && code(responseSchema, "response_schema", ["responseschema"]),
      formulas: unlessEmpty(Object.fromEntries(formulas)),
    });
  }

  #variants(environment: Environment, name: string): number {
    const [selected, ...others] = variantsOf(environment, name) as [Prompt, ...Prompt[]];
    const entries = others
      .filter(({ resolved }) => resolved.variant !== selected.resolved.variant)
      .map((prompt) => [prompt.resolved.variant ?? DEFAULT_SECTION, this.#prompt(prompt)]);
    const code = `()=>(${this.literals.write({ "": this.#prompt(selected), ...Object.fromEntries(entries) }, DATA)})`;
    return remember(this.#prompts, code, () => this.#prompts.size);
  }

  #environment(env: string): { prompts: Map<string, number>; shared: Table } {
    const { snapshot } = this;
    const environment = snapshot.aside(env);
    const prompts = new Map(environment.names().map((name) => [name, this.#variants(environment, name)]));
    const scopes = new Set([
      "",
      ...environment.names().map((name) => snapshot.catalog.variablesScope(namespaceOf(name))),
    ]);
    const shared = [...scopes].map((scope) => [
      scope,
      this.#table(snapshot.sharedVariables(scope, env).values, "the shared variables"),
    ]);
    return { prompts, shared: Object.fromEntries(shared) };
  }

  /** Each section, each pair with a region or tenant such as `production,eu`, and the one that the build was given. */
  #envs(asked: string | undefined): { single: string[]; layered: string[] } {
    const { sections } = this.snapshot.catalog.contents;
    const single = [...sections].filter((section) => section !== DEFAULT_SECTION).sort();
    const isPair = (one: string, other: string): boolean =>
      one !== other && !(USUAL_SECTIONS.has(one) && USUAL_SECTIONS.has(other));
    const pairs = single.flatMap((one) =>
      single.filter((other) => isPair(one, other)).map((other) => `${one},${other}`),
    );
    const own = sectionsOf(asked ?? DEFAULT_SECTION).filter((section) => single.includes(section));
    return {
      single: [...single, ...(own.length > 1 ? [own.join()] : [])],
      layered: pairs.length > MOST_PAIRS ? [] : pairs,
    };
  }

  #environments(asked: string | undefined): string {
    const base = this.#environment(DEFAULT_SECTION);
    const written = (env: string): string => {
      const { prompts, shared } = env === DEFAULT_SECTION ? base : this.#environment(env);
      const own = [...prompts].filter(
        ([name, index]) => env === DEFAULT_SECTION || index !== base.prompts.get(name),
      );
      const absent = [...base.prompts.keys()].filter((name) => !prompts.has(name)).map((name) => [name, -1]);
      const lines = [...own, ...absent].map(([name, index]) => `${JSON.stringify(name)}:${index}`);
      return `\n[${JSON.stringify(env)}]:{shared:${this.literals.write(shared, DATA)},prompts:{${lines}}}`;
    };
    const { single, layered } = this.#envs(asked);
    // Nobody may use a pair, so one that does not resolve is only left out.
    const pairs = layered
      .filter((env) => !single.includes(env))
      .flatMap((env) => unlessBroken(() => written(env)) ?? []);
    return `{${[...[DEFAULT_SECTION, ...single].map(written), ...pairs]}\n}`;
  }

  #schemas(): Table {
    const { schemas } = this.snapshot;
    const listed = schemas.names();
    const names = new Set([...listed, ...schemas.spellings().map(([name]) => name), ...this.#schemasNamed]);
    return Object.fromEntries(
      [...names].sort().map((name) => {
        const schema = schemas.require(name);
        const file = schemas.isFromOption(name)
          ? "the options"
          : this.recording.portable(schema.locate()?.file ?? "");
        const code = this.literals.schema(schema.definition, { file, path: [name], isFromCode: true });
        const kind = Number(schemas.find(name) !== undefined) + Number(schemas.printed(name) !== undefined);
        return [name, [code, kind, ...(listed.includes(name) ? [1] : [])]];
      }),
    );
  }

  /** What a lean bundle has in place of `parts`. It is known once the content is written. */
  head(hasSchemas: boolean): string {
    const { uses, hasLinks } = this.templates;
    const { helpers, groups, installers } = leanImports(uses);
    const parts = [
      ...installers.map((name) => `runtime.${name}`),
      ...(groups.length > 0 ? [`() => runtime.install([${fromRuntime(groups)}])`] : []),
    ];
    if (hasLinks) this.#support.add("linkSupport");
    if (uses.some(({ variables }) => variables.has("secrets"))) this.#support.add("secretSupport");
    return [
      `format: ${LEAN_FORMAT},`,
      `helpers: { ${helpers.map((name) => `${name}: runtime.${name}`).join(", ")} },`,
      `parts: [${parts.join(", ")}],`,
      `support: [${fromRuntime([...this.#support].sort())}],`,
      ...(hasSchemas ? ["schemas: runtime.schemaSupport,"] : []),
    ].join("\n");
  }

  /** `given` are the options from code. `fallbackEnv` yields to `ENV_FOR_PROMPTS`. */
  write(given: ManagerOptions, fallbackEnv: string | undefined): string {
    const { literals, snapshot } = this;
    const options = literals.options(snapshot.options, KEPT_OPTIONS, given);
    const environments = this.#environments(fallbackEnv);
    return contentFunction(literals, {
      options,
      env: JSON.stringify(fallbackEnv),
      environments,
      schemas: literals.write(this.#schemas(), DATA),
      prompts: listOf([...this.#prompts.keys()]),
      tables: listOf([...this.#tables.keys()]),
      templates: listOf(this.templates.entries),
    });
  }
}
