import { namesInSchema } from "../../runtime/input.js";
import { neededVariables } from "../../runtime/needs.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom } from "../../runtime/reach.js";
import { isStandardSchema, type JsonSchema } from "../../runtime/schema/standard.js";
import { variablesOf } from "../../runtime/template/variables.js";
import { withoutUndefined } from "../../shared/values.js";
import type { Provided } from "./provided.js";
import { jsonSchemaOf, type SchemaTypes } from "./schema-types.js";
import { intersection, objectType, quoted, union } from "./syntax.js";

/** Whether each variable is required, by name. */
type Needs = Map<string, boolean>;

const namesIn = (schema: JsonSchema = {}): string[] => Object.values(namesInSchema(schema)).flat();
const allOptional = (needs: Needs): Needs => new Map([...needs.keys()].map((name) => [name, false]));

/** A built-in such as `today` may be overridden, so it is optional like any name that has a value. */
function templateNeeds(prompt: Prompt, provided: Provided): Needs {
  const read = variablesOf(prompt.template);
  const names = [...read.required, ...read.optional].filter(
    (name) => name !== "prompts" && name !== "secrets",
  );
  const supplied = provided.to(prompt.name, (name) => names.includes(name));
  const { required } = neededVariables(prompt, {});
  const isStrict = reachedFrom(prompt.template).some(({ template }) => template.compiled.isStrict);
  return new Map(
    names.map((name) => [name, isStrict && required.includes(name) && !supplied.includes(name)]),
  );
}

function needsType(needs: Needs, { declarations }: SchemaTypes): string {
  const members = [...needs.keys()].sort().map((key) => {
    const isOptional = !needs.get(key);
    return { key, isOptional, type: isOptional ? "unknown" : declarations.helper("Value") };
  });
  return objectType(members);
}

/** What one form of a prompt takes: the types from its input schema, and what its template needs besides. */
function variablesOfForm(prompt: Prompt, schemas: SchemaTypes, provided: Provided): [string[], Needs] {
  const { inputSchema: schema, name: owner } = prompt;
  const { declarations } = schemas;
  const needs = templateNeeds(prompt, provided);
  if (!schema) return [[], needs];
  const input = jsonSchemaOf(schema, "Input");
  const declared = namesIn(input);
  const isImported = schemas.exports.has(schema.definition);
  // Nothing tells which names such a schema takes, or gives a default.
  const isOpaque = input === undefined || (input.type === undefined && declared.length === 0);
  if (isOpaque && !isImported)
    return isStandardSchema(schema.definition) ? [[objectType([], "any")], allOptional(needs)] : [[], needs];

  const types: string[] = [];
  if (isOpaque || declared.length > 0 || input.additionalProperties || input.patternProperties) {
    // A variable that has a value already may be left out.
    const stored = Object.keys(withoutUndefined({ ...prompt.sharedVariables, ...prompt.variables }));
    const takes = (name: string): boolean => isOpaque || declared.includes(name);
    const supplied = [...stored.filter(takes), ...provided.to(owner, takes)].sort().map(quoted);
    const own = schemas.valueType(schema, "Input", owner);
    const type = isImported ? declarations.helper("Variables", own) : own;
    types.push(supplied.length > 0 ? declarations.helper("WithOptional", type, union(supplied)) : type);
  }
  if (input?.additionalProperties === false && !input.patternProperties) return [types, new Map()];

  // The schema alone decides about the names that it declares.
  const others = new Map([...needs].filter(([name]) => !declared.includes(name)));
  const isTransformed =
    isOpaque || (namesIn(jsonSchemaOf(schema, "Output")).length === 0 && declared.length > 0);
  if (!isTransformed || others.size === 0) return [types, others];
  // The schema may make these itself. Where its type is at hand, the compiler can tell.
  if (!isImported) return [types, allOptional(others)];
  const sides = [schemas.valueType(schema, "Input", owner), schemas.valueType(schema, "Output", owner)];
  const known = declarations.helper("KeysOf", union(sides));
  return [[...types, declarations.helper("Besides", needsType(others, schemas), known)], new Map()];
}

/** The variables of one prompt: those that will do in each of its environments and variants. */
export function variablesType(forms: readonly Prompt[], schemas: SchemaTypes, provided: Provided): string {
  const all = forms.map((form) => variablesOfForm(form, schemas, provided));
  const types = all.flatMap(([own]) => own);
  const needs: Needs = new Map();
  for (const [name, isRequired] of all.flatMap(([, own]) => [...own]))
    needs.set(name, needs.get(name) || isRequired);
  if (needs.size > 0) return intersection([...types, needsType(needs, schemas)]);
  // A schema may also take what is no object, as one with a default for the whole does.
  return types.length > 0 ? intersection([...types, "object"]) : schemas.declarations.helper("NoVariables");
}
