import { referenceChecks } from "../../manager/references.js";
import { mergedOf } from "../../manager/snapshot.js";
import { Computed } from "../../resolve/marks.js";
import { type Cell, liveCell, plainValue } from "../../resolve/merge.js";
import { configCells } from "../../resolve/resolve.js";
import type { Environment } from "../../runtime/environment.js";
import { type ComputedValue, compute } from "../../runtime/formula.js";
import type { Linked } from "../../runtime/linked.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom, unlessBroken } from "../../runtime/reach.js";
import { MASK } from "../../runtime/secrets.js";
import { readsName } from "../../runtime/template/variables.js";
import { PromptError } from "../../shared/errors.js";
import { BUILT_IN_VARIABLES, spellingOf } from "../../shared/keys.js";
import { isBlock, keyId, namespaceOf } from "../../shared/names.js";
import { frozenCopy } from "../../shared/values.js";
import { keysRead, originOf } from "./variables-read.js";

/** In the order that changes are listed. */
export const KINDS = ["template", "parent", "include", "config", "variable", "schema", "setting"] as const;

/** One thing that makes a prompt what it is. */
export interface Trait {
  readonly kind: (typeof KINDS)[number];
  readonly key: string;
  /** What is compared. */
  readonly value: unknown;
  /** The value with secrets masked, where it may hold some. */
  readonly shown?: unknown;
  /** Of a table, the only keys that matter. */
  readonly keys?: readonly string[];
  /** It is not the prompt's own, and counts only because a template reads it. */
  readonly isBorrowed?: boolean;
  /** The merge's record of who set it. */
  readonly cell?: Cell;
  /** The parent that it is inherited from. */
  readonly parent?: string;
  readonly file?: () => string;
}

/** All that is known of one prompt or variant without rendering it. A broken one has what could be read. */
export class PromptSummary {
  readonly traits = new Map<string, Trait>();
  readonly prompt: Prompt | undefined;
  error: PromptError | undefined;

  constructor(environment: Environment, name: string, variant?: string) {
    const prompt = this.#attempt(() => environment.prompt(name, variant));
    this.prompt = prompt;
    if (!prompt) return;
    if (prompt.resolved.template) this.#addTemplate(prompt);
    // A block is shown with the config of the prompt that includes it.
    if (!isBlock(name)) this.#addConfig(prompt);
    this.#attempt(() => this.#addSchema(prompt, "inputschema", prompt.inputSchema?.jsonSchema));
    this.#attempt(() => this.#addSchema(prompt, "responseschema", prompt.responseSchema?.jsonSchema));
    const { variant: selected, split, cells } = mergedOf(prompt);
    const splitCell = liveCell(cells, "split");
    const choice = { variant: selected, split: split && splitCell && plainValue(splitCell) };
    for (const [key, value] of Object.entries({ ...prompt.meta, ...(variant === undefined && choice) }))
      this.#add({ kind: "setting", key, value, cell: liveCell(cells, key) });
  }

  #attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof PromptError)) throw error;
      this.error ??= error;
      return undefined;
    }
  }

  #add(trait: Trait, id: string = trait.key): void {
    const identity = `${trait.kind} ${id}`;
    if (!this.traits.has(identity)) this.traits.set(identity, trait);
  }

  #addTemplate(prompt: Prompt): void {
    const { owner, source, raw } = prompt.chain;
    const file = (): string => source.locate(1).file;
    const parent = owner === prompt.name ? undefined : owner;
    this.#add({ kind: "template", key: "template", value: source.text, parent, file });
    this.#add({ kind: "setting", key: "raw", value: raw || undefined });
    for (const check of referenceChecks(prompt)) this.#attempt(check);
    const reached = (this.#attempt(() => reachedFrom(prompt.template)) ?? []).map(({ template }) => template);
    for (const template of reached.slice(1)) this.#addReached(template, prompt);
    const [root] = reached;
    if (!root) return;
    // Code, or an include whose name is computed, may read any of its own variables.
    this.#attempt(() => {
      for (const name of Object.keys(prompt.variables)) this.#addVariable(root, name, {});
    });
    for (const template of reached) this.#attempt(() => this.#addNamesRead(template, reached));
  }

  #addReached({ chain, compiled, owner, subject }: Linked, root: Prompt): void {
    const { source } = compiled;
    const isOwn = chain === owner.chain;
    const key = isOwn ? owner.name : chain.owner;
    this.#add({
      kind: isOwn ? "include" : "parent",
      key,
      value: source.text,
      file: () => source.locate(1).file,
    });
    this.#add({ kind: "setting", key: `raw of ${key}`, value: chain.raw || undefined });
    if (subject === root) return;
    // A nested prompt may print its own settings.
    if (readsName(compiled, "config")) this.#addConfig(subject, `prompts.${subject.name}.config.`);
    if (readsName(compiled, "response_schema")) {
      const value = this.#attempt(() => subject.responseSchema?.jsonSchema);
      this.#add({ kind: "schema", key: `prompts.${subject.name}.response_schema`, value });
    }
  }

  #addConfig(prompt: Prompt, prefix = ""): void {
    const formulaOf = (leaf: Computed): string => `@jinja ${leaf.source.text}`;
    const computed = (leaf: Computed): ComputedValue | undefined =>
      unlessBroken(() => compute(leaf.source, prompt.environment, namespaceOf(prompt.name)));
    for (const cell of configCells(mergedOf(prompt).cells)) {
      const shown = plainValue(cell, (leaf, { secret }) => {
        if (secret || !(leaf instanceof Computed)) return secret ? MASK : leaf;
        const result = computed(leaf);
        return result && !result.secret ? result.value : formulaOf(leaf);
      });
      const value = plainValue(cell, (leaf) => {
        if (!(leaf instanceof Computed)) return leaf;
        const result = computed(leaf);
        // Where it is masked, both its formula and its result count.
        return result && !result.secret ? result.value : `${formulaOf(leaf)} ${result?.value}`;
      });
      this.#add({ kind: "config", key: prefix + cell.key, value, shown, cell }, prefix + keyId(cell.key));
    }
  }

  #addSchema(prompt: Prompt, id: string, value: unknown): void {
    this.#add({ kind: "schema", key: spellingOf(id), value, cell: liveCell(mergedOf(prompt).cells, id) });
  }

  #addNamesRead(template: Linked, reached: readonly Linked[]): void {
    const { environment } = template;
    for (const { name } of template.compiled.outline.reads) {
      if (template.variable(name) === undefined) {
        if (name === "current_env")
          this.#add({ kind: "variable", key: name, value: environment.env, isBorrowed: true });
        if (BUILT_IN_VARIABLES.has(name)) continue;
        const value = environment.snapshot.schemas.printed(name)?.jsonSchema;
        this.#add({ kind: "schema", key: name, value, isBorrowed: true });
      }
      this.#addVariable(template, name, { keys: keysRead(name, reached), isBorrowed: true });
    }
  }

  #addVariable(template: Linked, name: string, use: Pick<Trait, "keys" | "isBorrowed">): void {
    const value = template.variable(name);
    const { cell, isSecret } = originOf(template, name);
    const shown = isSecret ? frozenCopy(value, () => MASK) : undefined;
    // Two included prompts may each have their own variable of one name.
    const known = this.traits.get(`variable ${name}`);
    const id = known && known.cell !== cell ? `${name} in ${template.name}` : name;
    this.#add({ kind: "variable", key: name, value, shown, cell, ...use }, id);
  }
}
