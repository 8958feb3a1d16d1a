import { PromptNotFoundError, type ValidationFailure } from "../shared/errors.js";
import { BoundedMap, remember } from "../shared/memo.js";
import {
  asNamespace,
  DEFAULT_SECTION,
  findName,
  isBlock,
  joinName,
  namespacesAround,
  sectionsOf,
} from "../shared/names.js";
import { didYouMean, nearest } from "../shared/suggest.js";
import type { Table } from "../shared/values.js";
import { finished } from "./config.js";
import { Prompt } from "./prompt.js";
import { Secret, type SharedVariables } from "./resolved.js";
import type { Snapshot } from "./snapshot.js";
import { type Setter, settersOf } from "./validators/verdict.js";

/** `secrets.get` may give a new secret for each request. A result masks those that it read itself in any case. */
const MOST_NOTED = 1000;

/** What a tool puts in place of the snapshot's own, to go on past a secret or a filter that this machine lacks. */
export type Engine = Pick<Snapshot, "compile" | "filters" | "readSecret">;

/** The prompts of one snapshot in one environment. What it has worked out once never changes. */
export class Environment<From extends Snapshot = Snapshot> {
  readonly sections: readonly string[];
  /** The secrets that config and variables have been made from so far. */
  readonly secretValues: Set<string>;
  readonly rulesVersion: number;
  /** Lets a tool pass over a rule that fails only because this machine lacks a secret. */
  declare excuses?: (prompt: Prompt, failure: ValidationFailure) => boolean;
  readonly #setters: readonly Setter[];
  readonly #prompts = new Map<string, Prompt>();
  readonly #shared = new WeakMap<SharedVariables, Table>();
  readonly #found = new BoundedMap<string, string | null>(16_384);
  #children: Map<string, Set<string>> | undefined;
  #names: readonly string[] | undefined;

  constructor(
    readonly snapshot: From,
    readonly env: string,
    readonly engine: Engine = snapshot,
  ) {
    this.sections = sectionsOf(env);
    this.secretValues = new Set(snapshot.secretValues);
    this.rulesVersion = snapshot.owner.rulesVersion;
    // A validator that is added twice must not cast twice.
    this.#setters = [...new Set([...snapshot.validators, ...snapshot.owner.validators].flatMap(settersOf))];
  }

  has(name: string): boolean {
    return this.snapshot.names.prompts.has(name) && this.snapshot.has(name, this.env);
  }

  /** The prompts here, blocks too, sorted. */
  names(): readonly string[] {
    this.#names ??= [...this.snapshot.names.prompts].filter((name) => this.has(name)).sort();
    return this.#names;
  }

  listedNames(): string[] {
    return this.names().filter((name) => !isBlock(name) && !this.snapshot.blocks.has(name));
  }

  /** The last segments of the listed prompts and namespaces right below a name. */
  childrenOf(name: string): ReadonlySet<string> | undefined {
    if (!this.#children) {
      this.#children = new Map();
      for (const prompt of this.listedNames()) {
        const segments = prompt.split(".");
        for (const [index, namespace] of namespacesAround(prompt).entries()) {
          remember(this.#children, namespace, () => new Set()).add(segments[index] as string);
        }
      }
    }
    return this.#children.get(asNamespace(name));
  }

  /** The prompt that a name in any spelling means. */
  find(written: string): string | undefined {
    if (this.#prompts.has(written)) return written;
    return (
      remember(this.#found, written, () => findName("", written, (name) => this.has(name)) ?? null) ??
      undefined
    );
  }

  require(written: string): string {
    const name = this.find(written);
    if (name === undefined) throw this.#notFound(written);
    return name;
  }

  #notFound(written: string): PromptNotFoundError {
    const { snapshot, env } = this;
    const wanted =
      findName("", written, (name) => snapshot.names.has(name)) ??
      joinName("", ...written.split(/[./]/, 128));
    const inside = this.listedNames().filter((other) => other.startsWith(`${wanted}.`));
    const suggestions = inside.length > 0 ? inside.slice(0, 5) : nearest(wanted, this.names());
    const error = (problem: string, remedy: string): PromptNotFoundError =>
      new PromptNotFoundError(problem, suggestions, { remedy });

    const elsewhere = [...snapshot.sections].filter((section) => snapshot.has(wanted, section));
    if (elsewhere.length > 0) {
      return error(
        `"${wanted}" has no template in the environment "${env}", only in: ${elsewhere.join(", ")}.`,
        `Give it one in the ${DEFAULT_SECTION} section, or choose another environment.`,
      );
    }
    if (inside.length > 0)
      return error(`"${wanted}" is a namespace, not a prompt.`, `It holds: ${suggestions.join(", ")}.`);
    const { problem, remedy } = snapshot.explainAbsence?.(wanted, this) ?? {};
    return error(
      problem ?? `There is no prompt "${written.slice(0, 200)}".`,
      remedy ?? didYouMean(wanted, this.names(), "keys() and `promptconf list` give the names that exist."),
    );
  }

  /** `name` is a prompt's own name. `variant` is one that code asks for. */
  prompt(name: string, variant?: string): Prompt {
    const key = variant === undefined ? name : `${name}\0${variant}`;
    return remember(this.#prompts, key, () =>
      this.#setters.reduce(
        (prompt, set) => set(prompt),
        new Prompt(this, this.snapshot.resolve(name, this.env, variant)),
      ),
    );
  }

  /** Notes a secret, so that it can be masked wherever it turns up, and gives the value to use. Stored ones are few. */
  noteSecret(value: unknown, isStored?: boolean): unknown {
    for (const text of this.snapshot.support.masking.secretTexts(value))
      if (isStored || this.secretValues.size < this.snapshot.secretValues.length + MOST_NOTED)
        this.secretValues.add(text);
    return value;
  }

  /** Stored variables as a template sees them. */
  reveal(variables: Table): Table {
    return finished(variables, (leaf) => (leaf instanceof Secret ? this.noteSecret(leaf.value, true) : leaf));
  }

  sharedVariables(namespace: string): Table {
    const { snapshot } = this;
    const shared = snapshot.sharedVariables(namespace, this.env);
    const values = remember(this.#shared, shared, () => this.reveal(shared.values));
    return snapshot.withLazyVariables?.(values, namespace) ?? values;
  }
}

/** The environment that a snapshot keeps under a name, unless validators that set config have come or gone since. */
export function keptEnvironment<Kind extends Environment>(
  kept: Map<string, Kind>,
  env: string,
  create: (env: string) => Kind,
): Kind {
  const known = kept.get(env);
  if (known && known.rulesVersion === known.snapshot.owner.rulesVersion) return known;
  kept.delete(env);
  return remember(kept, env, create);
}
