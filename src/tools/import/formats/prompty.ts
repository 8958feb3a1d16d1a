import { dirname, join } from "node:path";
import { isTable, mapValues, type Table, withoutUndefined } from "../../../shared/values.js";
import { asList, asTable, isEmpty, listAt, readReferenced, splitSource, tableAt } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import { type Excerpt, type Path, Source } from "../source.js";
import { fromJinja } from "../templates/jinja.js";
import { ESCAPED, fromMustache } from "../templates/mustache.js";
import type { Piece } from "../templates/pieces.js";
import { reportPrinted, schemaOf, withDefaults } from "../templates/values.js";
import { withRoles } from "./prompty-roles.js";

const FRONT_MATTER = /^\s*(?:---|\+\+\+)[ \t]*\n((?:.*\n)*?)[ \t]*(?:---|\+\+\+)(?!-)\s*/d;
const TYPES = new Map(
  Object.entries({
    string: "string str text image file audio",
    integer: "integer int",
    number: "number float double",
    boolean: "boolean bool",
    array: "array list thread",
    object: "object dict",
  }).flatMap(([type, kinds]) => kinds.split(" ").map((kind) => [kind, type])),
);
const MODEL_KEYS = /^(?:id|api|apiType|configuration|connection|parameters|options)$/;
const PROPERTY_KEYS = ["kind", "type", "default", "description", "required", "example", "sample"];

