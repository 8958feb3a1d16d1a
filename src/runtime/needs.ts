import { BUILT_IN_VARIABLES } from "../shared/keys.js";
import { ownValue, type Table } from "../shared/values.js";
import type { Prompt } from "./prompt.js";
import { reachedFrom } from "./reach.js";
import type { VariableNames } from "./template/contract.js";
import { variablesOf } from "./template/variables.js";

/** The variables that a caller must and may give: those of the template and of `input_schema`. */
export function neededVariables(prompt: Prompt, bound: Table): VariableNames {
  const { template, inputSchema, environment } = prompt;
  const { schemas, globals } = environment.snapshot;
  const read = variablesOf(template);
  const declared = inputSchema?.jsonSchema
    ? schemas.namesIn(inputSchema.jsonSchema)
    : { required: [], optional: [] };
  const templates = reachedFrom(template);
  const hasValue = (name: string): boolean =>
    ownValue(bound, name) !== undefined || templates.some((one) => one.template.variable(name) !== undefined);
  const hasDefault = (name: string): boolean => schemas.defaultIn(prompt, name) !== undefined;
  const isOurs = (name: string): boolean =>
    !hasValue(name) &&
    (BUILT_IN_VARIABLES.has(name) || Object.hasOwn(globals, name) || schemas.printed(name) !== undefined);

  const all = [
    ...[...read.required, ...read.optional].filter((name) => !isOurs(name)),
    ...declared.required,
    ...declared.optional,
  ];
  const isRequired = (name: string): boolean =>
    (read.required.includes(name) || declared.required.includes(name)) &&
    !hasValue(name) &&
    !hasDefault(name);
  const names = [...new Set(all)].sort();
  return Object.freeze({
    required: Object.freeze(names.filter(isRequired)),
    optional: Object.freeze(names.filter((name) => !isRequired(name))),
  });
}
