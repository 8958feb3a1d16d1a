import { namesInSchema } from "../../runtime/input.js";
import { neededVariables } from "../../runtime/needs.js";
import type { Prompt } from "../../runtime/prompt.js";
import { reachedFrom } from "../../runtime/reach.js";
import type { Schema } from "../../runtime/schema/schema.js";
import { isStandardSchema, type JsonSchema } from "../../runtime/schema/standard.js";
import { variablesOf } from "../../runtime/template/variables.js";
import { ownValue } from "../../shared/values.js";
import type { Provided } from "./provided.js";
import { jsonSchemaOf, type SchemaTypes } from "./schema-types.js";
import { intersection, objectType, quoted, union } from "./syntax.js";

/** Whether each variable is required, by name. */
type Needs = Map<string, boolean>;

function namesIn(schema: JsonSchema | undefined): string[] {
  const { required, optional } = namesInSchema(schema ?? {});
  return [...required, ...optional];
}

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

/** The variables of one prompt: those that will do in each of its environments and variants. */
export class VariablesType {
  readonly #needs: Needs = new Map();
  readonly #parts: string[] = [];

  constructor(
    readonly schemas: SchemaTypes,
    readonly provided: Provided,
  ) {}

  add(prompt: Prompt): void {
    const needs = templateNeeds(prompt, this.provided);
    const { inputSchema } = prompt;
    for (const [name, isRequired] of inputSchema ? this.#addSchema(prompt, inputSchema, needs) : needs)
      this.#needs.set(name, isRequired || (this.#needs.get(name) ?? false));
  }

  #typeOfNeeds(needs: Needs): string {
    const members = [...needs.keys()].sort().map((key) => {
      const isOptional = !needs.get(key);
      return { key, isOptional, type: isOptional ? "unknown" : this.schemas.declarations.helper("Value") };
    });
    return objectType(members);
  }

  /** The schema's input, in which a variable that has a value already may be left out. */
  #inputType(prompt: Prompt, schema: Schema, declared: readonly string[] | undefined): string {
    const stored = { ...prompt.sharedVariables, ...prompt.variables };
    const takes = (name: string): boolean => declared?.includes(name) ?? true;
    const supplied = [
      ...Object.keys(stored).filter((name) => takes(name) && ownValue(stored, name) !== undefined),
      ...this.provided.to(prompt.name, takes),
    ];
    const { declarations } = this.schemas;
    const own = this.schemas.valueType(schema, "Input", prompt.name);
    const input = this.schemas.isImported(schema) ? declarations.helper("Variables", own) : own;
    if (supplied.length === 0) return input;
    return declarations.helper("WithOptional", input, union(supplied.sort().map(quoted)));
  }

  /** Returns what the template needs besides. The schema alone decides about the names that it declares. */
  #addSchema(prompt: Prompt, schema: Schema, needs: Needs): Needs {
    const { declarations } = this.schemas;
    const input = jsonSchemaOf(schema, "Input");
    const declared = namesIn(input);
    const isImported = this.schemas.isImported(schema);
    const isOpaque = input === undefined || (input.type === undefined && declared.length === 0);
    if (isOpaque && !isImported) {
      // Nothing tells which names it takes, or gives a default.
      if (isStandardSchema(schema.definition)) this.#parts.push(objectType([], "any"));
      return isStandardSchema(schema.definition)
        ? new Map([...needs.keys()].map((name) => [name, false]))
        : needs;
    }
    if (isOpaque || declared.length > 0 || input.additionalProperties || input.patternProperties)
      this.#parts.push(this.#inputType(prompt, schema, isOpaque ? undefined : declared));
    if (input?.additionalProperties === false && !input.patternProperties) return new Map();

    const others = new Map([...needs].filter(([name]) => !declared.includes(name)));
    const isTransformed =
      isOpaque || (namesIn(jsonSchemaOf(schema, "Output")).length === 0 && declared.length > 0);
    if (!isTransformed || others.size === 0) return others;
    // The schema may make these itself. Where its type is at hand, the compiler can tell.
    if (!isImported) return new Map([...others.keys()].map((name) => [name, false]));
    const sides = (["Input", "Output"] as const).map((side) =>
      this.schemas.valueType(schema, side, prompt.name),
    );
    const known = declarations.helper("KeysOf", union(sides));
    this.#parts.push(declarations.helper("Besides", this.#typeOfNeeds(others), known));
    return new Map();
  }

  write(): string {
    if (this.#parts.length === 0)
      return this.#needs.size > 0
        ? this.#typeOfNeeds(this.#needs)
        : this.schemas.declarations.helper("NoVariables");
    // A schema may also take what is no object, as one with a default for the whole does.
    return intersection([...this.#parts, this.#needs.size > 0 ? this.#typeOfNeeds(this.#needs) : "object"]);
  }
}
