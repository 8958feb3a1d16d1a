import { messageOf, PromptError, ValidationError } from "../shared/errors.js";
import { defaultOf, referencedBy } from "../shared/json-schema.js";
import { isTable, isThenable, ownValue, type Table } from "../shared/values.js";
import type { Prompt } from "./prompt.js";
import { describeIssues, type Schema } from "./schema/schema.js";
import type { JsonSchema, StandardResult } from "./schema/standard.js";
import type { Steps } from "./steps.js";
import type { VariableNames } from "./template/contract.js";

/** The properties that a JSON Schema speaks of. One with a default, or only in some alternatives, is optional. */
export function namesInSchema(root: JsonSchema): VariableNames {
  const required = new Set<string>();
  const all = new Set<string>();
  const seen = new Set<unknown>();
  const visit = (schema: unknown, always: boolean): void => {
    if (!isTable(schema) || seen.has(schema)) return;
    seen.add(schema);
    const properties = isTable(schema.properties) ? schema.properties : {};
    for (const name of Object.keys(properties)) all.add(name);
    for (const name of Array.isArray(schema.required) ? schema.required : []) {
      all.add(name);
      if (always && defaultOf(properties[name]) === undefined) required.add(name);
    }
    for (const part of [referencedBy(schema, root), schema.allOf].flat()) visit(part, always);
    for (const part of [schema.anyOf, schema.oneOf].flat()) visit(part, false);
  };
  visit(root, true);
  return { required: [...required].sort(), optional: [...all].filter((name) => !required.has(name)).sort() };
}

/** The default that a prompt's `input_schema` gives a variable. */
export function defaultInSchema({ inputSchema }: Prompt, name: string): unknown {
  const properties = inputSchema?.jsonSchema?.properties;
  return isTable(properties) ? defaultOf(ownValue(properties, name)) : undefined;
}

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

/** Checks variables against `input_schema`, and returns them with its defaults and transforms applied. */
export function* checkInput(prompt: Prompt, schema: Schema, variables: Table): Steps<Table> {
  const stored = { ...prompt.sharedVariables, ...prompt.variables };
  // A schema that refuses unknown keys must not see shared variables that are meant for other prompts.
  const declared = schema.jsonSchema && namesInSchema(schema.jsonSchema);
  const wanted = declared ? [...declared.required, ...declared.optional] : Object.keys(stored);
  const entries = [
    ...wanted.filter((name) => Object.hasOwn(stored, name)).map((name) => [name, stored[name]]),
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
          fault: () => thrownByZod(prompt, schema, value),
        }) as StandardResult<unknown>)
      : checked;
  } catch (cause) {
    throw thrownBy(prompt, cause);
  }
  if (!result.issues) return isTable(result.value) ? { ...variables, ...result.value } : variables;
  throw new ValidationError(
    describeIssues(result.issues).map(({ path, message }) => ({
      prompt: prompt.name,
      validator: "input_schema",
      key: path || undefined,
      issue: path ? `${path}: ${message}` : message,
    })),
  );
}
