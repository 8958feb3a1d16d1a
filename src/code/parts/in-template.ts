import { currentFitting } from "../../runtime/budget/fitting.js";
import { Linked } from "../../runtime/linked.js";
import { renderTemplate } from "../../runtime/template/render.js";
import { current, type Render } from "../../runtime/template/state.js";
import { ConfigValueError, LimitError } from "../../shared/errors.js";
import { withoutUndefined } from "../../shared/values.js";
import { piecesOf } from "./compose.js";
import { textsOf } from "./pieces.js";
import { NO_SCOPE, type Scope } from "./scope.js";

/** How many parts are being printed inside each other. Templates never await, so no other call can see it. */
let depth = 0;

/** The template of the prompt that is being rendered at this moment, if there is one. */
export function activeTemplate(): Linked | undefined {
  const template = (current() as Render | undefined)?.template;
  return template instanceof Linked ? template : undefined;
}

function scopeIn({ owner, subject, prompts }: Linked): Scope {
  const { variables, options } = current();
  return {
    ...NO_SCOPE,
    prompt: owner,
    variables: withoutUndefined(variables),
    inherited: { ...prompts[0].variables, ...subject.variables },
    // With these options, the secrets that a part reads are masked in the result like the template's own.
    renderTemplate: (prompt, given) => {
      const output =
        prompt.environment === owner.environment
          ? renderTemplate(prompt.template, given, options)
          : NO_SCOPE.renderTemplate(prompt, given);
      for (const part of output.dropped ?? []) currentFitting().dropped.push(part);
      return output;
    },
  };
}

/** The text of a part that the active template prints, with that render's variables. `holder` is it, or one that it includes. */
export function printIn(holder: Linked, part: unknown, label: string, format = NO_SCOPE.format): string {
  const { limits } = current().options;
  if (depth >= limits.depth)
    throw new LimitError(`${label} nests too deeply, or prints itself.`, "depth", limits);
  depth++;
  try {
    const step = piecesOf(part, { ...scopeIn(holder), format }).next();
    if (step.done) return textsOf(step.value, label).join("\n\n");
    if (step.value.promise instanceof Promise) step.value.promise.catch(() => undefined);
    throw new ConfigValueError(
      `${label} cannot be printed. ${step.value.what} gave a promise, but a template cannot wait.`,
      {
        remedy: "Give the provider as a variable of its own, which renderAsync() awaits, or use a body.",
      },
    );
  } finally {
    depth--;
  }
}
