import type { Environment } from "../../runtime/environment.js";
import { neededVariables } from "../../runtime/needs.js";
import type { Prompt } from "../../runtime/prompt.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { Table } from "../../shared/values.js";
import type { PromptTerms, Signature, Terms } from "./format.js";
import { certaintyOf, needsOf } from "./needs.js";
import { possibleFor } from "./possible.js";

/** The variants that a call without a name, and one through `assign`, may get. */
export function choicesOf({ resolved }: Prompt): Pick<PromptTerms, "selected" | "split"> {
  const split = resolved.split?.flatMap(([variant, share]) => (share > 0 ? variant : []));
  return { selected: resolved.variant ?? DEFAULT_SECTION, ...(split && { split }) };
}

function signatureOf(prompt: Prompt): Signature {
  const { inputSchema, responseSchema } = prompt;
  const required = [...needsOf(prompt).keys()].sort();
  const { inOneBranch } = certaintyOf(prompt);
  const conditional = required.filter((name) => inOneBranch.includes(name));
  const { needs, missing, blocks } = possibleFor(prompt);
  return {
    required,
    ...(conditional.length > 0 && { conditional }),
    optional: neededVariables(prompt, {}).optional,
    possible: [...needs.keys(), ...missing.keys()].sort(),
    ...(blocks.size > 0 && { includes: [...blocks].sort() }),
    ...(inputSchema && { inputSchema: (inputSchema.stable ?? {}) as Table }),
    ...(responseSchema && { responseSchema: (responseSchema.stable ?? {}) as Table }),
  };
}

/** The variants of a prompt that can be rendered, by name. */
export function renderableVariants(environment: Environment, name: string): Map<string, Prompt> {
  const selected = environment.prompt(name);
  const { variant, variants } = selected.resolved;
  const all = [DEFAULT_SECTION, ...variants].map((one): [string, Prompt] => [
    one,
    one === (variant ?? DEFAULT_SECTION) ? selected : environment.prompt(name, one),
  ]);
  return new Map(all.filter(([, { resolved }]) => resolved.template));
}

/** What code that works with a prompt today can rely on. */
export function termsOf(environment: Environment, name: string): Terms {
  const variants = [...renderableVariants(environment, name)].map(([one, prompt]) => [
    one,
    signatureOf(prompt),
  ]);
  return { ...choicesOf(environment.prompt(name)), variants: Object.fromEntries(variants) };
}
