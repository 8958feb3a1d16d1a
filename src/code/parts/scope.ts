import { templateOutput } from "../../runtime/output.js";
import type { Prompt as BoundPrompt } from "../../runtime/prompt.js";
import type { Steps } from "../../runtime/steps.js";
import type { Output } from "../../runtime/template/contract.js";
import type { Table } from "../../shared/values.js";
import type { Piece } from "./pieces.js";
import type { SectionFormat } from "./types.js";

/** Where a part stands in one render. All that belongs to a call is here, and none of it on a part. */
export interface Scope {
  /** The prompt whose code made the part. Undefined for a section that is rendered by itself. */
  readonly prompt: BoundPrompt | undefined;
  /** The call's variables. */
  readonly variables: Table;
  /** The stored variables of the prompts further out. */
  readonly inherited: Table;
  /** How many prompts are around it. */
  readonly prompts: number;
  /** How many sections are around it. */
  readonly sections: number;
  /** The XML tags that are open around it. */
  readonly tags: readonly string[];
  readonly format: SectionFormat;
  /** Notes the secrets that a template reads, for the result to mask. */
  renderTemplate(prompt: BoundPrompt, variables: Table): Output;
}

export const NO_SCOPE: Scope = {
  prompt: undefined,
  variables: {},
  inherited: {},
  prompts: 0,
  sections: 0,
  tags: [],
  format: "xml",
  renderTemplate: (prompt, variables) => templateOutput(prompt, variables, []),
};

/** The method of a section, a message or a class's body that gives its pieces. */
export const PIECES: unique symbol = Symbol.for("promptconf.pieces");

export interface Composite {
  [PIECES](scope: Scope): Steps<Piece[]>;
}

export function isComposite(value: object): value is Composite {
  return PIECES in value;
}
