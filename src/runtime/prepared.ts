import type { Edition } from "../manager/edition.js";
import type { Contribution, TemplateChain } from "../resolve/contribution.js";
import { Computed } from "../resolve/marks.js";
import {
  type Cell,
  type Cells,
  liveCell,
  liveCells,
  merge,
  plainTable,
  plainValue,
} from "../resolve/merge.js";
import type { Resolved } from "../resolve/resolve.js";
import { PromptNotFoundError } from "../shared/errors.js";
import { META_KEYS, RESERVED_KEYS } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { keyId, namespaceOf } from "../shared/names.js";
import { canonicalJson, isTable, leavesOf, mapValues, type Table } from "../shared/values.js";
import { type ComputedValue, compute } from "./computed.js";
import { fingerprintOf } from "./fingerprint.js";
import { Linked } from "./linked.js";
import { storedProviders } from "./pending.js";
import { unlessBroken } from "./reach.js";
import { Schema } from "./schema/schema.js";
import { MASK, maskerOf } from "./secrets.js";
import type { PromptMeta } from "./types.js";

export function configCells(cells: Cells): Cell[] {
  return liveCells(cells).filter(({ key }) => !RESERVED_KEYS.has(keyId(key)));
}

/** What a node's `with` and `withSchema` lay over a prompt. */
export interface Adjustments {
  readonly config: readonly Contribution[];
  readonly schema: Schema | string | undefined;
}

/** One prompt in one edition, with each part worked out when it is first needed. */
export class Prepared {
  readonly name: string;
  readonly #base: Prepared | undefined;
  readonly #adjustedSchema: Schema | string | undefined;
  readonly #computed: Map<Computed, ComputedValue>;
  #config: Table | undefined;
  #meta: PromptMeta | undefined;
  #variables: Table | undefined;
  #sharedVariables: Table | undefined;
  #providers: readonly [string, unknown][] | undefined;
  #template: Linked | undefined;
  #fingerprint: string | undefined;
  #inputSchema: Schema | null | undefined;
  #responseSchema: Schema | null | undefined;

  constructor(
    readonly edition: Edition,
    readonly resolved: Resolved,
    base?: Prepared,
    schema?: Schema | string,
  ) {
    this.name = resolved.name;
    this.#base = base;
    this.#adjustedSchema = schema;
    this.#computed = base ? base.#computed : new Map();
  }

