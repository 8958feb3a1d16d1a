import { leavesOf, type Table } from "../shared/values.js";
import type { Prompt } from "./prompt.js";
import type { Output } from "./template/contract.js";

export function templateOutput(prompt: Prompt, variables: Table, secretsRead: string[]): Output {
  const { environment } = prompt;
  const { snapshot, engine } = environment;
  const readSecret = (secret: string): unknown => {
    const value = engine.readSecret(secret, environment.sections);
    if (value !== undefined) secretsRead.push(...leavesOf(environment.noteSecret(value)).map(String));
    return value;
  };
  return snapshot.render(prompt.template, variables, {
    filters: engine.filters,
    limits: snapshot.limits,
    tokenizer: snapshot.tokenizer,
    readSecret,
  });
}
