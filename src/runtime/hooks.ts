import { ConfigValueError } from "../shared/errors.js";
import { keyId } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { isTable } from "../shared/values.js";
import { nameMatcher } from "./name-pattern.js";
import type { HookOptions } from "./types.js";

const EVENTS = ["beforeRender", "afterRender", "afterLoad"] as const;

export type HookEvent = (typeof EVENTS)[number];

export interface Hook {
  /** Its label in quotes, for errors. */
  readonly label: string;
  /** The names and globs that it is for. Empty for all. */
  readonly names: readonly string[];
  covers(prompt: string): boolean;
  run(...args: unknown[]): unknown;
}

/** The hooks of one manager. A list is replaced and never changed, so a render keeps the hooks that it began with. */
export class Hooks {
  readonly lists: Record<HookEvent, readonly Hook[]> = { beforeRender: [], afterRender: [], afterLoad: [] };

  /** Takes the option `hooks` of a bundle. */
  addAll(hooks: object = {}): void {
    for (const [event, listed = []] of Object.entries(hooks))
      for (const hook of [listed].flat()) this.add(event, hook);
  }

  /** Takes `(event, label?, fn, options?)`, and returns a function that removes the hook. */
  add(written: unknown, ...rest: unknown[]): () => void {
    const event = EVENTS.find((known) => keyId(known) === keyId(String(written)));
    if (!event) {
      throw new ConfigValueError(`There is no hook event "${String(written)}".`, {
        remedy: didYouMean(String(written), EVENTS, `The events are: ${EVENTS.join(", ")}.`),
      });
    }
    const [label, run, options = {}] = typeof rest[0] === "function" ? [undefined, ...rest] : rest;
    if (
      typeof run !== "function" ||
      !isTable(options) ||
      Object.keys(options).some((key) => key !== "prompts")
    ) {
      throw new ConfigValueError("addHook was given something that it does not take.", {
        remedy: "Call addHook(event, label?, fn, { prompts }?).",
      });
    }
    const hook: Hook = {
      label: `"${String(label ?? (run.name || "anonymous"))}"`,
      covers: nameMatcher((options as HookOptions).prompts),
      names: [(options as HookOptions).prompts ?? []].flat(),
      run: (...args) => run(...args),
    };
    this.lists[event] = [...this.lists[event], hook];
    return () => {
      this.lists[event] = this.lists[event].filter((other) => other !== hook);
    };
  }
}
