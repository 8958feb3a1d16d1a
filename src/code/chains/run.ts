import { NESTED } from "../../runtime/definition.js";
import type { PromptNode } from "../../runtime/node.js";
import { settledVariables } from "../../runtime/pending.js";
import { unlessBroken } from "../../runtime/reach.js";
import { ANY_OWNER, runInScope } from "../../runtime/scope.js";
import { runAwaiting } from "../../runtime/steps.js";
import type { RenderedPrompt } from "../../runtime/types.js";
import { PromptError, ResponseError } from "../../shared/errors.js";
import { ANYTHING, BOOLEAN, checkOptions, TABLE, TEXT } from "../../shared/options.js";
import { didYouMean } from "../../shared/suggest.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import { isStandalone } from "../classes/standalone.js";
import type { ChainResult, Complete, StepChange, StepOptions, StepRecord } from "./types.js";

/** A chain went past its step limit, or a callback asked for what cannot be done. */
export class ChainError extends PromptError {
  override readonly name: string = "ChainError";
  override readonly code: string = "ERR_PROMPT_CHAIN";
  /** The calls that were made. Not enumerable, so logs do not spill them. */
  declare readonly steps: readonly StepRecord[];

  constructor(problem: string, remedy: string, steps: readonly StepRecord[]) {
    super(problem, { remedy });
    Object.defineProperty(this, "steps", { value: Object.freeze([...steps]) });
  }
}

/** A step that has been checked. */
export interface Link extends Pick<StepOptions, "before" | "after"> {
  readonly name: string;
  /** Undefined for a nested chain. */
  readonly node: PromptNode | undefined;
  /** The steps of a nested chain. */
  readonly inner: readonly Link[];
}

const CHANGE = { goto: TEXT, stop: BOOLEAN, variables: TABLE, result: ANYTHING };

function resultOf(rendered: RenderedPrompt, reply: unknown, name: string): unknown {
  if (rendered.responseSchema !== undefined) return rendered.parse(reply);
  if (typeof reply === "string") return reply;
  throw new ResponseError(`complete() gave ${kindOf(reply)} for the step "${name}", not text.`, [], {
    remedy:
      "Return the text of the model's answer, not the SDK's response. A refusal or a tool call has none.",
  });
}

/** The environment that a node would render in now. Undefined for a class with no manager, and for a broken prompt. */
function managedEnvOf(node: PromptNode): string | undefined {
  const environment = unlessBroken(() => node[NESTED](() => undefined).prompt.environment);
  return environment && !isStandalone(environment.snapshot.owner) ? environment.env : undefined;
}

/** A class has no manager to tell it the environment, so it takes that of the first step that has one. */
function firstEnvIn(links: readonly Link[]): string | undefined {
  for (const { node, inner } of links) {
    const env = node ? managedEnvOf(node) : firstEnvIn(inner);
    if (env !== undefined) return env;
  }
  return undefined;
}

/** One `invoke`. All that changes while a chain runs is here, so a chain can serve many calls at once. */
export class Run {
  readonly #steps: StepRecord[] = [];
  #variables: Table = {};
  #started = 0;
  #env: string | undefined;

  constructor(
    readonly complete: Complete,
    readonly maxSteps: number,
    readonly signal: AbortSignal | undefined,
  ) {}

  async start(links: readonly Link[], variables: Table): Promise<ChainResult> {
    this.#env = firstEnvIn(links);
    await this.#add(variables);
    await this.#follow(links);
    return Object.freeze({ result: this.#variables.__result__, steps: Object.freeze(this.#steps) });
  }

  /** Starts nothing after an abort, and does not wait for work that ignores it. */
  async #unlessAborted<T>(work: () => T | PromiseLike<T>): Promise<T> {
    const { signal } = this;
    if (!signal) return work();
    signal.throwIfAborted();
    let abort = (): void => undefined;
    const aborted = new Promise<never>((_resolve, reject) => {
      abort = () => reject(signal.reason);
    });
    signal.addEventListener("abort", abort);
    try {
      return await Promise.race([aborted, (async () => work())()]);
    } finally {
      signal.removeEventListener("abort", abort);
    }
  }

  /** Providers run here and not in each render, so that every step sees the same data. */
  async #add(variables: Table): Promise<void> {
    const settled = await this.#unlessAborted(() => runAwaiting(settledVariables(variables)));
    this.#variables = Object.freeze({ ...this.#variables, ...settled });
  }

