import { isThenable, mapValues, ownValue, type Table } from "../shared/values.js";
import { isProvider, PROVIDE } from "./definition.js";
import type { Prompt } from "./prompt.js";
import { type Steps, settled } from "./steps.js";
import { variablesOf } from "./template/variables.js";

export function hasPending(variables: Table): boolean {
  for (const name in variables) {
    const value = variables[name];
    if (typeof value === "object" && (isThenable(value) || isProvider(value))) return true;
  }
  return false;
}

/** The providers among a prompt's stored variables that it needs. Of code, that is only known for its own. */
export function storedProviders(prompt: Prompt): [string, unknown][] {
  const hasBody = prompt.resolved.template?.body !== undefined;
  const stored = hasBody ? prompt.variables : { ...prompt.sharedVariables, ...prompt.variables };
  const providers = Object.entries(stored).filter(([, value]) => isProvider(value));
  if (hasBody || providers.length === 0) return providers;
  const { required, optional } = variablesOf(prompt.template);
  return providers.filter(([name]) => required.includes(name) || optional.includes(name));
}

/** Adds the stored providers to a call's variables, so that they are run like those that it was given. */
export function withStoredProviders(prompt: Prompt, variables: Table): Table {
  const { providers } = prompt;
  if (providers.length === 0) return variables;
  const needed = providers.filter(([name]) => ownValue(variables, name) === undefined);
  return { ...variables, ...Object.fromEntries(needed) };
}

/** The variables with each provider run and each promise awaited. */
export function* settledVariables(variables: Table): Steps<Table> {
  const entries = Object.entries(variables).map(([name, value]): [string, unknown] => {
    const provided = isProvider(value) ? value[PROVIDE]() : value;
    // If a later provider throws, nobody awaits this one.
    if (provided instanceof Promise) provided.catch(() => undefined);
    return [name, provided];
  });
  const [first] = entries.find(([, value]) => isThenable(value)) ?? [];
  if (first === undefined) return Object.fromEntries(entries);
  const all = Promise.all(
    entries.map(async ([name, value]): Promise<[string, unknown]> => [name, await value]),
  );
  return Object.fromEntries(yield* settled(all, `The variable "${first}"`));
}

/** The caller's variables with what each promise gave, since a `rerender` cannot wait. */
export function withResults(own: Table, results: Table): Table {
  return mapValues(own, (value, name) => (isThenable(value) ? results[name] : value));
}
