import { dirname, join } from "node:path";
import { asList, asTable, fitsType } from "../../../shared/json-schema.js";
import { isTable, mapValues, type Table, withoutUndefined } from "../../../shared/values.js";
import { type Field, isEmpty, splitSource } from "../field.js";
import { readReferenced } from "../files.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Excerpt } from "../place.js";
import { Source } from "../source.js";
import { fromJinja } from "../templates/jinja.js";
import { ESCAPED, fromMustache } from "../templates/mustache.js";
import type { Piece } from "../templates/pieces.js";
import { reportPrinted, schemaOf, withDefaults } from "../templates/values.js";
import { withRoles } from "./prompty-roles.js";
import { objectOf, propertiesOf, schemaOfProperty } from "./prompty-schema.js";
import { configOf, MODEL_KEYS, resolved, toolsOf } from "./prompty-settings.js";

const FRONT_MATTER = /^\s*(?:---|\+\+\+)[ \t]*\n((?:.*\n)*?)[ \t]*(?:---|\+\+\+)(?!-)\s*/d;

function translate(body: Excerpt, template: Field, known: Table): Piece[] {
  const { format, type, parser }: Table = isTable(template.value)
    ? template.value
    : { format: template.value };
  const kindOf = (value: unknown): unknown => (isTable(value) ? value.kind : value);
  const language = kindOf(format ?? type) ?? "jinja2";
  if (!/^prompty/.test(String(kindOf(parser) ?? "prompty")))
    template.lose(
      "The parser is defined in code, so Prompty's own role lines are assumed.",
      "Check the roles.",
    );
  if (language === "mustache") {
    const problem = "Prompty's Mustache escapes HTML in values, as in &amp;. Here they stay as they are.";
    if (ESCAPED.test(body.text)) body.note(problem, "Add | escape if you want that.");
    return fromMustache(body, known);
  }
  if (language !== "jinja2" && language !== "nunjucks")
    throw template.error(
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
function inheritedConfig(base: Field): Table {
  const { source, value: name } = base;
  const text = typeof name === "string" && readReferenced(base, name);
  if (typeof text !== "string") return {};
  const parent = new Source(join(dirname(source.file), String(name)), source.root, text);
  const { data } = splitSource(parent, FRONT_MATTER);
  const config = configOf(data.get("model"));
  if (data.table().base || !parent.isWhole)
    base.lose(`Not all settings of ${name} are taken over.`, "Compare the result with that file.");
  return config;
}

function read(source: Source): Draft {
  const { data, body } = splitSource(source, FRONT_MATTER);
  const { description, version, tags, model, inputs, outputs, inputSchema, outputSchema, ...others } =
    data.table();
  const { tools, template, sample: written, base, kind: _, metadata, ...remarks } = others;
  const input = data.get("inputs", "inputSchema");
  const declared = propertiesOf(resolved(input));
  const isVersion1 =
    ["sample", "base", "authors"].some((key) => key in data.table()) ||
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
    ...asTable(resolved(data.get("sample").with(file))),
  };
  // Prompty hardly checks types, so a file's own values often contradict them.
  const properties = declared.map(([name, property]): [string, Table] => {
    const fits = (value: unknown): boolean =>
      value === undefined || fitsType(value, schemaOfProperty(property));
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
    input.note(`The sample has no ${lacking.join(" or ")}, so its case fails.`, "Add that to the case.");
  const pieces = translate(body, data.get("template"), { ...known, required: needed });

  const kinds = new Map(declared.map(([name, { kind }]) => [name, kind]));
  if ([...kinds.values()].includes("thread"))
    input.note("A thread is now a list of { role, content }.", 'Give its parts as { type: "text", text }.');
  const functions = toolsOf(data.get("tools"));
  const replies = objectOf(propertiesOf(resolved(data.get("outputs", "outputSchema"))));
  const { tags: listed, ...otherMetadata } = asTable(metadata);
  const chat = withRoles(body, pieces, { isVersion1, kinds });
  // Version 2 specifies true, false and nothing, as here.
  if (isVersion1) reportPrinted(written ? data.get("sample") : input, chat, { ...variables, ...sample });
  return {
    body: chat,
    description: resolved(data.get("description")),
    version,
    tags: tags ?? listed,
    config: {
      ...inheritedConfig(data.get("base")),
      ...withoutUndefined(configOf(data.get("model"))),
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
