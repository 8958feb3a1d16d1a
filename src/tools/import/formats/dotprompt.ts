import { basename, dirname, join } from "node:path";
import { PromptError } from "../../../shared/errors.js";
import { asList, asTable } from "../../../shared/json-schema.js";
import { isTable, type Table, withoutUndefined } from "../../../shared/values.js";
import { isEmpty, splitSource, tableAt } from "../data.js";
import { type Draft, type ImportFormat, includeOf, type Outputs } from "../format.js";
import { type Excerpt, freeName, type Source } from "../source.js";
import { fromHandlebars, HISTORY_SHAPE, type Translation } from "../templates/handlebars.js";
import {
  hasRoles,
  history,
  joined,
  marker,
  nestingOf,
  type Piece,
  quote,
  resumed,
  spokenBy,
  tag,
  text,
} from "../templates/pieces.js";
import { withDefaults } from "../templates/values.js";
import { fromPicoschema } from "./picoschema.js";

const FRONT_MATTER = /^(?:(?:#[^\n]*|[ \t]*)\n)*---\s*\n([\s\S]*?)\n---\s*\n/d;
const EXTENSION = /\.prompt$/i;

const stemOf = ({ file }: Source): string => basename(file).replace(EXTENSION, "");

/** Undefined while a partial is being translated. */
const partials = new WeakMap<Source, Translation | undefined>();

/** `history`, unless that is an input's name. */
function historyName({ text: whole }: Source): string {
  const hasInput = (name: string): boolean =>
    new RegExp(
      String.raw`^\s+${name}\??[:(]|\{\{[^{}]*\w[ .(=/]${name}\b|\{\{\s*${name}\.|\{\{\s*(?!history)${name}\b`,
      "m",
    ).test(whole);
  return hasInput("history") ? freeName("messages", hasInput) : "history";
}

function translate(body: Excerpt, schema: Table, outputs: Outputs): Translation {
  const { source } = body;
  return fromHandlebars(body, {
    schema,
    history: historyName(source),
    partial: (name, indent) => include(source, name, indent, outputs),
  });
}

function translatePartial(source: Source, outputs: Outputs): Translation | undefined {
  if (partials.has(source)) return partials.get(source);
  source.dataText = "";
  partials.set(source, undefined);
  try {
    const translation = translate(source.body(), {}, outputs);
    partials.set(source, { ...translation, pieces: joined(translation.pieces) });
  } catch (error) {
    partials.delete(source);
    throw error;
  }
  return partials.get(source);
}

/** Genkit knows a partial by its name in any folder, so the nearest is taken. */
function findPartial(from: Source, name: string, outputs: Outputs): Source | undefined {
  const wanted = join(dirname(name), `_${basename(name)}.prompt`);
  const all = [...outputs.keys()].filter(({ file }) => basename(file) === basename(wanted));
  const at = (folder: string): Source | undefined => all.find(({ file }) => file === join(folder, wanted));
  return at(dirname(from.file)) ?? at(from.root) ?? (all.length === 1 ? all[0] : undefined);
}

/** The blank lines around a partial, which our files drop, and what is between them. */
function edgesOf(pieces: readonly Piece[]): [string, Piece[], string] {
  const inner = [...pieces];
  const cut = (index: number, edge: RegExp): string => {
    const piece = inner[index];
    if (piece?.kind !== "text") return "";
    inner[index] = text(piece.text.replace(edge, ""));
    return edge.exec(piece.text)?.[0] ?? "";
  };
  const end = cut(inner.length - 1, /\n[ \t\n]*$/);
  return [cut(0, /^[ \t\n]*\n/), joined(inner), end];
}

function include(from: Source, name: string, indent: string, outputs: Outputs): Translation | string {
  const source = findPartial(from, name, outputs);
  if (!source) return `The partial "${name}" is not among the files that are imported, or is there twice.`;
  let translation: Translation | undefined;
  try {
    translation = translatePartial(source, outputs);
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    return `The partial "${name}" cannot be read.`;
  }
  if (!translation) return `The partial "${name}" includes itself.`;
  const [start, inner, end] = edgesOf(translation.pieces);
  const included = includeOf(from, source, outputs, hasRoles(inner));
  if (!indent) return { ...translation, pieces: [text(start), included, text(end)] };
  // Handlebars indents every line of a partial, but not the nothing after its last line break.
  if (hasRoles(inner) || (end === "" && inner.at(-1)?.kind !== "text"))
    return `The partial "${name}" is indented, but has roles or ends in a tag.`;
  const width = /^ +$/.test(indent) ? indent.length : quote(indent);
  const filtered = [tag(`filter indent(${width}, first=true, blank=true)`), text(start), included];
  const [, blank, rest = end] = /^(.*)(\n.*)$/s.exec(end) ?? [];
  const last = rest.replace(/(?<=\n)(?=.)/, indent);
  return { ...translation, pieces: [...filtered, text(blank ?? ""), tag("endfilter"), text(last)] };
}

/** With no {{history}}, Dotprompt puts the conversation before a last user message, or else at the end. */
function withHistory(source: Source, pieces: readonly Piece[]): readonly Piece[] {
  const name = historyName(source);
  const last = pieces.findLastIndex((piece) => hasRoles([piece]));
  const isCertain =
    pieces[last]?.kind === "role" &&
    pieces.slice(0, last).reduce((sum, piece) => sum + nestingOf(piece), 0) === 0;
  if (pieces.some(({ kind }) => kind === "history")) return pieces;
  if (isCertain && name === "history" && !pieces.some((piece) => piece.kind === "output" && piece.hasRoles)) {
    source.note(1, "Earlier messages are now the variable history.", HISTORY_SHAPE);
    const at = pieces[last]?.text === marker("user").text ? last : pieces.length;
    return [...pieces.slice(0, at), history(`${name} or []`), ...pieces.slice(at)];
  }
  source.note(
    1,
    "This prompt does not say where earlier messages go, so none are inserted.",
    "If you pass any, add {% messages history %} before the last <|user|>.",
  );
  return pieces;
}

/** A schema that refuses other variables must allow those that the template reads. */
function allowing(source: Source, schema: Table | undefined, names: readonly string[]): Table | undefined {
  if (schema?.additionalProperties !== false) return schema;
  const properties = asTable(schema.properties);
  const others = names.filter((name) => !Object.hasOwn(properties, name));
  for (const name of others.filter((other) => source.variables.has(other)))
    source.note(
      ["input"],
      `"${name}" is not in the input schema, and is taken for a variable.`,
      "If it is a helper, pass its result.",
    );
  return {
    ...schema,
    properties: { ...properties, ...Object.fromEntries(others.map((name) => [name, {}])) },
  };
}

function variantOf(source: Source, outputs: Outputs): Draft["variantOf"] {
  const [, name, variant = "default"] = /^([^.]+)\.(.+)$/.exec(stemOf(source)) ?? [];
  const base = [...outputs.keys()].find(({ file }) => file === join(dirname(source.file), `${name}.prompt`));
  return base && variant.toLowerCase() !== "default" ? [base, variant] : undefined;
}

function readPrompt(source: Source, outputs: Outputs): Draft {
  const { data, body } = splitSource(source, FRONT_MATTER);
  const { model, config, input, output, description, version, tools, toolDefs, ...others } = data;
  const { maxTurns, toolChoice, returnToolRequests, use, ...remarks } = others;
  const { schema, default: given, ...otherInput } = tableAt(source, ["input"], input);
  const { schema: reply, format, ...otherOutput } = tableAt(source, ["output"], output);
  const variables = tableAt(source, ["input", "default"], given);
  let inputSchema = fromPicoschema(source, ["input", "schema"], schema);
  if (inputSchema && inputSchema.type !== "object") {
    source.note(
      ["input", "schema"],
      "The input schema is no object, so it describes no variable and is left out.",
      "Give the value a name.",
    );
    inputSchema = undefined;
  }
  if (!isEmpty(tools))
    source.lose(
      ["tools"],
      `The tools are defined in code: ${[tools].flat().join(", ")}.`,
      "List each under tools, with its name, description and parameters.",
    );
  if (format !== undefined && format !== "text" && !(format === "json" && reply))
    source.lose(
      ["output", "format"],
      `The output format "${format}" is left out.`,
      "Give a response_schema, or your API's own setting.",
    );
  for (const key of Object.keys(withoutUndefined({ maxTurns, returnToolRequests, use })))
    source.note(
      [key],
      `"${key}" steers Genkit, and is kept as a comment.`,
      "Set it where you call the model.",
    );

  const start = source.text.length - body.text.trimStart().length;
  const template = body.text === source.text ? body : source.body(start, body.text.trim());
  const { pieces } = translate(template, withDefaults(inputSchema, variables), outputs);
  const chat = resumed(
    withHistory(source, hasRoles(pieces) ? spokenBy("user", pieces) : pieces),
    () => "assistant",
  );
  const names = [
    ...source.variables.values(),
    ...Object.keys(variables),
    ...(chat.some(({ kind }) => kind === "history") ? [historyName(source)] : []),
  ];
  const defined = asList(toolDefs)
    .filter(isTable)
    .map(({ name, description, inputSchema: parameters }) =>
      withoutUndefined({ name, description, parameters }),
    );
  return {
    body: chat,
    description,
    version,
    config: {
      model,
      ...tableAt(source, ["config"], config),
      tools: isEmpty(defined) ? asTable(config).tools : defined,
      toolChoice: toolChoice ?? asTable(config).toolChoice,
    },
    variables,
    inputSchema: allowing(source, inputSchema, names),
    responseSchema: fromPicoschema(source, ["output", "schema"], reply),
    remarks: { ...remarks, tools, maxTurns, returnToolRequests, use, input: otherInput, output: otherOutput },
    variantOf: variantOf(source, outputs),
  };
}

export const DOTPROMPT: ImportFormat = {
  name: "dotprompt",
  extension: EXTENSION,
  recognizes: () => true,
  read(source, outputs) {
    if (!source.isPartial) return readPrompt(source, outputs);
    const [, inner] = edgesOf(translatePartial(source, outputs)?.pieces ?? []);
    // What the including prompt goes on to write has a speaker too.
    return { body: resumed([...inner, { kind: "output", text: "" }], () => "assistant") };
  },
};
