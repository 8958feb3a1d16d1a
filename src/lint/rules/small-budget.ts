import type { Environment } from "../../runtime/environment.js";
import { maskerOf } from "../../runtime/secrets.js";
import { diagnosticOf, type PromptError } from "../../shared/errors.js";
import type { Warnings } from "../rule.js";

/** No error, since a caller may override the stored budget, and a command may lack the application's tokenizer. */
export function* smallBudget({ secretValues }: Environment, error: PromptError): Warnings {
  const { problem, at, remedy } = diagnosticOf(error);
  yield { code: "PROMPT_SMALL_BUDGET", problem: maskerOf(secretValues)(problem), at, remedy };
}
