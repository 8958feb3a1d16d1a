import { basename, dirname, join } from "node:path";
import { asList, asTable, propertyNamesOf } from "../../../shared/json-schema.js";
import { isTable, type Table, withoutUndefined } from "../../../shared/values.js";
import { type Field, isEmpty, splitSource } from "../field.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Source } from "../source.js";
import { fromHandlebars, fromPartial } from "../templates/handlebars.js";
import { HISTORY_SHAPE } from "../templates/handlebars-scope.js";
import {
  edgesOf,
  hasRoles,
  history,
  marker,
  nestingOf,
  type Piece,
  resumed,
  spokenBy,
} from "../templates/pieces.js";
import { withDefaults } from "../templates/values.js";
import { fromPicoschema } from "./picoschema.js";

const FRONT_MATTER = /^(?:(?:#[^\n]*|[ \t]*)\n)*---\s*\n([\s\S]*?)\n---\s*\n/d;

/** With no {{history}}, Dotprompt puts the conversation before a last user message, or else at the end. */
function withHistory(source: Source, pieces: readonly Piece[], inputs: readonly string[]): readonly Piece[] {
  const last = pieces.findLastIndex(({ kind }) => kind === "role");
  const isCertain =
    last >= 0 &&
    pieces.slice(0, last).reduce((sum, piece) => sum + nestingOf(piece), 0) === 0 &&
    !pieces.some((piece) => piece.kind === "output" && piece.hasRoles);
  if (isCertain && !inputs.includes("history")) {
    source.content.note("Earlier messages are now the variable history.", HISTORY_SHAPE);
    const at = pieces[last]?.text === marker("user").text ? last : pieces.length;
    return pieces.toSpliced(at, 0, history("history or []"));
  }
  source.content.note(
    "This prompt does not say where earlier messages go, so none are inserted.",
    "If you pass any, add {% messages history %} before the last <|user|>.",
  );
  return pieces;
}

function declaredInput(field: Field): Table | undefined {
  const schema = fromPicoschema(field);
  if (!schema || schema.type === "object") return schema;
  field.note(
    "The input schema is no object, so it describes no variable and is left out.",
    "Give the value a name.",
  );
  return undefined;
}

/** A schema that refuses other variables must allow those that the template reads. */
function allowing(input: Field, schema: Table | undefined, names: readonly string[]): Table | undefined {
  if (schema?.additionalProperties !== false) return schema;
  const properties = asTable(schema.properties);
  const others = names.filter((name) => !Object.hasOwn(properties, name));
  for (const name of others.filter((other) => input.source.variables.has(other)))
    input.note(
      `"${name}" is not in the input schema, and is taken for a variable.`,
      "If it is a helper, pass its result.",
    );
  return {
    ...schema,
    properties: { ...properties, ...Object.fromEntries(others.map((name) => [name, {}])) },
  };
}

function variantOf({ file, siblings }: Source): Draft["variantOf"] {
  const [, prompt, name = "default"] =
    /^([^.]+)\.(.+)$/.exec(basename(file).replace(DOTPROMPT.extension, "")) ?? [];
  const base = siblings.find((other) => other.file === join(dirname(file), `${prompt}.prompt`));
  return base && name.toLowerCase() !== "default" ? { base, name } : undefined;
}

function readPrompt(source: Source): Draft {
  const { data, body } = splitSource(source, FRONT_MATTER);
  const { model, config, input, output, description, version, tools, toolDefs, ...others } = data.table();
  const { maxTurns, toolChoice, returnToolRequests, use, ...remarks } = others;
  const [inputs, outputs] = [data.get("input"), data.get("output")];
  const { schema: _, default: _default, ...otherInput } = inputs.table();
  const { schema: reply, format, ...otherOutput } = outputs.table();
  const variables = inputs.get("default").table();
  const schema = declaredInput(inputs.get("schema"));
  if (!isEmpty(tools)) {
    const remedy = "List each under tools, with its name, description and parameters.";
    data.get("tools").lose(`The tools are defined in code: ${[tools].flat().join(", ")}.`, remedy);
  }
  if (format !== undefined && format !== "text" && !(format === "json" && reply)) {
    const remedy = "Give a response_schema, or your API's own setting.";
    outputs.get("format").lose(`The output format "${format}" is left out.`, remedy);
  }
  const forGenkit = withoutUndefined({ maxTurns, returnToolRequests, use });
  const remedy = "Set it where you call the model.";
  for (const key of Object.keys(forGenkit))
    data.get(key).note(`"${key}" steers Genkit, and is kept as a comment.`, remedy);
  if (typeof model === "string" && model.includes("/")) {
    const remedy = `For the provider's own SDK, write "${model.slice(model.indexOf("/") + 1)}".`;
    data.get("model").note(`The model "${model}" is kept with the name of its Genkit plugin.`, remedy);
  }

  // Dotprompt trims a template only below front matter.
  const template =
    body.text === source.text ? body : body.slice(body.text.search(/\S|$/), body.text.trimEnd().length);
  const { pieces, reads } = fromHandlebars(template, withDefaults(schema, variables));
  const names = [...source.variables.keys(), ...Object.keys(variables)];
  const turns = hasRoles(pieces) ? spokenBy("user", pieces) : pieces;
  const known = [...names, ...propertyNamesOf(schema ?? {})];
  const chat = reads.history ? turns : withHistory(source, turns, known);
  if (reads.history || chat !== turns) names.push(reads.history ?? "history");
  const functions = asList(toolDefs)
    .filter(isTable)
    .map(({ name, description, inputSchema }) =>
      withoutUndefined({ name, description, parameters: inputSchema }),
    );
  return {
    body: resumed(chat, () => "assistant"),
    description,
    version,
    config: {
      model,
      ...data.get("config").table(),
      tools: isEmpty(functions) ? asTable(config).tools : functions,
      toolChoice: toolChoice ?? asTable(config).toolChoice,
    },
    variables,
    inputSchema: allowing(inputs, schema, names),
    responseSchema: fromPicoschema(outputs.get("schema")),
    remarks: { ...remarks, tools, ...forGenkit, input: otherInput, output: otherOutput },
    variantOf: variantOf(source),
  };
}

export const DOTPROMPT: ImportFormat = {
  name: "dotprompt",
  extension: /\.prompt$/i,
  recognizes: () => true,
  read(source) {
    if (!source.isPartial) return readPrompt(source);
    const [, inner] = edgesOf(fromPartial(source).pieces);
    // What the including prompt goes on to write has a speaker too.
    return { body: resumed([...inner, { kind: "output", text: "" }], () => "assistant") };
  },
};