  adjusted({ config, schema }: Adjustments): Prepared {
    let { cells, contributions } = this.resolved;
    for (const given of config) {
      const contribution = { ...given, values: this.#withoutOwnSecrets(given.values, cells, keyId) };
      cells = merge([contribution], cells);
      contributions = [...contributions, contribution];
    }
    return new Prepared(this.edition, { ...this.resolved, cells, contributions }, this, schema);
  }

  /** `with({ ...node.config })` hands secrets back as plain values, which must not unmask them. */
  #withoutOwnSecrets(values: Table, cells: Cells | undefined, idOf: (key: string) => string): Table {
    return mapValues(values, (value, key) => {
      const cell = liveCell(cells, idOf(key));
      if (cell?.children && isTable(value)) return this.#withoutOwnSecrets(value, cell.children, String);
      if (
        !cell ||
        cell.children ||
        !(cell.secret || leavesOf(cell.value).some((leaf) => leaf instanceof Computed))
      )
        return value;
      // An overridden formula need not be computable.
      const own = unlessBroken(() =>
        plainValue(cell, (leaf) => (leaf instanceof Computed ? this.#compute(leaf).value : leaf)),
      );
      return own !== undefined && canonicalJson(own) === canonicalJson(value) ? undefined : value;
    });
  }

  #compute(leaf: Computed): ComputedValue {
    return remember(this.#computed, leaf, () => compute(leaf, this.edition, namespaceOf(this.name)));
  }

  get config(): Table {
    this.#config ??= plainTable(configCells(this.resolved.cells), (leaf, cell) =>
      this.edition.noteSecret(leaf instanceof Computed ? this.#compute(leaf).value : leaf, cell),
    );
    return this.#config;
  }

  get configKeys(): string[] {
    return configCells(this.resolved.cells).map(({ key }) => key);
  }

  /** A leaf as logs and `inspect` may show it. */
  readonly showLeaf = (leaf: unknown, cell: Cell): unknown => {
    if (cell.secret) return MASK;
    // Code may have made it from a secret, as in `with({ auth: "Bearer " + key })`.
    if (cell.from.layer === "with" && typeof leaf === "string")
      return maskerOf(this.edition.secretValues)(leaf);
    if (!(leaf instanceof Computed)) return leaf;
    const { value, secret } = this.#compute(leaf);
    return secret ? MASK : value;
  };

  maskedConfig(): Table {
    return plainTable(configCells(this.resolved.cells), this.showLeaf);
  }

  /** The config as it would be without secret files. A value computed from a secret is its formula. */
  publicConfig(): Table {
    const { contributions, cells } = this.resolved;
    const shown = contributions.filter(({ tier }) => tier !== "secret");
    const hasSecrets = shown.length < contributions.length;
    return plainTable(configCells(hasSecrets ? merge(shown) : cells), (leaf) => {
      if (!(leaf instanceof Computed)) return leaf;
      // A formula that a secret has replaced need not be computable.
      const computed = hasSecrets ? unlessBroken(() => this.#compute(leaf)) : this.#compute(leaf);
      return computed && !computed.secret ? computed.value : `@jinja ${leaf.source.text}`;
    });
  }

  get meta(): PromptMeta {
    this.#meta ??= plainTable(liveCells(this.resolved.cells).filter(({ key }) => META_KEYS.has(key)));
    return this.#meta;
  }

  get variables(): Table {
    this.#variables ??=
      this.#base?.variables ?? this.edition.variablesIn(this.resolved.cells, namespaceOf(this.name)).values;
    return this.#variables;
  }

  get sharedVariables(): Table {
    this.#sharedVariables ??= this.edition.shared(namespaceOf(this.name)).values;
    return this.#sharedVariables;
  }

  get providers(): readonly [string, unknown][] {
    this.#providers ??= this.#base?.providers ?? storedProviders(this);
    return this.#providers;
  }

  get chain(): TemplateChain {
    const { template, contributions, env } = this.resolved;
    if (template) return template;
    const own = contributions.findLast(({ layer }) => layer === "prompt");
    throw new PromptNotFoundError(
      `"${this.name}" has settings, but no template in the environment "${env}".`,
      [],
      {
        at: own?.locate("template"),
        remedy: 'Write its text below the front matter, or give it a "template" or a parent that has one.',
      },
    );
  }

  get template(): Linked {
    this.#template ??= new Linked(this.chain, {
      prompts: [this],
      subject: this,
      owner: this,
      reached: new Map(),
    });
    return this.#template;
  }

  get fingerprint(): string {
    this.#fingerprint ??= fingerprintOf(this);
    return this.#fingerprint;
  }

  #schemaAt(id: string, key: string): Schema | null {
    const cell = liveCell(this.resolved.cells, id);
    const value = cell && plainValue(cell);
    if (!cell || value === null) return null;
    const locate = (): ReturnType<Contribution["locate"]> => cell.from.locate(id);
    return typeof value === "string"
      ? this.edition.library.schemas.require(value, locate)
      : new Schema(value, `The ${key} of "${this.name}"`, locate);
  }

  get inputSchema(): Schema | undefined {
    if (this.#base) return this.#base.inputSchema;
    if (this.#inputSchema === undefined) this.#inputSchema = this.#schemaAt("inputschema", "input_schema");
    return this.#inputSchema ?? undefined;
  }

  get responseSchema(): Schema | undefined {
    const adjusted = this.#adjustedSchema;
    if (typeof adjusted === "string") return this.edition.library.schemas.require(adjusted);
    if (this.#base) return adjusted ?? this.#base.responseSchema;
    if (this.#responseSchema === undefined)
      this.#responseSchema = this.#schemaAt("responseschema", "response_schema");
    return this.#responseSchema ?? undefined;
  }
}