  #setResult(result: unknown): void {
    this.#variables = Object.freeze({ ...this.#variables, __result__: result });
  }

  #fail(problem: string, remedy: string): never {
    throw new ChainError(problem, remedy, this.#steps);
  }

  #count(name: string): void {
    const problem = `The chain has taken ${this.maxSteps} steps, and "${name}" would be one more.`;
    if (++this.#started > this.maxSteps)
      this.#fail(problem, "Have a callback stop the loop, or raise maxSteps.");
  }

  async #follow(links: readonly Link[]): Promise<void> {
    for (let index = 0; index < links.length; ) {
      const link = links[index] as Link;
      const { name, node, inner } = link;
      if (node) this.#count(name);
      const skipTo = await this.#runCallback(link, "before", links);
      if (skipTo === undefined) await (node ? this.#call(name, node) : this.#follow(inner));
      // A nested chain counts by its own steps, but a callback that skips it could loop without reaching one.
      else if (!node) this.#count(name);
      index = skipTo ?? (await this.#runCallback(link, "after", links)) ?? index + 1;
    }
  }

  async #call(name: string, prompt: PromptNode): Promise<void> {
    const render = (): Promise<RenderedPrompt> => prompt.renderAsync(this.#variables);
    // Only classes with no manager follow this scope. It slows every promise in the process, so a node gets none.
    const env = managedEnvOf(prompt) === undefined ? this.#env : undefined;
    const rendered = await this.#unlessAborted(() =>
      env === undefined ? render() : runInScope(ANY_OWNER, env, render),
    );
    const { complete, signal } = this;
    const reply = await this.#unlessAborted(() => complete(rendered, { name, signal }));
    const result = resultOf(rendered, reply, name);
    const { hash, fingerprint } = rendered;
    this.#steps.push(Object.freeze({ name, hash, fingerprint, rendered, reply, result }));
    this.#setResult(result);
  }

  /** Runs a callback, and gives the index to go on at if it jumps or stops. */
  async #runCallback(
    link: Link,
    when: "before" | "after",
    links: readonly Link[],
  ): Promise<number | undefined> {
    const { name, [when]: callback } = link;
    if (!callback) return undefined;
    const [variables, steps] = [this.#variables, [...this.#steps]];
    const context = { name, variables, result: variables.__result__, steps, signal: this.signal };
    const returned: unknown = await this.#unlessAborted(() => callback(context));
    if (returned === undefined || returned === null) return undefined;

    const who = `The ${when} callback of "${name}"`;
    if (!isTable(returned))
      this.#fail(
        `${who} returned ${kindOf(returned)}.`,
        "Return { goto, stop, variables, result }, or nothing.",
      );
    checkOptions(`what the ${when} callback of "${name}" returns`, returned, CHANGE);
    const change = returned as StepChange;
    const { goto, stop } = change;
    if (change.variables) await this.#add(change.variables);
    if ("result" in change) this.#setResult(change.result);
    if (goto === undefined) return stop ? links.length : undefined;
    if (stop) this.#fail(`${who} both jumps and stops.`, "Return one of goto and stop.");

    const names = links.map((other) => other.name);
    const jump = `${who} jumps to "${goto}", which`;
    if (!names.includes(goto))
      this.#fail(
        `${jump} is no step of its chain.`,
        didYouMean(goto, names, `Its steps are: ${names.join(", ")}.`),
      );
    if (names.indexOf(goto) !== names.lastIndexOf(goto))
      this.#fail(`${jump} names several steps.`, "Tell them apart: { name, prompt }.");
    return names.indexOf(goto);
  }
}
