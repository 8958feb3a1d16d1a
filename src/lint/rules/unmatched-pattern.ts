import type { Catalog } from "../../resolve/catalog.js";
import { nameMatcher } from "../../runtime/name-pattern.js";
import { unmatchedNames } from "../../runtime/validators/validator.js";
import { didYouMean } from "../../shared/suggest.js";
import type { Usage, Warning, Warnings } from "../rule.js";

/** A validator or hook that would never run. */
export function* unmatchedPattern({ names }: Catalog, { validators, hooks }: Usage): Warnings {
  const prompts = [...names.prompts];
  const warning = (what: string, subject: string): Warning => ({
    code: "PROMPT_UNMATCHED",
    problem: `${what} is for "${subject}", which matches no prompt.`,
    remedy: didYouMean(subject, prompts, 'For a whole namespace, write "name.*".'),
    subject,
  });
  for (const name of unmatchedNames(validators, prompts)) yield warning("A validator", name);
  for (const hook of Object.values(hooks.lists).flat())
    for (const name of hook.names)
      if (!prompts.some(nameMatcher(name))) yield warning(`The hook ${hook.label}`, name);
}
