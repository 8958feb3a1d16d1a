import { PromptError } from "../../shared/errors.js";
import type { StepRecord } from "./types.js";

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
