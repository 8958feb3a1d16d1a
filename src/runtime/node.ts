import { checkBounds } from "../shared/bounds.js";
import { ConfigValueError, messageOf } from "../shared/errors.js";
import { RESERVED_KEYS } from "../shared/keys.js";
import { once } from "../shared/memo.js";
import { keyId, normalizeSegment } from "../shared/names.js";
import { frozenCopy, isTable, kindOf, type Table } from "../shared/values.js";
import { copyVariables } from "./copy-variables.js";
import { NESTED } from "./definition.js";
import type { Environment } from "./environment.js";
import type { Host } from "./host.js";
import { neededVariables } from "./needs.js";
import type { Outcome } from "./observer.js";
import { withStoredProviders } from "./pending.js";
import { type Job, renderNow, renderSteps } from "./pipeline.js";
import type { Adjustments, Prompt } from "./prompt.js";
import { unlessBroken } from "./reach.js";
import { INSPECT, type RenderedPrompt } from "./rendered.js";
import type { SchemaDefinition } from "./schema/standard.js";
import { runAwaiting, runNow } from "./steps.js";
import type { VariableNames } from "./template/contract.js";
import type { PromptNode as Node, PromptConfig, PromptMeta } from "./types.js";
import { Subject } from "./validators/subject.js";
import { failuresOf, raise } from "./validators/verdict.js";

export interface NodeState {
  readonly host: Host;
  readonly name: string;
  /** Fixes the environment. */
  readonly env?: string;
  /** Fixes the version too. */
  readonly environment?: Environment;
  readonly bound?: Table;
  readonly adjustments?: Adjustments;
  readonly choice?: { readonly variant: string } | { readonly id: string };
}

function wrongArgument(method: string, expected: string, value: unknown): ConfigValueError {
  const given = typeof value === "number" ? value : value === "" ? "empty text" : kindOf(value);
  return new ConfigValueError(`${method}() takes ${expected}, but was given ${given}.`, {
    remedy: "Check the value that is passed to it.",
  });
}

/** A name, and what has been laid over it. The prompt itself is looked up at each use, so a node follows scopes and reloads. */
export class PromptNode implements Node {
  readonly name: string;
  readonly #state: NodeState;
  #last: Prompt | undefined;
  #job: Job | undefined;

  constructor(state: NodeState, prompt?: Prompt) {
    this.#state = state;
    this.#last = prompt;
    this.name = state.name;
    Object.freeze(this);
  }

  #prompt(): Prompt {
    const { host, name, env, environment = host.environment(env), choice, adjustments } = this.#state;
    if (this.#last?.environment === environment) return this.#last;
    const own = environment.require(name);
    let prompt = environment.prompt(own, choice && "variant" in choice ? choice.variant : undefined);
    const { split } = prompt.resolved;
    if (choice && "id" in choice && split)
      prompt = environment.prompt(own, environment.snapshot.support.assignVariant(own, choice.id, split));
    this.#last = adjustments ? prompt.adjusted(adjustments) : prompt;
    return this.#last;
  }

