import { asTable } from "../../../shared/json-schema.js";
import { isTable, mapValues, type Table, withoutUndefined } from "../../../shared/values.js";
import type { Field } from "../field.js";
import { readReferenced } from "../files.js";
import { objectOf, propertiesOf } from "./prompty-schema.js";

export const MODEL_KEYS = /^(?:id|api|apiType|configuration|connection|parameters|options)$/;

/** A value with the files that it names read. One that comes from the environment is left out. */
export function resolved(field: Field, isInFile = false): unknown {
  const { value, path } = field;
  const inner = (key: string): unknown =>
    key === "connection" && path[0] === "tools" ? undefined : resolved(field.get(key), isInFile);
  if (Array.isArray(value))
    return Object.keys(value)
      .map(inner)
      .filter((item) => item !== undefined);
  if (isTable(value)) return withoutUndefined(mapValues(value, (_, key) => inner(key)));
  const [, kind, name = ""] =
    /^\s*\$\{(env|file):([^:}]*).*\}\s*$/i.exec(typeof value === "string" ? value : "") ?? [];
  if (kind === undefined) return value;
  if (kind.toLowerCase() === "file" && !isInFile)
    return resolved(field.with(readReferenced(field, name)), true);
  const remedy = "Write the value in the front matter, or set it with a PROMPTS_ environment variable.";
  field.lose(`${path.join(".")} comes from \${${kind}:${name}}, so it is left out.`, remedy);
  return undefined;
}

function toolOf(field: Field): Table[] {
  const tool = asTable(field.value);
  const { description, parameters, strict, bindings } = tool;
  const [name, kind] = [tool.name ?? tool.id, tool.kind ?? tool.type ?? "function"];
  // It is in OpenAI's form already.
  if (tool.function) return [tool];
  if (kind !== "function") {
    field.lose(
      `The ${kind} tool "${name}" is run by Prompty, so it is left out.`,
      "Add it where you call the model.",
    );
    return [];
  }
  const bound = Array.isArray(bindings)
    ? bindings.map((one) => asTable(one).name)
    : Object.keys(asTable(bindings));
  if (bound.length > 0) {
    const problem = `The model is not asked for the bound parameters of "${name}": ${bound.join(", ")}.`;
    field.note(problem, "Add them when you run the tool.");
  }
  const schema =
    asTable(parameters).type === "object"
      ? parameters
      : objectOf(propertiesOf(parameters).filter(([parameter]) => !bound.includes(parameter)));
  return [withoutUndefined({ name, description, parameters: schema, strict })];
}

export function toolsOf(field: Field): Table[] {
  const tools = resolved(field);
  const listed = isTable(tools)
    ? Object.entries(tools).map(([name, tool]) => ({ name, ...asTable(tool) }))
    : tools;
  return field.with(listed).items().flatMap(toolOf);
}

/** The model's name and settings. Of a connection, nothing else is even read. */
export function configOf(model: Field): Table {
  if (typeof model.value === "string") return { model: resolved(model) };
  const { id, api, apiType, provider } = model.table();
  const connection = model.get("configuration", "connection");
  if (connection.value ?? provider)
    (connection.value ? connection : model).note(
      "The provider and the connection are left out, since promptconf calls no model.",
      "Give them to your SDK's client.",
    );
  const kind = apiType ?? api ?? "chat";
  if (kind !== "chat" && kind !== "responses") {
    const problem = `This prompt is for the ${kind} API, and the request builders are for chat.`;
    model.note(problem, "Send its text and config yourself.");
  }
  const tableOf = (field: Field): Table => field.with(resolved(field)).table();
  const { additionalProperties, allowMultipleToolCalls, ...settings } = {
    ...tableOf(model.get("parameters")),
    ...tableOf(model.get("options")),
  };
  const nameKeys = ["azure_deployment", "model", ...(connection.get("kind").value ? [] : ["name"])];
  const name = id ? model.get("id") : nameKeys.map((key) => connection.get(key)).find(({ value }) => value);
  return {
    model: name && resolved(name),
    ...settings,
    ...withoutUndefined({ parallelToolCalls: allowMultipleToolCalls }),
    ...asTable(additionalProperties),
  };
}
