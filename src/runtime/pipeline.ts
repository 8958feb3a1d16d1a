import { ConfigValueError } from "../shared/errors.js";
import { kindOf, type Table } from "../shared/values.js";
import { copyVariables } from "./copy-variables.js";
import type { Hook, Hooks } from "./hooks.js";
import { checkInput } from "./input.js";
import { outputOf, templateOutput } from "./output.js";
import { hasPending, settledVariables, withResults } from "./pending.js";
import { RenderedPrompt, type Renderer } from "./rendered.js";
import { scrubError } from "./secrets.js";
import { runNow, type Steps, settled } from "./steps.js";
import { Subject } from "./subject.js";
import type { PromptNode, Validator } from "./types.js";
import { failuresOf, raise } from "./validator.js";

/** A node as its renders see it: fixed to one environment and version. It holds nothing of any one call. */
export interface Job extends Renderer {
  readonly host: { readonly hooks: Hooks; readonly validators: readonly Validator[] };
  /** For hooks and validators. */
  node(): PromptNode;
}

function* runBeforeHook(hook: Hook, node: PromptNode, variables: Table): Steps<Table> {
  const copy = { ...variables };
  const returned = yield* settled(hook.run(node, copy), `The beforeRender hook ${hook.label}`);
  if (returned === undefined || returned === null) return copy;
  if (typeof returned === "object" && !Array.isArray(returned)) return copyVariables(returned);
  throw new ConfigValueError(`The beforeRender hook ${hook.label} returned ${kindOf(returned)}.`, {
    remedy: "Return the variables, or nothing.",
  });
}

/** Before hooks, the template, validators and after hooks, in that order. `given` is `own` over the bound values. */
export function* renderSteps(job: Job, own: Table, given: Table): Steps<RenderedPrompt> {
  const { prompt, host } = job;
  const { edition, name } = prompt;
  const fromOptions = edition.library.validators;
  const { beforeRender, afterRender } = host.hooks.lists;
  const validators = host.validators.length === 0 ? fromOptions : fromOptions.concat(host.validators);
  const secretsRead: string[] = [];
  try {
    let [variables, kept] = [given, own];
    for (let index = 0; index <= beforeRender.length; index++) {
      if (hasPending(variables)) {
        variables = yield* settledVariables(variables);
        if (index === 0) kept = withResults(own, variables);
      }
      const hook = beforeRender[index];
      if (hook?.covers(name)) variables = yield* runBeforeHook(hook, job.node(), variables);
    }
    if (prompt.inputSchema) variables = yield* checkInput(prompt, prompt.inputSchema, variables);
    const subject = validators.length > 0 ? new Subject(job.node(), prompt, variables) : undefined;
    if (subject) raise(yield* failuresOf(validators, subject));

    const output = yield* outputOf(prompt, variables, secretsRead);
    let rendered = new RenderedPrompt({ renderer: job, own: kept, variables, secretsRead }, output);

    if (subject) {
      subject.rendered = rendered;
      raise(yield* failuresOf(validators, subject));
    }
    for (const hook of afterRender) {
      if (!hook.covers(name)) continue;
      const returned = yield* settled(hook.run(job.node(), rendered), `The afterRender hook ${hook.label}`);
      if (returned !== undefined && returned !== null)
        rendered = RenderedPrompt.replacing(rendered, returned, hook.label);
    }
    return rendered;
  } catch (error) {
    throw scrubError(error, edition.secretValues, secretsRead);
  }
}

function isTemplateAlone({ prompt, host }: Job, variables: Table): boolean {
  const { beforeRender, afterRender } = host.hooks.lists;
  return (
    beforeRender.length +
      afterRender.length +
      host.validators.length +
      prompt.edition.library.validators.length ===
      0 &&
    !prompt.inputSchema &&
    !prompt.chain.text.body &&
    !hasPending(variables)
  );
}

/** A synchronous render. Where the template is its only step, it spares the generators, which cost as much as that. */
export function renderNow(job: Job, own: Table, variables: Table): RenderedPrompt {
  const { prompt } = job;
  const secretsRead: string[] = [];
  try {
    if (isTemplateAlone(job, variables)) {
      const output = templateOutput(prompt, variables, secretsRead);
      return new RenderedPrompt({ renderer: job, own, variables, secretsRead }, output);
    }
  } catch (error) {
    throw scrubError(error, prompt.edition.secretValues, secretsRead);
  }
  return runNow(renderSteps(job, own, variables));
}
