import type { Body } from "../../runtime/definition.js";
import { templateOutput } from "../../runtime/output.js";
import type { Prompt as BoundPrompt } from "../../runtime/prompt.js";
import { type Steps, settled } from "../../runtime/steps.js";
import type { Output } from "../../runtime/template/contract.js";
import { LimitError, messageOf, PromptError, TemplateError } from "../../shared/errors.js";
import { withoutUndefined } from "../../shared/values.js";
import { piecesOf } from "../parts/compose.js";
import { outputOf, type Piece } from "../parts/pieces.js";
import { type Composite, NO_SCOPE, PIECES, type Scope } from "../parts/scope.js";
import type { Prompt } from "./prompt.js";

/** A class's `body`, as a whole prompt for the core and as a part for other code. */
export function bodyOf(instance: Prompt, label: string): Body & Composite {
  // A case file is a variable that is not enumerable, and is opened only for code that names it.
  const caseData = String(instance.body).match(/\w+_cases\b/g) ?? [];
  function* pieces(scope: Scope): Steps<Piece[]> {
    const { sharedVariables, variables: own, config, environment } = scope.prompt as BoundPrompt;
    // A copy for each call, which the body may change without its parts or another call seeing that.
    const variables = { ...sharedVariables, ...scope.inherited, ...own, ...scope.variables };
    for (const name of caseData) if (name in sharedVariables) variables[name] ??= sharedVariables[name];
    try {
      const part = yield* settled(
        instance.body?.(variables, { config, env: environment.env }),
        `${label}.body()`,
      );
      return yield* piecesOf(part, { ...scope, format: instance.format ?? scope.format });
    } catch (cause) {
      if (cause instanceof PromptError) throw cause;
      throw new TemplateError(`${label}.body() failed: ${messageOf(cause)}`, {
        remedy: "Correct that code, or the variables that it is given.",
        cause,
      });
    }
  }

  const body: Body = function* (prompt, given, secretsRead) {
    let dropped: Output["dropped"];
    const scope: Scope = {
      ...NO_SCOPE,
      prompt,
      variables: withoutUndefined(given),
      renderTemplate: (inner, variables) => {
        const output = templateOutput(inner, variables, secretsRead);
        if (output.dropped) dropped = Object.freeze([...(dropped ?? []), ...output.dropped]);
        return output;
      },
    };
    const output = outputOf(yield* pieces(scope), `${label}.body()`);
    const { limits } = prompt.environment.snapshot;
    if (output.text.length <= limits.characters) return { ...output, dropped };
    throw new LimitError(`${label}.body() makes too much text.`, "characters", limits);
  };
  return Object.assign(body, { [PIECES]: pieces });
}
