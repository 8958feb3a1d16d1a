import { messageOf, PromptError, ValidationError } from "../shared/errors.js";
import { isSameData, isTable, isThenable, ownValue, type Table } from "../shared/values.js";
import { namesInSchema } from "./input.js";
import type { Prompt } from "./prompt.js";
import { describeIssues, type Schema } from "./schema/schema.js";
import type { StandardResult } from "./schema/standard.js";
import type { Steps } from "./steps.js";

function thrownBy({ name }: Prompt, cause: unknown): PromptError {
  if (cause instanceof PromptError) return cause;
  const failure = { prompt: name, validator: "input_schema", key: undefined, issue: messageOf(cause) };
  return new ValidationError([failure], { cause });
}

/** zod gives a promise when a synchronous check throws, too. Only its own method tells which it was. */
function thrownByZod(prompt: Prompt, { definition }: Schema, value: Table): PromptError | undefined {
  try {
    // Its compiled code fails on a real promise with a TypeError that does not say so.
    (definition as { safeParse?: (value: unknown, options: object) => unknown }).safeParse?.(value, {
      jitless: true,
    });
  } catch (cause) {
    if (!messageOf(cause).includes("during synchronous parse")) return thrownBy(prompt, cause);
  }
  return undefined;
}

/**
 * Checks variables against `input_schema`, and returns them with its defaults and transforms applied. Those for the
 * template lack the stored ones that it left alone, which as the call's would override those of nested prompts.
 */
export function* checkInput(
  prompt: Prompt,
  schema: Schema,
  variables: Table,
): Steps<[all: Table, forTemplate: Table]> {
  const stored = { ...prompt.sharedVariables, ...prompt.variables };
  // A schema that refuses unknown keys must not see shared variables that are meant for other prompts.
  const declared = schema.jsonSchema && namesInSchema(schema.jsonSchema);
  const wanted = declared ? [...declared.required, ...declared.optional] : Object.keys(stored);
  const entries = [
    ...wanted
      .filter((name) => Object.hasOwn(stored, name) || Object.hasOwn(prompt.sharedVariables, name))
      .map((name) => [name, (Object.hasOwn(stored, name) ? stored : prompt.sharedVariables)[name]]),
    ...Object.entries(variables).filter(([, value]) => value !== undefined),
  ];
  const value = Object.fromEntries(entries);
  let result: StandardResult<unknown>;
  try {
    const checked = schema.check(value);
    result = isThenable(checked)
      ? ((yield {
          promise: checked,
          what: schema.label,
          failure: () => thrownByZod(prompt, schema, value),
        }) as StandardResult<unknown>)
      : checked;
  } catch (cause) {
    throw thrownBy(prompt, cause);
  }
  if (!result.issues) {
    // Schemas copy what they pass, so only the data tells what they changed.
    const all: Table = isTable(result.value) ? { ...variables, ...result.value } : variables;
    const untouched = Object.keys(value).filter(
      (name) => ownValue(variables, name) === undefined && isSameData(value[name], all[name]),
    );
    if (untouched.length === 0) return [all, all];
    return [all, Object.fromEntries(Object.entries(all).filter(([name]) => !untouched.includes(name)))];
  }
  throw new ValidationError(
    describeIssues(result.issues).map(({ path, message }) => ({
      prompt: prompt.name,
      validator: "input_schema",
      key: path || undefined,
      issue: path ? `${path}: ${message}` : message,
    })),
  );
}
