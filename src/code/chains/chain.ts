import { copyVariables } from "../../runtime/copy-variables.js";
import { DEFINITION, NESTED } from "../../runtime/definition.js";
import type { PromptNode } from "../../runtime/node.js";
import { INSPECT } from "../../runtime/rendered.js";
import type { Promised, PromptVariables } from "../../runtime/types.js";
import { ConfigValueError } from "../../shared/errors.js";
import { ANYTHING, checkOptions, FUNCTION, type Rule, TEXT } from "../../shared/options.js";
import { isTable, kindOf } from "../../shared/values.js";
import { checkValue } from "../arguments.js";
import { standaloneNode } from "../classes/standalone.js";
import type { ResultOf, VariablesOf } from "./inference.js";
import { type Link, Run } from "./run.js";
import type { ChainOptions, ChainResult, Complete, Step, StepOptions } from "./types.js";

/** Prompts that run one after another. It is immutable, and may serve many calls at once. */
export interface Chain<Vars extends object = PromptVariables, Result = unknown> {
  /** Tells the compiler its variables. It is not there at run time. */
  readonly "~variables"?: Vars;
  /** Renders each step, gives it to `complete`, and hands the reply to the next step as `__result__`. */
  invoke(
    variables: Promised<Vars> & { readonly __result__?: unknown },
    complete: Complete,
    options?: ChainOptions,
  ): Promise<ChainResult<Result>>;
  /** Its steps, such as `chain(draft -> chain(check -> fix))`. */
  toString(): string;
}

const DEFAULT_MAX_STEPS = 100;
const STEP = { prompt: ANYTHING, name: TEXT, before: FUNCTION, after: FUNCTION };
const OPTIONS: Readonly<Record<string, Rule>> = {
  maxSteps: [(value) => Number.isInteger(value) && Number(value) > 0, "a whole number from 1"],
  signal: [(value) => typeof Object(value).throwIfAborted === "function", "an AbortSignal"],
};

function describe(links: readonly Link[]): string {
  const steps = links.map(({ name, node, inner }) => {
    const own = node?.name ?? describe(inner);
    return name === own ? name : `${name}: ${own}`;
  });
  return `chain(${steps.join(" -> ")})`;
}

function nodeOf(prompt: unknown, position: number): PromptNode {
  const given: object = Object(prompt);
  if (DEFINITION in given) return standaloneNode(given);
  if (typeof Reflect.get(given, NESTED) === "function") return given as PromptNode;
  throw new ConfigValueError(`Step ${position} of this chain is ${kindOf(prompt)}, not a prompt.`, {
    remedy: "Give a node, a Prompt class or instance, a chain, or { prompt, name, before, after }.",
  });
}

class Sequence {
  readonly #links: readonly Link[];

  constructor(steps: readonly unknown[]) {
    this.#links = steps.map((step, index) => {
      const hasOptions = isTable(step) && Object.hasOwn(step, "prompt");
      if (hasOptions) checkOptions(`step ${index + 1}`, step, STEP);
      const { prompt, name, before, after } = (hasOptions
        ? step
        : { prompt: step }) as unknown as StepOptions;
      const [node, inner] =
        prompt instanceof Sequence ? [undefined, prompt.#links] : [nodeOf(prompt, index + 1), []];
      return { name: name ?? node?.name ?? describe(inner), node, inner, before, after };
    });
  }

  async invoke(variables: unknown, complete: Complete, options: ChainOptions = {}): Promise<ChainResult> {
    checkValue("The second argument of invoke(), which calls the model,", complete, FUNCTION);
    checkOptions("invoke()", options, OPTIONS);
    const run = new Run(complete, options.maxSteps ?? DEFAULT_MAX_STEPS, options.signal);
    return run.start(this.#links, copyVariables(variables));
  }

  toString(): string {
    return describe(this.#links);
  }

  toJSON(): string {
    return this.toString();
  }

  [INSPECT](): string {
    return this.toString();
  }
}

/** Joins nodes, `Prompt` classes and other chains. A step with a name or callbacks is `{ prompt, name, before, after }`. */
export function chain<const Steps extends readonly Step[]>(
  ...steps: Steps
): Chain<VariablesOf<Steps>, ResultOf<Steps>> {
  if (steps.length === 0)
    throw new ConfigValueError("A chain needs at least one step.", { remedy: "Write chain(first, second)." });
  return new Sequence(steps) as never;
}
