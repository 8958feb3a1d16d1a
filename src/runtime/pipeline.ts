import { ConfigValueError } from "../shared/errors.js";
import { isThenable, kindOf, type Table } from "../shared/values.js";
import { copyVariables } from "./copy-variables.js";
import type { Body } from "./definition.js";
import type { Hook, Hooks } from "./hooks.js";
import { templateOutput } from "./output.js";
import { hasPending, settledVariables, withResults } from "./pending.js";
import { RenderedPrompt, type Renderer } from "./rendered.js";
import { runNow, type Steps, settled } from "./steps.js";
import type { PromptNode, Validator } from "./types.js";
import { Subject } from "./validators/subject.js";
import { failuresOf, raise, surelyPass } from "./validators/verdict.js";

/** A node as its renders see it: fixed to one environment and version. It holds nothing of any one call. */
export interface Job extends Renderer {
  readonly host: { readonly hooks: Hooks; readonly validators: readonly Validator[] };
  /** For hooks and validators. */
  node(): PromptNode;
}

function variablesFrom(hook: Hook, returned: unknown): Table {
  if (typeof returned === "object" && !Array.isArray(returned)) return copyVariables(returned);
  throw new ConfigValueError(`The beforeRender hook ${hook.label} returned ${kindOf(returned)}.`, {
    remedy: "Return the variables, or nothing.",
  });
}

function scrubbed(error: unknown, { environment }: Job["prompt"], secretsRead: string[]): unknown {
  return environment.snapshot.support.masking.scrubError(error, environment.secretValues, secretsRead);
}

/** Before hooks, the template, validators and after hooks, in that order. `given` is `own` over the bound values. */
export function* renderSteps(job: Job, own: Table, given: Table): Steps<RenderedPrompt> {
  const { prompt, host } = job;
  const { environment, name } = prompt;
  const fromOptions = environment.snapshot.validators;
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
      if (!hook?.covers(name)) continue;
      // In V8, adding a key to a bare `{ ...variables }` costs more than a whole render.
      const copy = { __proto__: Object.prototype, ...variables };
      let returned = hook.run(job.node(), copy);
      // A generator costs as much as a small template, so none is made unless there is something to wait for.
      if (isThenable(returned)) returned = yield* settled(returned, `The beforeRender hook ${hook.label}`);
      variables = returned === undefined || returned === null ? copy : variablesFrom(hook, returned);
    }
    let forTemplate = variables;
    if (prompt.inputSchema)
      [variables, forTemplate] = yield* environment.snapshot.schemas.checkInput(
        prompt,
        prompt.inputSchema,
        variables,
      );
    const subject = surelyPass(validators, prompt, variables)
      ? undefined
      : new Subject(job.node(), prompt, variables);
    if (subject) raise(yield* failuresOf(validators, subject));

    const body = prompt.chain.body as Body | undefined;
    const output = body
      ? yield* body(prompt, variables, secretsRead)
      : templateOutput(prompt, forTemplate, secretsRead);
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
    throw scrubbed(error, prompt, secretsRead);
  }
}

function isTemplateAlone({ prompt, host }: Job, variables: Table): boolean {
  const { beforeRender, afterRender } = host.hooks.lists;
  return (
    beforeRender.length +
      afterRender.length +
      host.validators.length +
      prompt.environment.snapshot.validators.length ===
      0 &&
    !prompt.inputSchema &&
    !prompt.chain.body &&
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
    throw scrubbed(error, prompt, secretsRead);
  }
  return runNow(renderSteps(job, own, variables));
}
