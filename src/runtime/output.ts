import { leavesOf, type Table } from "../shared/values.js";
import type { Body } from "./definition.js";
import type { Prepared } from "./prepared.js";
import type { Steps } from "./steps.js";
import type { Output } from "./template/contract.js";

export function templateOutput(prompt: Prepared, variables: Table, secretsRead: string[]): Output {
  const { edition } = prompt;
  const { library } = edition;
  const readSecret = (secret: string): unknown => {
    const value = library.readSecret(secret, edition.sections);
    if (value !== undefined)
      secretsRead.push(...leavesOf(edition.noteSecret(value, { secret: true })).map(String));
    return value;
  };
  return library.render(prompt.template, variables, {
    filters: library.filters,
    limits: library.stack.catalog.limits,
    readSecret,
  });
}

/** What a prompt's template or code makes of these variables. */
export function* outputOf(prompt: Prepared, variables: Table, secretsRead: string[]): Steps<Output> {
  const { body } = prompt.chain.text;
  return body
    ? yield* (body as Body)(prompt, variables, secretsRead)
    : templateOutput(prompt, variables, secretsRead);
}
