import type { NamedFiles } from "../load/documents.js";
import type { Edition } from "../manager/edition.js";
import type { Table } from "../shared/values.js";
import type { Prepared } from "./prepared.js";
import type { Steps } from "./steps.js";
import type { Output, TemplateSource } from "./template/contract.js";

// These keys are how `promptconf/code` plugs in, so that the root entry imports none of it.

/** A method that gives a `Definition`, on what `register` takes. */
export const DEFINITION: unique symbol = Symbol.for("promptconf.definition");

/** A method that gives a variable's real value, or a promise of it. It is called once in a render. */
export const PROVIDE: unique symbol = Symbol.for("promptconf.provide");

/** A node's method that lets code render it inside another prompt. */
export const NESTED: unique symbol = Symbol.for("promptconf.nested");

export interface Nestable {
  /** `choose` is asked for the edition, unless the node is fixed to an environment. Undefined means the current one. */
  [NESTED](choose: (host: { edition(env?: string): Edition }) => Edition | undefined): {
    readonly prompt: Prepared;
    readonly bound: Table | undefined;
  };
}

/** Makes a prompt's output in code, from the call's variables. */
export type Body = (prompt: Prepared, variables: Table, secretsRead: string[]) => Steps<Output>;

/** A text prompt's file, whose front matter lies just under the definition's settings. */
export interface TemplateFile {
  readonly path: string;
  readonly files: NamedFiles;
}

/** A prompt that is made in code. */
export interface Definition {
  /** Names it in `inspect` and in errors. */
  readonly label: string;
  readonly isBlock: boolean;
  /** Like front matter. Its `variables` are literal. It may throw, which fails this prompt alone. */
  settings(): Table;
  /** Its template. With a `body`, the text is never rendered, and only stands for it in the fingerprint. */
  source(): TemplateSource | TemplateFile;
  readonly body?: Body;
}

export function isProvider(value: unknown): value is { [PROVIDE](): unknown } {
  return typeof value === "object" && value !== null && PROVIDE in value;
}
