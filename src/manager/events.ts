import { ConfigValueError, messageOf } from "../shared/errors.js";
import { didYouMean } from "../shared/suggest.js";
import { isThenable } from "../shared/values.js";

const EVENTS = ["change", "error"] as const;

type Listener = (payload: unknown) => unknown;

/** The listeners of one manager. They run on timers and connections, so nothing that they throw may escape. */
export class Events {
  #listeners: readonly { readonly event: string; readonly listener: Listener }[] = [];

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
    const added = { event, listener: listener as Listener };
    this.#listeners = [...this.#listeners, added];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== added);
    };
  }

  has(event: (typeof EVENTS)[number]): boolean {
    return this.#listeners.some((one) => one.event === event);
  }

  #emit(event: string, payload: unknown): void {
    const failed = (error: unknown): void =>
      this.warn(`A listener for "${event}" failed: ${messageOf(error)}`);
    for (const { listener } of this.#listeners.filter((one) => one.event === event)) {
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
