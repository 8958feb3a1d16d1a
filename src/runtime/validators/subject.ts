import { sectionsOf } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import type { Prompt } from "../prompt.js";
import type { PromptNode, RenderedPrompt } from "../types.js";

/** What validators know of a prompt. `validate()` has no variables, and before the template there is no result. */
export class Subject {
  rendered: RenderedPrompt | undefined;
  #decisions: Map<unknown, boolean> | undefined;

  constructor(
    readonly node: PromptNode,
    /** Undefined when code calls a validator by itself, with a result. */
    readonly prompt: Prompt | undefined,
    readonly variables?: Table,
    rendered?: RenderedPrompt,
  ) {
    this.rendered = rendered;
  }

  get sections(): readonly string[] {
    return this.prompt?.environment.sections ?? sectionsOf((this.rendered as RenderedPrompt).env);
  }

  /** What each `when` function said, so that it is asked once in a render. */
  get decisions(): Map<unknown, boolean> {
    this.#decisions ??= new Map();
    return this.#decisions;
  }

  maskedConfig(): Table {
    return this.prompt?.maskedConfig() ?? (this.rendered as RenderedPrompt).toJSON().config;
  }
}
