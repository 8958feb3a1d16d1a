import { diagnosticOf, type Location, messageOf, PromptError } from "../../shared/errors.js";
import type { Message } from "../../shared/messages.js";
import type { Table } from "../../shared/values.js";
import type { Case } from "./cases.js";
import type { Recorded } from "./replies.js";

/** Why something could not be judged. */
export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly remedy?: string | undefined;
  readonly at?: Location | undefined;
}

/** `at` is its place unless it has its own. Its secrets are not masked yet. */
export function problemOf(error: unknown, at?: Location): Problem {
  if (!(error instanceof PromptError)) return { code: "ERR_PROMPT", message: messageOf(error), at };
  const { code, problem, remedy, at: own = at } = diagnosticOf(error);
  return { code, message: problem, remedy, at: own };
}

export interface AssertionResult {
  /** The expression, or `judge: NAME`. */
  readonly text: string;
  readonly at: Location;
  /** It is skipped when the case has a `problem` that leaves nothing to judge. */
  readonly status: "passed" | "failed" | "error" | "skipped";
  /** What the parts of a failed expression were, or a judge's `reason`. */
  readonly values?: Table;
  readonly problem?: Problem;
}

/** Plain data, with secrets masked. */
export interface CaseResult extends Pick<Case, "prompt" | "name" | "at"> {
  readonly env: string;
  readonly variant: string | undefined;
  readonly sample: number;
  readonly passed: boolean;
  /** The case did not render, or got no reply. */
  readonly problem?: Problem | undefined;
  readonly assertions: readonly AssertionResult[];
  readonly rendered?:
    | { text: string; messages: readonly Message[]; config: Table; tokens: number }
    | undefined;
  readonly reply?: Recorded | undefined;
  /** The replies that it used, the judges' too. */
  readonly replies: readonly Recorded[];
  /** How many of them the model was asked for. */
  readonly calls: number;
}
