import type { Prompt } from "./prompt.js";
import type { RenderedPrompt } from "./types.js";

/** A render that is about to run. */
export interface Attempt {
  readonly name: string;
  readonly variables: unknown;
  /** The environment that the node is fixed to, if any. */
  readonly env: string | undefined;
  /** It throws where the render will. */
  prompt(): Prompt;
}

export type Outcome = RenderedPrompt | Promise<RenderedPrompt>;

/** How `promptconf/otel` watches a manager. Unlike a hook it sees failures, and unlike a listener it silences no warning. */
export interface Observer {
  render<Result extends Outcome>(attempt: Attempt, run: () => Result): Result;
  reloaded(): void;
  refused(error: unknown): void;
}