/** A value with the files that it names read. One that comes from the environment is left out. */
function resolved(source: Source, path: Path, value: unknown, isInFile = false): unknown {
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

/** Inputs, outputs and parameters are a list with names, or a table. In a table, a bare value is a default. */
function propertiesOf(value: unknown): [string, Table][] {
  if (Array.isArray(value)) return value.filter(isTable).map((property) => [String(property.name), property]);
  if (isTable(value) && Array.isArray(value.properties)) return propertiesOf(value.properties);
  return Object.entries(asTable(value)).map(([name, property]) => [
    name,
    isTable(property) && PROPERTY_KEYS.some((key) => key in property)
      ? property
      : { default: property ?? undefined },
  ]);
}

function schemaOfProperty(property: Table): Table {
  const type = TYPES.get(String(property.kind ?? property.type).toLowerCase());
  const values = property.enumValues ?? property.enum;
  return withoutUndefined({
    type: type && property.nullable ? [type, "null"] : type,
    description: property.description ?? undefined,
    enum: isEmpty(values) ? undefined : values,
    items: isTable(property.items) ? schemaOfProperty(property.items) : undefined,
    ...(type === "object" && objectOf(propertiesOf(property.properties))),
  });
}

function objectOf(properties: readonly [string, Table][]): Table | undefined {
  if (properties.length === 0) return undefined;
  const required = properties.filter(([, { required }]) => required === true).map(([name]) => name);
  return {
    type: "object",
    properties: Object.fromEntries(properties.map(([name, property]) => [name, schemaOfProperty(property)])),
    ...(required.length > 0 && { required }),
  };
}

function toolsOf(source: Source, tools: unknown): unknown[] {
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
function configOf(source: Source, model: unknown): Table {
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

function translate(body: Excerpt, template: unknown, known: Table): Piece[] {
  const { source } = body;
  const { format, type, parser } = asTable(template);
  const kindOf = (value: unknown): unknown => (isTable(value) ? value.kind : value);
  const language = kindOf(format ?? type ?? (isTable(template) ? undefined : template)) ?? "jinja2";
  if (!/^prompty/.test(String(kindOf(parser) ?? "prompty")))
    source.lose(
      ["template"],
      "The parser is defined in code, so Prompty's own role lines are assumed.",
      "Check the roles.",
    );
  if (language === "mustache") {
    if (ESCAPED.test(body.text))
      source.note(
        body.lineAt(1),
        "Prompty's Mustache escapes HTML in values, as in &amp;. Here they stay as they are.",
        "Add | escape if you want that.",
      );
    return fromMustache(body, known);
  }
  if (language !== "jinja2" && language !== "nunjucks")
    throw source.error(
      ["template"],
      `The template language "${language}" is defined in code.`,
      "Rewrite the template in Jinja.",
    );
  // Prompty names its base with the extension, which our file does not have.
  return fromJinja(body, known).map((piece) =>
    piece.kind === "tag"
      ? { ...piece, text: piece.text.replace(/^(\{%[-+]?\s*extends .*)\.prompty\b/, "$1") }
      : piece,
  );
}

/** Version 1 takes the model's settings from a base, where it has none of its own. */
function inheritedConfig(source: Source, base: unknown): Table {
  const text = typeof base === "string" ? readReferenced(source, ["base"], base) : undefined;
  if (typeof text !== "string") return {};
  const parent = new Source(join(dirname(source.file), String(base)), source.root, text);
  const { data } = splitSource(parent, FRONT_MATTER);
  const config = configOf(parent, data.model);
  if (data.base || parent.findings.some(({ severity }) => severity === "error"))
    source.lose(
      ["base"],
      `Not all settings of ${base} are taken over.`,
      "Compare the result with that file.",
    );
  return config;
}

function read(source: Source): Draft {
  const { data, body } = splitSource(source, FRONT_MATTER);
  const { description, version, tags, model, inputs, outputs, inputSchema, outputSchema, ...others } = data;
  const { tools, template, sample: written, base, kind: _, metadata, ...remarks } = others;
  const at = (key: string, value: unknown): unknown => resolved(source, [key], value);
  const declared = propertiesOf(at("inputs", inputs ?? inputSchema));
  const isVersion1 =
    ["sample", "base", "authors"].some((key) => key in data) ||
    ["api", "configuration", "parameters"].some((key) => key in asTable(model)) ||
    declared.some(([, property]) => "type" in property);

  const valuesOf = (pick: (property: Table) => unknown): Table =>
    withoutUndefined(
      Object.fromEntries(declared.map(([name, property]) => [name, pick(property) ?? undefined])),
    );
  const variables = valuesOf((property) => property.default);
  const file = typeof written === "string" && !written.includes("${") ? `\${file:${written}}` : written;
  const sample = {
    ...valuesOf((property) => property.example ?? property.sample),
    ...asTable(at("sample", file)),
  };
  // Prompty hardly checks types, so a file's own values often contradict them.
  const properties = declared.map(([name, property]): [string, Table] => {
    const { type = [] } = schemaOfProperty(property);
    const fits = (value: unknown): boolean =>
      value === undefined ||
      [type].flat().includes(schemaOf(value).type ?? "null") ||
      (type === "integer" && Number.isInteger(value));
    return [name, fits(sample[name]) && fits(variables[name]) ? property : { ...property, kind: "any" }];
  });
  const schema = objectOf(
    properties.filter(([, property]) => property.required || !isEmpty(schemaOfProperty(property))),
  );
  const known = withDefaults(
    { ...schema, properties: { ...asTable(schema?.properties), ...mapValues(sample, schemaOf) } },
    variables,
  );
  // Version 1 fills in the sample, or else refuses a call without a declared input. So those are never just empty.
  const expected = isEmpty(sample) ? declared.map(([name]) => name) : Object.keys(sample);
  const needed = [...asList(known.required), ...(isVersion1 ? expected : [])];
  const lacking = needed.filter((name) => !Object.hasOwn({ ...variables, ...sample }, String(name)));
  if (!isEmpty(sample) && lacking.length > 0)
    source.note(
      ["inputs"],
      `The sample has no ${lacking.join(" or ")}, so its case fails.`,
      "Add that to the case.",
    );
  const pieces = translate(body, template, { ...known, required: needed });

  const kinds = new Map(declared.map(([name, { kind }]) => [name, kind]));
  if ([...kinds.values()].includes("thread"))
    source.note(
      ["inputs"],
      "A thread is now a list of { role, content }.",
      'Give its parts as { type: "text", text }.',
    );
  const functions = toolsOf(source, at("tools", tools));
  const replies = objectOf(propertiesOf(at("outputs", outputs ?? outputSchema)));
  const { tags: listed, ...otherMetadata } = asTable(metadata);
  const chat = withRoles(body, pieces, { isVersion1, kinds });
  // Version 2 specifies true, false and nothing, as here.
  if (isVersion1) reportPrinted(source, [written ? "sample" : "inputs"], chat, { ...variables, ...sample });
  return {
    body: chat,
    description: at("description", description),
    version,
    tags: tags ?? listed,
    config: {
      ...inheritedConfig(source, base),
      ...withoutUndefined(configOf(source, model)),
      ...(functions.length > 0 && { tools: functions }),
    },
    variables,
    inputSchema: schema,
    // Version 1 only describes its outputs, and sends no schema.
    responseSchema: isVersion1 ? undefined : replies,
    remarks: {
      ...remarks,
      model: Object.fromEntries(Object.entries(asTable(model)).filter(([key]) => !MODEL_KEYS.test(key))),
      metadata: otherMetadata,
      outputs: isVersion1 ? outputs : undefined,
    },
    cases: isEmpty(sample) ? [] : [{ name: "sample", variables: sample }],
  };
}

export const PROMPTY: ImportFormat = {
  name: "prompty",
  extension: /\.prompty$/i,
  recognizes: () => true,
  read,
};
