import { asTable } from "../../../shared/json-schema.js";
import { isTable, mapValues, type Table, withoutUndefined } from "../../../shared/values.js";
import { listAt, readReferenced, tableAt } from "../data.js";
import type { Path, Source } from "../source.js";
import { objectOf, propertiesOf } from "./prompty-schema.js";

export const MODEL_KEYS = /^(?:id|api|apiType|configuration|connection|parameters|options)$/;

/** A value with the files that it names read. One that comes from the environment is left out. */
export function resolved(source: Source, path: Path, value: unknown, isInFile = false): unknown {
  const inner = (item: unknown, key: string | number): unknown =>
    resolved(source, [...path, `${key}`], item, isInFile);
  if (Array.isArray(value)) return value.map(inner).filter((item) => item !== undefined);
  if (isTable(value))
    return withoutUndefined(
      mapValues(value, (item, key) =>
        key === "connection" && path[0] === "tools" ? undefined : inner(item, key),
      ),
    );
  const [, kind, name = ""] =
    /^\s*\$\{(env|file):([^:}]*).*\}\s*$/i.exec(typeof value === "string" ? value : "") ?? [];
  if (kind === undefined) return value;
  if (kind.toLowerCase() === "file" && !isInFile)
    return resolved(source, path, readReferenced(source, path, name), true);
  const remedy = "Write the value in the front matter, or set it with a PROMPTS_ environment variable.";
  source.lose(path, `${path.join(".")} comes from \${${kind}:${name}}, so it is left out.`, remedy);
  return undefined;
}

export function toolsOf(source: Source, tools: unknown): unknown[] {
  const listed = isTable(tools)
    ? Object.entries(tools).map(([name, tool]) => ({ name, ...asTable(tool) }))
    : tools;
  return listAt(source, ["tools"], listed).flatMap((tool, index) => {
    const {
      name,
      id,
      kind,
      type,
      description,
      parameters,
      strict,
      bindings,
      function: inOpenAIForm,
    } = asTable(tool);
    const at = ["tools", `${index}`];
    if (inOpenAIForm) return asTable(tool);
    if ((kind ?? type ?? "function") !== "function") {
      source.lose(
        at,
        `The ${kind ?? type} tool "${name ?? id}" is run by Prompty, so it is left out.`,
        "Add it where you call the model.",
      );
      return [];
    }
    const bound = Array.isArray(bindings)
      ? bindings.map((one) => asTable(one).name)
      : Object.keys(asTable(bindings));
    if (bound.length > 0)
      source.note(
        at,
        `The model is not asked for the bound parameters of "${name}": ${bound.join(", ")}.`,
        "Add them when you run the tool.",
      );
    const schema =
      asTable(parameters).type === "object"
        ? parameters
        : objectOf(propertiesOf(parameters).filter(([parameter]) => !bound.includes(parameter)));
    return withoutUndefined({ name: name ?? id, description, parameters: schema, strict });
  });
}

/** The model's name and settings. Of a connection, nothing else is even read. */
export function configOf(source: Source, model: unknown): Table {
  const at = (value: unknown, ...path: string[]): unknown => resolved(source, ["model", ...path], value);
  if (typeof model === "string") return { model: at(model) };
  const { id, api, apiType, configuration, connection, parameters, options, provider } = tableAt(
    source,
    ["model"],
    model,
  );
  const [key, link] = configuration ? ["configuration", configuration] : ["connection", connection];
  if (link ?? provider)
    source.note(
      link ? ["model", key] : ["model"],
      "The provider and the connection are left out, since promptconf calls no model.",
      "Give them to your SDK's client.",
    );
  const kind = apiType ?? api ?? "chat";
  if (kind !== "chat" && kind !== "responses")
    source.note(
      ["model"],
      `This prompt is for the ${kind} API, and the request builders are for chat.`,
      "Send its text and config yourself.",
    );
  const nameKey = ["azure_deployment", "model", "name"].find(
    (name) => asTable(link)[name] && (name !== "name" || !asTable(link).kind),
  );
  const { additionalProperties, allowMultipleToolCalls, ...settings } = {
    ...tableAt(source, ["model", "parameters"], at(parameters, "parameters")),
    ...tableAt(source, ["model", "options"], at(options, "options")),
  };
  return {
    model: id ? at(id, "id") : nameKey && at(asTable(link)[nameKey], key, nameKey),
    ...settings,
    ...withoutUndefined({ parallelToolCalls: allowMultipleToolCalls }),
    ...asTable(additionalProperties),
  };
}
