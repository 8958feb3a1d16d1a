import { ConfigValueError, messageOf } from "../shared/errors.js";
import { didYouMean } from "../shared/suggest.js";
import { isThenable } from "../shared/values.js";

const EVENTS = ["change", "error"] as const;

type Listener = (payload: unknown) => unknown;

/** The listeners of one manager. They run on timers and connections, so nothing that they throw may escape. */
export class Events {
  readonly #listeners: Record<string, readonly Listener[]> = { change: [], error: [] };

  constructor(
    readonly warn: (problem: string) => void,
    /** Is called with each error, with or without listeners. */
    readonly observe: (error: unknown) => void,
  ) {}

  add(event: string, listener: unknown): () => void {
    if (!EVENTS.some((known) => known === event) || typeof listener !== "function") {
      throw new ConfigValueError(`on() takes "change" or "error" and a function, but was given "${event}".`, {
        remedy:
          typeof listener === "function"
            ? didYouMean(String(event), EVENTS, "Use addHook for the steps of a render.")
            : "Pass the listener.",
      });
    }
    const added: Listener = (payload) => listener(payload);
    this.#listeners[event] = [...this.#of(event), added];
    return () => {
      this.#listeners[event] = this.#of(event).filter((other) => other !== added);
    };
  }

  #of(event: string): readonly Listener[] {
    return this.#listeners[event] ?? [];
  }

  has(event: (typeof EVENTS)[number]): boolean {
    return this.#of(event).length > 0;
  }

  #emit(event: string, payload: unknown): void {
    const failed = (error: unknown): void =>
      this.warn(`A listener for "${event}" failed: ${messageOf(error)}`);
    for (const listener of this.#of(event)) {
      try {
        const result = listener(payload);
        if (isThenable(result)) result.then(undefined, failed);
      } catch (error) {
        failed(error);
      }
    }
  }

  change(names: readonly string[]): void {
    this.#emit("change", Object.freeze(names));
  }

  error(error: unknown): void {
    this.observe(error);
    if (this.has("error")) this.#emit("error", error);
    else this.warn(`The last good prompts are in use. ${messageOf(error)}`);
  }
}
