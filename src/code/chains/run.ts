import type { PromptNode } from "../../runtime/node.js";
import { settledVariables } from "../../runtime/pending.js";
import { runAwaiting } from "../../runtime/steps.js";
import type { RenderedPrompt } from "../../runtime/types.js";
import { ResponseError } from "../../shared/errors.js";
import { ANYTHING, BOOLEAN, checkOptions, TABLE, TEXT } from "../../shared/options.js";
import { didYouMean } from "../../shared/suggest.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import { ChainError } from "./chain-error.js";
import { managedEnvOf, withClassesIn } from "./environment.js";
import type { ChainResult, Complete, StepCallback, StepChange, StepRecord } from "./types.js";

/** A step, checked. */
export interface Link {
  readonly name: string;
  readonly target: PromptNode | readonly Link[];
  readonly before: StepCallback | undefined;
  readonly after: StepCallback | undefined;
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

/** A class has no manager to tell it the environment, so it takes that of the first step that has one. */
function firstEnvIn(links: readonly Link[]): string | undefined {
  for (const { target } of links) {
    const env = "renderAsync" in target ? managedEnvOf(target) : firstEnvIn(target);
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

  async through(links: readonly Link[], variables: Table): Promise<ChainResult> {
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

  #error(problem: string, remedy: string): ChainError {
    return new ChainError(problem, remedy, this.#steps);
  }

  #count(name: string): void {
    if (++this.#started <= this.maxSteps) return;
    throw this.#error(
      `The chain has taken ${this.maxSteps} steps, and "${name}" would be one more.`,
      "Have a callback stop the loop, or raise maxSteps.",
    );
  }

  async #follow(links: readonly Link[]): Promise<void> {
    for (let index = 0; index < links.length; ) {
      const link = links[index] as Link;
      const { name, target } = link;
      if ("renderAsync" in target) this.#count(name);
      const early = await this.#consult(link, "before", links);
      // A nested chain counts by its own steps, but a callback that skips it could loop without reaching one.
      if (early !== undefined && !("renderAsync" in target)) this.#count(name);
      if (early === undefined)
        await ("renderAsync" in target ? this.#call(name, target) : this.#follow(target));
      index = early ?? (await this.#consult(link, "after", links)) ?? index + 1;
    }
  }

  async #call(name: string, prompt: PromptNode): Promise<void> {
    const render = (): Promise<RenderedPrompt> => prompt.renderAsync(this.#variables);
    // A scope slows every promise in the process from then on, so a node gets none.
    const env = managedEnvOf(prompt) === undefined ? this.#env : undefined;
    const rendered = await this.#unlessAborted(() => withClassesIn(env, render));
    const { complete, signal } = this;
    const reply = await this.#unlessAborted(() => complete(rendered, { name, signal }));
    const result = resultOf(rendered, reply, name);
    const { hash, fingerprint } = rendered;
    this.#steps.push(Object.freeze({ name, hash, fingerprint, rendered, reply, result }));
    this.#setResult(result);
  }

  /** Runs a callback, and gives the index to go on at if it jumps or stops. */
  async #consult(link: Link, when: "before" | "after", links: readonly Link[]): Promise<number | undefined> {
    const { name, [when]: callback } = link;
    if (!callback) return undefined;
    const variables = this.#variables;
    const context = {
      name,
      variables,
      result: variables.__result__,
      steps: [...this.#steps],
      signal: this.signal,
    };
    const returned: unknown = await this.#unlessAborted(() => callback(context));
    if (returned === undefined || returned === null) return undefined;

    const who = `The ${when} callback of "${name}"`;
    if (!isTable(returned))
      throw this.#error(
        `${who} returned ${kindOf(returned)}.`,
        "Return { goto, stop, variables, result }, or nothing.",
      );
    checkOptions(`what the ${when} callback of "${name}" returns`, returned, CHANGE);
    const change = returned as StepChange;
    const { goto, stop } = change;
    if (change.variables) await this.#add(change.variables);
    if ("result" in change) this.#setResult(change.result);
    if (goto === undefined) return stop ? links.length : undefined;
    if (stop) throw this.#error(`${who} both jumps and stops.`, "Return one of goto and stop.");

    const names = links.map((other) => other.name);
    if (!names.includes(goto)) {
      const remedy = didYouMean(goto, names, `Its steps are: ${names.join(", ")}.`);
      throw this.#error(`${who} jumps to "${goto}", which is no step of its chain.`, remedy);
    }
    if (names.indexOf(goto) === names.lastIndexOf(goto)) return names.indexOf(goto);
    throw this.#error(
      `${who} jumps to "${goto}", which names several steps.`,
      "Tell them apart: { name, prompt }.",
    );
  }
}
