import { Schema } from "../runtime/schema/bare-schema.js";
import type { JsonSchema } from "../runtime/schema/standard.js";
import { keyId } from "../shared/names.js";
import { didYouMean } from "../shared/suggest.js";
import { isTable, kindOf, type Table } from "../shared/values.js";
import { SendError } from "./send-error.js";
import type { Dialect } from "./strict-schema.js";
import { toolParameters } from "./tool-parameters.js";

/** A function that the model may call, whichever provider's shape it was written in. */
export interface FunctionTool {
  /** Its name, and its description if it has one. */
  readonly about: { readonly name: string; readonly description?: string };
  readonly schema: Schema;
  /** In the provider's strict form if the tool is strict. */
  readonly parameters: JsonSchema;
  readonly strict: boolean | undefined;
  /** The fields that only this provider has. */
  readonly extras: Table;
}

/** How an API writes `tools` and `tool_choice`. */
export interface ToolRules {
  readonly dialect: Dialect;
  readonly tools: {
    /** The provider's own fields of a function. */
    readonly extras?: readonly string[];
    /** Whether an entry that is no plain function, such as a web search, has this provider's shape. */
    isOwn?(entry: Table): boolean;
    write(functions: FunctionTool[], own: Table[]): object;
  };
  readonly toolChoice: {
    /** Default: the word itself. */
    mode?(mode: "auto" | "none" | "required"): unknown;
    named(name: string): unknown;
    /** Whether a choice that only one provider has is this one's, and is sent as written. */
    isOwn?(choice: Table): boolean;
  };
}

const SHAPE = "A tool is { name, description?, parameters?, strict? }, where parameters is a JSON Schema.";
const PARAMETERS = ["parameters", "inputschema", "parametersjsonschema"];
/** What MCP tells its client of a tool. No model is meant to read it. */
const FOR_THE_CLIENT = ["title", "annotations", "icons", "execution", "outputschema", "_meta"];
const NO_PARAMETERS = { type: "object", properties: {} };

/** Takes off the wrappers of OpenAI's chat shape and of Gemini's. */
function unwrapped(entry: Table): readonly unknown[] {
  const { function: inner, ...outer } = entry;
  if (isTable(inner)) return [{ ...outer, ...inner }];
  const [key = "", ...others] = Object.keys(entry);
  return keyId(key) === "functiondeclarations" && others.length === 0 ? [entry[key]].flat() : [entry];
}

/** Anthropic calls a function "custom". OpenAI's custom tools take free text, and have no schema. */
function isFunction(entry: Table): boolean {
  if (entry.type === "custom") return "input_schema" in entry;
  return entry.type === "function" || (entry.type == null && "name" in entry);
}

function readFunction(entry: Table, place: string, { dialect, tools }: ToolRules): FunctionTool {
  const { type: _type, name, description, strict, ...rest } = entry;
  if (typeof name !== "string" || name === "") throw new SendError(`${place} has no name`, SHAPE);
  if (typeof (description ?? "") !== "string" || typeof (strict ?? false) !== "boolean")
    throw new SendError(`the tool "${name}" has a description or a strict of the wrong type`, SHAPE);
  const [pattern, allowed] = dialect.toolName ?? [];
  // Under another name, the application would not know the call for its own.
  if (pattern?.test(name) === false)
    throw new SendError(
      `this API takes no tool named "${name}"`,
      `Rename it: a name is ${allowed}. If your server takes it, pass { passThrough: ["tools"] }.`,
    );
  const schemaKey = Object.keys(rest).find((key) => PARAMETERS.includes(keyId(key))) ?? "parameters";
  const { [schemaKey]: definition, ...others } = rest;
  const extras: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(others)) {
    const known = tools.extras?.find((field) => keyId(field) === keyId(key));
    if (known) extras[known] = value;
    else if (!FOR_THE_CLIENT.includes(keyId(key))) {
      const remedy = didYouMean(key, ["description", "parameters", "strict", ...(tools.extras ?? [])], SHAPE);
      throw new SendError(`it has no place for "${key}" in the tool "${name}"`, remedy);
    }
  }
  const schema = Schema.given(definition ?? NO_PARAMETERS, `The schema of the tool "${name}"`);
  const { $schema: _draft, ...written } = schema.requireJsonSchema();
  const parameters = { type: "object", ...written };
  if (parameters.type !== "object")
    throw new SendError(`the parameters of "${name}" are not an object`, SHAPE);
  return {
    about: { name, ...(typeof description === "string" && { description }) },
    schema,
    parameters: toolParameters(parameters, name, strict === true, dialect),
    strict: typeof strict === "boolean" ? strict : undefined,
    extras,
  };
}

/** Converts `tools`, in our shape or any provider's, to one provider's. */
export function convertTools(list: unknown, _key: string, rules: ToolRules): unknown {
  if (!Array.isArray(list)) throw new SendError(`its tools are ${kindOf(list)}, not a list`, SHAPE);
  const functions: FunctionTool[] = [];
  const own: Table[] = [];
  for (const [index, entry] of list.entries()) {
    const place = `tools[${index}]`;
    if (!isTable(entry)) throw new SendError(`${place} is ${kindOf(entry)}`, SHAPE);
    if (!isFunction(entry) && !("function" in entry) && rules.tools.isOwn?.(entry)) {
      own.push(entry);
      continue;
    }
    for (const inner of unwrapped(entry)) {
      if (!isTable(inner) || !isFunction(inner))
        throw new SendError(`${place} is neither a function with a name nor a tool of this API`, SHAPE);
      const tool = readFunction(inner, place, rules);
      if (functions.some(({ about }) => about.name === tool.about.name))
        throw new SendError(`two tools are named "${tool.about.name}"`, "Rename or remove one.");
      functions.push(tool);
    }
  }
  // Providers refuse an empty list.
  return functions.length + own.length > 0 ? rules.tools.write(functions, own) : undefined;
}

function namedIn({ type, ...rest }: Table): unknown {
  const isPlain = [undefined, "function", "tool"].includes(type as string) && Object.keys(rest).length === 1;
  if (!isPlain) return undefined;
  return isTable(rest.function) ? rest.function.name : (rest.name ?? rest.toolName);
}

/** Converts `tool_choice` likewise. */
export function convertToolChoice(choice: unknown, key: string, { toolChoice }: ToolRules): unknown {
  const word = isTable(choice) && Object.keys(choice).length === 1 ? choice.type : choice;
  const mode = word === "any" ? "required" : word;
  if (mode === "auto" || mode === "none" || mode === "required") return toolChoice.mode?.(mode) ?? mode;
  const name = isTable(choice) ? namedIn(choice) : undefined;
  if (typeof name === "string") return toolChoice.named(name);
  if (isTable(choice) && toolChoice.isOwn?.(choice)) return choice;
  throw new SendError(
    `the config key "${key}" is no choice of tool that this API has`,
    'Write "auto", "none", "required" or { name: "my_tool" }.',
  );
}

/** OpenAI's and Anthropic's own tools and choices all have a `type`. */
export function hasType({ type }: Table): boolean {
  return typeof type === "string";
}
