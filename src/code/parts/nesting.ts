import { isProvider, NESTED, type Nestable } from "../../runtime/definition.js";
import type { Environment } from "../../runtime/environment.js";
import { defaultInSchema, namesInSchema } from "../../runtime/input.js";
import { settledVariables, withStoredProviders } from "../../runtime/pending.js";
import type { Prompt as BoundPrompt } from "../../runtime/prompt.js";
import type { Steps } from "../../runtime/steps.js";
import { LimitError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { type Table, withoutUndefined } from "../../shared/values.js";
import { isStandalone } from "../classes/standalone.js";
import type { Scope } from "./scope.js";

const adopted = new WeakMap<BoundPrompt, WeakMap<Environment, BoundPrompt>>();

/** A class that no manager has borrows the filters, includes and shared variables of the prompt around it. */
function adopt(prompt: BoundPrompt, outer: Environment | undefined): BoundPrompt {
  if (!outer || !isStandalone(prompt.environment.snapshot.owner)) return prompt;
  const byEnvironment = remember(adopted, prompt, () => new WeakMap());
  return remember(byEnvironment, outer, () => prompt.movedTo(outer));
}

function without(table: Table, isDropped: (name: string, value: unknown) => boolean): Table {
  return Object.fromEntries(Object.entries(table).filter(([name, value]) => !isDropped(name, value)));
}

function schemaDefaults(prompt: BoundPrompt): Table {
  const schema = prompt.inputSchema?.jsonSchema;
  const names = schema ? namesInSchema(schema).optional : [];
  return withoutUndefined(Object.fromEntries(names.map((name) => [name, defaultInSchema(prompt, name)])));
}

/** What a prompt gets from those around it, in the order of `{{ prompts.name }}`: its own variables come first. */
function inheritedBy(prompt: BoundPrompt, outer: Scope): Table {
  const shared = { ...schemaDefaults(prompt), ...outer.prompt?.sharedVariables };
  const all = {
    ...without(shared, (name) => Object.hasOwn(prompt.sharedVariables, name)),
    ...outer.prompt?.variables,
    ...outer.inherited,
  };
  return without(all, (name, value) => Object.hasOwn(prompt.variables, name) || isProvider(value));
}

/** The scope inside a node, which keeps the environment and version of the render unless it is fixed to others. */
export function* enter(node: Nestable, outer: Scope): Steps<Scope & { readonly prompt: BoundPrompt }> {
  const around = outer.prompt?.environment;
  const { prompt: found, bound = {} } = node[NESTED]((host) => {
    if (around && Object.is(host, around.snapshot.owner)) return around;
    return isStandalone(host) ? host.environment(around?.env) : undefined;
  });
  const prompt = adopt(found, around);
  const { limits } = (around ?? prompt.environment).snapshot;
  if (outer.prompts >= limits.depth)
    throw new LimitError(`Prompts nest too deeply at "${prompt.name}", or hold themselves.`, "depth", limits);
  // `bind` is how a body hands a value to one part, so here it outranks the call.
  const given = withStoredProviders(prompt, { ...outer.variables, ...withoutUndefined(bound) });
  return {
    ...outer,
    prompt,
    variables: yield* settledVariables(given),
    inherited: inheritedBy(prompt, outer),
    prompts: outer.prompts + 1,
  };
}
