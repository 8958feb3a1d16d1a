// What a span says of a render's variables and errors. Either may hold a user's text or a secret.

import { isProvider } from "../runtime/definition.js";
import { LimitError, MissingVariableError, messageOf, PromptError } from "../shared/errors.js";
import { isThenable } from "../shared/values.js";

type Mask = (text: string) => string;

function textOf(value: unknown, mask: Mask): string | undefined {
  if (typeof value === "string") return mask(value);
  if (isProvider(value) || isThenable(value)) return undefined;
  // Each text is masked before JSON escapes it, and the whole again for keys and numbers.
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (item instanceof Map) return Object.fromEntries(item);
    if (item instanceof Set) return [...item];
    return typeof item === "string" || typeof item === "bigint" ? mask(String(item)) : item;
  });
  return json && mask(json);
}

export function variableAttributes(variables: object, mask: Mask): Record<string, string | undefined> {
  const attributes: Record<string, string | undefined> = {};
  for (const name of Object.keys(variables)) {
    try {
      attributes[`gen_ai.prompt.variable.${mask(name)}`] = textOf(Reflect.get(variables, name), mask);
    } catch {
      // A value that holds itself, or a getter that throws, must not fail the render.
    }
  }
  return attributes;
}

export function errorType(error: unknown): string {
  return error instanceof Error || error instanceof PromptError ? error.name : "_OTHER";
}

/** What went wrong and where, in words that no value has a part in. A message may quote a template or a variable. */
export function errorSummary(error: unknown): string {
  if (!(error instanceof PromptError)) return errorType(error);
  const { name, file, line } = error;
  const subject =
    error instanceof MissingVariableError
      ? error.missing.join(", ")
      : error instanceof LimitError && (error.budget === undefined ? error.limit : "budget");
  return `${name}${subject ? ` (${subject})` : ""}${file ? ` at ${file}${line ? `:${line}` : ""}` : ""}`;
}

export function errorMessage(error: unknown): string {
  return error instanceof Error || typeof error === "string" ? messageOf(error) : errorSummary(error);
}
