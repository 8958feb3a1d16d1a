import { nameMatcher } from "../../runtime/name-pattern.js";

/** How a variable that a hook supplies is written. */
export const PROVIDED = /^(?:[^:]+:)?[^:,\s]+$/;

/** The variables that hooks supply, each written `NAME`, or `PROMPTS:NAME` with a prompt's name or a glob. */
export class Provided {
  readonly #declared: { written: string; variable: string; covers(prompt: string): boolean }[];
  readonly #used = new Set<string>();

  constructor(declarations: readonly string[]) {
    this.#declared = declarations.map((written) => {
      const [, prompts, variable = written] = /^([^:]+):(.+)$/s.exec(written) ?? [];
      return { written, variable, covers: nameMatcher(prompts) };
    });
  }

  /** Those that a prompt is given. `takes` tells which of them it has a use for. */
  to(prompt: string, takes: (variable: string) => boolean): string[] {
    const found = this.#declared.filter(({ variable, covers }) => covers(prompt) && takes(variable));
    for (const { written } of found) this.#used.add(written);
    return found.map(({ variable }) => variable);
  }

  /** Those that no prompt had a use for, which are likely misspelt. */
  unused(): string[] {
    return this.#declared.map(({ written }) => written).filter((written) => !this.#used.has(written));
  }
}
