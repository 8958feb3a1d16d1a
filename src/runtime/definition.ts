import type { Table } from "../shared/values.js";
import type { Environment } from "./environment.js";
import type { Prompt } from "./prompt.js";
import type { Steps } from "./steps.js";
import type { Output } from "./template/contract.js";

// These keys are how `promptconf/code` plugs in, so that the root entry imports none of it.

/** A method that gives a `Definition`, on what `register` takes. */
export const DEFINITION: unique symbol = Symbol.for("promptconf.definition");

/** A method that gives a variable's real value, or a promise of it. It is called once in a render. */
export const PROVIDE: unique symbol = Symbol.for("promptconf.provide");

/** A node's method that lets code render it inside another prompt. */
export const NESTED: unique symbol = Symbol.for("promptconf.nested");

export interface Nestable {
  /** `choose` is asked for the environment, unless the node is fixed to an environment. Undefined means the current one. */
  [NESTED](choose: (host: { environment(env?: string): Environment }) => Environment | undefined): {
    readonly prompt: Prompt;
    readonly bound: Table | undefined;
  };
}

/** Makes a prompt's output in code, from the call's variables. */
export type Body = (prompt: Prompt, variables: Table, secretsRead: string[]) => Steps<Output>;

export function isProvider(value: unknown): value is { [PROVIDE](): unknown } {
  return typeof value === "object" && value !== null && PROVIDE in value;
}
