import { type Location, PromptNotFoundError } from "../shared/errors.js";
import { remember } from "../shared/memo.js";
import { namespaceOf } from "../shared/names.js";
import {
  canonicalJson,
  frozenCopy,
  isTable,
  leavesOf,
  mapValues,
  ownValue,
  type Table,
} from "../shared/values.js";
import { finished, keyIn, overlaid } from "./config.js";
import type { Environment } from "./environment.js";
import { fingerprintOf } from "./fingerprint.js";
import type { ComputedValue } from "./formula.js";
import { Linked } from "./linked.js";
import { reachedFrom, unlessBroken } from "./reach.js";
import { Formula, type ResolvedPrompt, type ResolvedTemplate, Secret } from "./resolved.js";
import { reachesAnyPrompt, revisionOf } from "./revision.js";
import type { Schema } from "./schema/schema.js";
import { MASK } from "./secrets.js";
import type { Places } from "./snapshot.js";
import type { TemplateSource } from "./template/contract.js";
import type { PromptMeta } from "./types.js";

const STEADY_USE = 100;

/** What a node's `with` and `withSchema` lay over a prompt. */
export interface Adjustments {
  readonly config: readonly Table[];
  readonly schema: Schema | string | undefined;
}

/** A resolved template, with the way back to its file. */
export interface TemplateChain extends Omit<ResolvedTemplate, "text" | "parent"> {
  readonly source: TemplateSource;
  readonly parent: TemplateChain | undefined;
}

/** Text from `with()`. Code may have made it from a secret, as in `with({ auth: "Bearer " + key })`. */
class Given {
  constructor(readonly text: string) {}
}

/** A resolved prompt in use. Each part that may fail is worked out when it is first needed. */
export class Prompt {
  readonly name: string;
  /** The prompt that this one adjusts. */
  readonly #base: Prompt | undefined;
  readonly #adjustedSchema: Schema | string | undefined;
  #places: Places | undefined;
  #computed: Map<Formula, ComputedValue> | undefined;
  #config: Table | undefined;
  #variables: Table | undefined;
  #sharedVariables: Table | undefined;
  #providers: readonly [string, unknown][] | undefined;
  #chain: TemplateChain | undefined;
  #template: Linked | undefined;
  #fingerprint: string | undefined;
  #revision: string | undefined;
  #results = 0;
  #inputSchema: Schema | null | undefined;
  #responseSchema: Schema | null | undefined;

  constructor(
    readonly environment: Environment,
    readonly resolved: ResolvedPrompt,
    base?: Prompt,
    schema?: Schema | string,
  ) {
    this.name = resolved.name;
    this.#base = base;
    this.#adjustedSchema = schema;
  }

  /** The same prompt among those of another manager. */
  movedTo(environment: Environment): Prompt {
    const moved = new Prompt(environment, this.resolved);
    moved.#places = this.places;
    return moved;
  }

  /** The same prompt with another config. */
  derived(
    changes: Pick<Partial<ResolvedPrompt>, "config" | "publicConfig" | "ruled">,
    schema?: Schema | string,
  ): Prompt {
    return new Prompt(this.environment, { ...this.resolved, ...changes }, this, schema);
  }

  adjusted({ config: tables, schema }: Adjustments): Prompt {
    let { config, publicConfig } = this.resolved;
    for (const table of tables) {
      const given = frozenCopy(this.#withoutOwnSecrets(table, config, true), (leaf) =>
        typeof leaf === "string" ? new Given(leaf) : leaf,
      ) as Table;
      config = overlaid(config, given);
      publicConfig &&= overlaid(publicConfig, given);
    }
    return this.derived({ config, publicConfig }, schema);
  }

  /** `with({ ...node.config })` hands secrets back as plain values, which must not unmask them. */
  #withoutOwnSecrets(values: Table, config: Table, isTop: boolean): Table {
    return mapValues(values, (value, key) => {
      const stored = ownValue(config, keyIn(config, key, isTop));
      if (isTable(stored)) return isTable(value) ? this.#withoutOwnSecrets(value, stored, false) : value;
      if (!leavesOf(stored).some((leaf) => leaf instanceof Secret || leaf instanceof Formula)) return value;
      // An overridden formula need not be computable.
      const own = unlessBroken(() =>
        frozenCopy(stored, (leaf) => this.#valueOf(leaf instanceof Secret ? leaf.value : leaf)),
      );
      return own !== undefined && canonicalJson(own) === canonicalJson(value) ? undefined : value;
    });
  }

  get places(): Places {
    this.#places ??=
      this.#base?.places ?? this.environment.snapshot.placesOf(this.resolved, this.environment.env);
    return this.#places;
  }

