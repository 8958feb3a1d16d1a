import type { PromptVariables, RenderedPrompt } from "../../runtime/types.js";

/** One call of the model. */
export interface StepRecord {
  /** The step's name. */
  readonly name: string;
  readonly hash: string;
  readonly fingerprint: string;
  readonly rendered: RenderedPrompt;
  /** What `complete` gave. */
  readonly reply: unknown;
  /** The reply, parsed where the step has a response schema. */
  readonly result: unknown;
}

export interface ChainResult<Result = unknown> {
  /** The last `__result__`. */
  readonly result: Result;
  /** Every call of the model, in order, those of nested chains too. */
  readonly steps: readonly StepRecord[];
}

/** Calls the model, and gives the text of its reply. For a step with a response schema, it may give a parsed value. */
export type Complete = (
  rendered: RenderedPrompt,
  context: { readonly name: string; readonly signal: AbortSignal | undefined },
) => unknown;

export interface ChainOptions {
  /** The most steps that one `invoke` may start, those of nested chains too. Default: 100. */
  readonly maxSteps?: number | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface StepContext {
  readonly name: string;
  readonly variables: Readonly<PromptVariables>;
  /** `__result__`: before a step, that of the one before it; after a step, its own. */
  // biome-ignore lint/suspicious/noExplicitAny: after a jump it may be any step's, which only the callback knows
  readonly result: any;
  /** The calls so far. */
  readonly steps: readonly StepRecord[];
  readonly signal: AbortSignal | undefined;
}

/** What a callback may return. */
export type StepChange = {
  /** Laid over the variables, for the rest of this `invoke`. */
  readonly variables?: PromptVariables;
  /** Replaces `__result__`. */
  readonly result?: unknown;
} & (
  | {
      /** The name of the step of this chain to go on with. */
      readonly goto?: string;
      readonly stop?: false;
    }
  | {
      /** Ends this chain. One that it is nested in goes on. */
      readonly stop?: boolean;
      readonly goto?: undefined;
    }
);

// biome-ignore lint/suspicious/noConfusingVoidType: a callback returns a change or nothing
type MaybeChange = StepChange | null | undefined | void;

export type StepCallback = (context: StepContext) => MaybeChange | PromiseLike<MaybeChange>;

interface Renderable {
  renderAsync(...variables: never): Promise<{ readonly hash: string }>;
}

interface Invokable {
  invoke(variables: never, complete: Complete): Promise<ChainResult>;
}

/** A node, a `Prompt` class or instance, or a chain. */
export type Runnable = Renderable | (new () => Renderable) | Invokable;

export interface StepOptions {
  readonly prompt: Runnable;
  /** What `goto` and the records call it. Default: the prompt's name. */
  readonly name?: string | undefined;
  /** Runs before the step. If it jumps or stops, the step is skipped. */
  readonly before?: StepCallback | undefined;
  readonly after?: StepCallback | undefined;
}

export type Step = Runnable | StepOptions;
