import type { Environment } from "../../runtime/environment.js";
import { maskerOf } from "../../runtime/secrets.js";
import { diagnosticOf, type PromptError } from "../../shared/errors.js";
import type { Warnings } from "../rule.js";

/** An error in an environment that this process does not run in, and so must not stop for. */
export function* otherEnvironment({ env, secretValues }: Environment, error: PromptError): Warnings {
  const { problem, at, remedy = "" } = diagnosticOf(error);
  const mask = maskerOf(secretValues);
  yield {
    code: "PROMPT_OTHER_ENV",
    problem: `In the environment "${env}": ${mask(problem)}`,
    at,
    remedy: mask(remedy),
  };
}