  #derive(changes: Partial<NodeState>): PromptNode {
    return new PromptNode({ ...this.#state, ...changes });
  }

  #adjust(changes: Partial<Adjustments>): PromptNode {
    return this.#derive({
      adjustments: { config: [], schema: undefined, ...this.#state.adjustments, ...changes },
    });
  }

  get template(): string {
    return this.#prompt().chain.source.text;
  }

  get config(): PromptConfig {
    return this.#prompt().config;
  }

  get meta(): PromptMeta {
    return this.#prompt().meta;
  }

  get variables(): VariableNames {
    return neededVariables(this.#prompt(), this.#state.bound ?? {});
  }

  get responseSchema(): SchemaDefinition | undefined {
    return this.#prompt().responseSchema?.definition;
  }

  get fingerprint(): string {
    return this.#prompt().fingerprint;
  }

  #withBound(variables: Table): Table {
    const { bound } = this.#state;
    if (!bound) return variables;
    return {
      ...bound,
      ...Object.fromEntries(Object.entries(variables).filter(([, value]) => value !== undefined)),
    };
  }

  #jobFor(prompt: Prompt): Job {
    const state = this.#state;
    const { environment } = prompt;
    return {
      prompt,
      host: state.host,
      node: once(() => new PromptNode({ ...state, environment }, prompt)),
      newest: () => new PromptNode({ ...state, env: environment.env }, prompt),
    };
  }

  #run<T>(run: (job: Job, own: Table, variables: Table) => T, given: unknown): T {
    const { host, environment, env = environment?.env } = this.#state;
    const own = copyVariables(given);
    const prompt = this.#prompt();
    const job = this.#job?.prompt === prompt ? this.#job : this.#jobFor(prompt);
    this.#job = job;
    const variables = withStoredProviders(prompt, this.#withBound(own));
    // A fixed node's hooks may use other prompts, and must find them in its environment.
    return env === undefined ? run(job, own, variables) : host.inEnv(env, () => run(job, own, variables));
  }

  #observed<T extends Outcome>(run: (job: Job, own: Table, variables: Table) => T, variables: unknown): T {
    const { host, name, env } = this.#state;
    return host.observer
      ? host.observer.render({ name, env, variables, prompt: () => this.#prompt() }, () =>
          this.#run(run, variables),
        )
      : this.#run(run, variables);
  }

  [NESTED](choose: (host: Host) => Environment | undefined): { prompt: Prompt; bound: Table | undefined } {
    const { host, env, environment, bound } = this.#state;
    const chosen = env === undefined && environment === undefined ? choose(host) : undefined;
    return { prompt: (chosen ? this.#derive({ environment: chosen }) : this).#prompt(), bound };
  }

  render(variables?: object): RenderedPrompt {
    return this.#observed(renderNow, variables);
  }

  async renderAsync(variables?: object): Promise<RenderedPrompt> {
    return this.#observed((job, ...call) => {
      // The fingerprint reads what the template includes, which may be edited while this render waits.
      unlessBroken(() => job.prompt.fingerprint);
      return runAwaiting(renderSteps(job, ...call));
    }, variables);
  }

  bind(variables: object): PromptNode {
    return new PromptNode({ ...this.#state, bound: this.#withBound(copyVariables(variables)) }, this.#last);
  }

  with(config: PromptConfig): PromptNode {
    if (!isTable(config)) throw wrongArgument("with", "a plain object", config);
    const reserved = Object.keys(config).find((key) => RESERVED_KEYS.has(keyId(key)));
    if (reserved !== undefined) {
      throw new ConfigValueError(`with() takes config only, and "${reserved}" is a reserved key.`, {
        remedy: "Use bind(), variant() or withSchema(), or set it in a file.",
      });
    }
    checkBounds({ data: config, locate: () => ({ file: "with()" }) }, this.#state.host.limits);
    return this.#adjust({
      config: [...(this.#state.adjustments?.config ?? []), frozenCopy(config) as Table],
    });
  }

  withModel(model: string): PromptNode {
    if (typeof model !== "string" || model === "") throw wrongArgument("withModel", "a model's name", model);
    return this.with({ model });
  }

  withTemperature(temperature: number): PromptNode {
    if (!Number.isFinite(temperature)) throw wrongArgument("withTemperature", "a finite number", temperature);
    return this.with({ temperature });
  }

  withMaxTokens(maxTokens: number): PromptNode {
    if (!Number.isInteger(maxTokens)) throw wrongArgument("withMaxTokens", "a whole number", maxTokens);
    return this.with({ max_tokens: maxTokens });
  }

  withSchema(schema: SchemaDefinition | string): never;
  withSchema(schema: SchemaDefinition | string): PromptNode {
    return this.#adjust({
      schema:
        typeof schema === "string"
          ? schema
          : this.#state.host.schemaOf(schema, "The schema given to withSchema()"),
    });
  }

  variant(name: string): PromptNode {
    if (typeof name !== "string" || normalizeSegment(name) === "")
      throw wrongArgument("variant", "a variant's name", name);
    return this.#derive({ choice: { variant: normalizeSegment(name) } });
  }

  assign(id: string | number | bigint): PromptNode {
    // Without this, every request that lacks an id would fall in one variant.
    const isId = typeof id === "string" ? id !== "" : typeof id === "bigint" || Number.isFinite(id);
    if (!isId) throw wrongArgument("assign", "a user's id, as text or a number", id);
    return this.#derive({ choice: { id: String(id) } });
  }

  toString(): string {
    return `[PromptNode ${this.name}]`;
  }

  /** Masks secrets, and never throws: a logger must be able to show a broken prompt. */
  toJSON(): object {
    // A test runner prints a copy, which has the prototype and no private fields.
    if (!(#state in this)) return { ...(this as object) };
    try {
      const prompt = this.#prompt();
      return {
        name: this.name,
        env: prompt.environment.env,
        variant: prompt.resolved.variant,
        template: this.template,
        config: prompt.maskedConfig(),
        meta: prompt.meta,
      };
    } catch (error) {
      return { name: this.name, error: messageOf(error) };
    }
  }

  [INSPECT](depth: number, options: object, inspect: (value: unknown, options: object) => string): string {
    return `PromptNode ${inspect(this.toJSON(), { ...options, depth })}`;
  }
}

/** Throws if a prompt breaks a rule that can be judged without rendering it. */
export function checkRules(host: Host, prompt: Prompt): void {
  const { environment, name } = prompt;
  const validators = [...environment.snapshot.validators, ...host.validators];
  if (validators.length === 0) return;
  const subject = new Subject(new PromptNode({ host, name, environment }, prompt), prompt);
  try {
    raise(runNow(failuresOf(validators, subject)));
  } catch (error) {
    throw environment.snapshot.support.masking.scrubError(error, environment.secretValues);
  }
}