  compute(formula: Formula): ComputedValue {
    if (this.#base) return this.#base.compute(formula);
    this.#computed ??= new Map();
    const locate = (line: number, column?: number): Location => this.places.formula(formula, line, column);
    return remember(this.#computed, formula, ({ text }) =>
      this.environment.snapshot.support.compute({ text, locate }, this.environment, namespaceOf(this.name)),
    );
  }

  #valueOf(leaf: unknown): unknown {
    if (leaf instanceof Secret) return this.environment.noteSecret(this.#valueOf(leaf.value), true);
    return leaf instanceof Formula ? this.compute(leaf).value : leaf instanceof Given ? leaf.text : leaf;
  }

  /** A part of the config, with its formulas computed. */
  revealed(config: Table): Table {
    return finished(config, (leaf) => this.#valueOf(leaf));
  }

  get config(): Table {
    this.#config ??= this.revealed(this.resolved.config);
    return this.#config;
  }

  isSecret(leaf: unknown): boolean {
    return leaf instanceof Secret || (leaf instanceof Formula && this.compute(leaf).secret);
  }

  /** The config, or a part of it, as logs and `inspect` may show it. */
  maskedConfig(config: Table = this.resolved.config): Table {
    const { snapshot, secretValues } = this.environment;
    return finished(config, (leaf) => {
      if (leaf instanceof Given) return snapshot.support.masking.maskerOf(secretValues)(leaf.text);
      return this.isSecret(leaf) ? MASK : this.#valueOf(leaf);
    });
  }

  /** The config as it would be without secret files. A value computed from a secret is its formula. */
  publicConfig(): Table {
    const { config, publicConfig } = this.resolved;
    return finished(publicConfig ?? config, (leaf) => {
      if (!(leaf instanceof Formula)) return this.#valueOf(leaf);
      // A formula that a secret has replaced need not be computable.
      const computed = publicConfig ? unlessBroken(() => this.compute(leaf)) : this.compute(leaf);
      return computed && !computed.secret ? computed.value : `@jinja ${leaf.text}`;
    });
  }

  get meta(): PromptMeta {
    return this.resolved.meta;
  }

  get variables(): Table {
    this.#variables ??= this.#base?.variables ?? this.environment.reveal(this.resolved.variables);
    return this.#variables;
  }

  get sharedVariables(): Table {
    this.#sharedVariables ??= this.environment.sharedVariables(namespaceOf(this.name));
    return this.#sharedVariables;
  }

  get providers(): readonly [string, unknown][] {
    this.#providers ??= this.#base?.providers ?? this.environment.snapshot.support.storedProviders(this);
    return this.#providers;
  }

  #chainOf({ text, owner, namespace, raw, body, parent }: ResolvedTemplate, level: number): TemplateChain {
    const locate = (line: number, column?: number): Location => this.places.template(level, line, column);
    return {
      owner,
      namespace,
      raw,
      body,
      source: { text, locate },
      parent: parent && this.#chainOf(parent, level + 1),
    };
  }

  get chain(): TemplateChain {
    const { template } = this.resolved;
    if (!template) {
      throw new PromptNotFoundError(
        `"${this.name}" has settings, but no template in the environment "${this.environment.env}".`,
        [],
        {
          at: this.places.key("template"),
          remedy: 'Write its text below the front matter, or give it a "template" or a parent that has one.',
        },
      );
    }
    this.#chain ??= this.#base?.chain ?? this.#chainOf(template, 0);
    return this.#chain;
  }

  get template(): Linked {
    this.#template ??= new Linked(this.chain, this);
    return this.#template;
  }

  get fingerprint(): string {
    this.#fingerprint ??= fingerprintOf(this);
    return this.#fingerprint;
  }

  get revision(): string {
    this.#revision ??= revisionOf(this);
    return this.#revision;
  }

  /** For a new result. A prompt in steady use works its revision out, unless that would load every other prompt. */
  knownRevision(): string | undefined {
    if (this.#revision !== undefined || ++this.#results !== STEADY_USE) return this.#revision;
    return unlessBroken(() =>
      reachedFrom(this.template).some(({ template }) => reachesAnyPrompt(template))
        ? undefined
        : this.revision,
    );
  }

  #schema(written: unknown, key: string): Schema | null {
    if (written === undefined) return null;
    const { schemas } = this.environment.snapshot;
    const locate = (): Location | undefined => this.places.key(key.replace("_", ""));
    return typeof written === "string"
      ? schemas.require(written, locate)
      : schemas.inline(written, `The ${key} of "${this.name}"`, locate);
  }

  get inputSchema(): Schema | undefined {
    if (this.#base) return this.#base.inputSchema;
    if (this.#inputSchema === undefined)
      this.#inputSchema = this.#schema(this.resolved.inputSchema, "input_schema");
    return this.#inputSchema ?? undefined;
  }

  get responseSchema(): Schema | undefined {
    const adjusted = this.#adjustedSchema;
    if (typeof adjusted === "string") return this.environment.snapshot.schemas.require(adjusted);
    if (this.#base) return adjusted ?? this.#base.responseSchema;
    if (this.#responseSchema === undefined)
      this.#responseSchema = this.#schema(this.resolved.responseSchema, "response_schema");
    return this.#responseSchema ?? undefined;
  }
}
