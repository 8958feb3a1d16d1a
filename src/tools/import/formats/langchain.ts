import { asTable } from "../../../shared/json-schema.js";
import { canonicalJson, mapValues } from "../../../shared/values.js";
import { dataOf, type Field, hasData, isEmpty } from "../field.js";
import { readReferenced } from "../files.js";
import type { Draft, ImportFormat } from "../format.js";
import type { Excerpt } from "../place.js";
import { freeName, type Source, variableAt } from "../source.js";
import { history, joined, lost, type Piece, roleMarker, tag, text } from "../templates/pieces.js";
import { reportPrinted } from "../templates/values.js";
import { type Node, nodeAt } from "./langchain-nodes.js";
import { fromTemplate } from "./langchain-templates.js";
import { contentOf, joinParts } from "./messages.js";

const SIGN =
  /\binput_variables["']?\s*:|\b_type["']?\s*:\s*["']?(?:prompt|few_shot)|"langchain\w*",\s*"prompts"/;

interface Scope {
  /** Partial variables, and the lists of examples. */
  readonly variables: Map<string, unknown>;
  /** In an example's template, the loop variable that holds the values. */
  readonly example?: string;
}

/** An argument, or the file that its `_path` twin names. */
function argument(args: Field, key: string): Field {
  const file = args.get(`${key}_path`);
  return typeof file.value === "string"
    ? args.get(key).with(readReferenced(file, file.value))
    : args.get(key);
}

function template(node: Node, key: string, scope: Scope): Piece[] {
  const field = argument(node.args, key);
  if (typeof field.value === "object" && field.value !== null) return translate(field, scope);
  if (field.value === undefined && node.args.get(`${key}_path`).value)
    return [lost(node.args, `${key}_path`, `The ${key} is missing.`, "Copy it in.")];
  return fromTemplate(node, field.excerpt(key === "template" ? undefined : ""), scope.example);
}

/** The examples become a variable, and `each` the body of a loop over them. */
function examples(
  args: Field,
  { variables }: Scope,
  each = (example: Piece[]): Piece[] => example,
  asRead = (value: unknown): unknown => value,
): Piece[] {
  if (args.get("example_selector").value) {
    const remedy = "Choose the examples in code, pass them, and loop over them.";
    return [lost(args, "example_selector", "The example selector is code.", remedy)];
  }
  const field = args.get("examples");
  const listed = typeof field.value === "string" ? field.with(readReferenced(field, field.value)) : field;
  const rows = listed.items();
  const isTaken = (name: string): boolean =>
    variables.has(name) || new RegExp(`\\{[{#\\s]*${name}\\b`).test(args.source.text);
  const [list, example] = [freeName("examples", isTaken), freeName("example", isTaken)];
  const prompt = argument(args, "example_prompt");
  const shared = asTable(nodeAt(prompt).args.get("partial_variables").value);
  const filled = rows.map((row) => mapValues({ ...shared, ...asTable(row.value) }, asRead));
  variables.set(list, filled);
  const body = translate(prompt, { variables, example });
  for (const row of filled) reportPrinted(field, body, row, `${example}.`);
  return [tag(`for ${example} in ${list}`, true), ...each(body), tag("endfor", true)];
}

function fewShot(node: Node, scope: Scope): Piece[] {
  const { args } = node;
  const [rows, prompt] = [args.get("examples"), args.get("example_prompt")];
  const separator = text(String(args.get("example_separator").value ?? "\n\n"));
  const [prefix, suffix] = [template(node, "prefix", scope), template(node, "suffix", scope)];
  const [hasPrefix, hasSuffix] = [prefix, suffix].map((pieces) => pieces.some((piece) => piece.text !== ""));
  if (separator.text.trim() !== "" && !(hasPrefix && hasSuffix)) {
    const problem = "An empty prefix or suffix gets no separator, as in Python. LangChain.js writes one.";
    args.note(problem, "Add it if you want it.");
  }
  const after =
    hasSuffix || separator.text.trim() === ""
      ? [separator]
      : [tag("if not loop.last"), separator, tag("endif")];

  // A prefix with nothing after it gets its separator only once examples are passed.
  const isOnlyPrefix = hasPrefix && !hasSuffix && canonicalJson(rows.value) === "[]";
  const before = isOnlyPrefix ? [tag("if loop.first"), separator, tag("endif")] : [];

  // LangChain puts the examples into the template, and then fills that in.
  const isFString = (args.get("template_format").value ?? "f-string") === "f-string";
  const unescaped = (written: string): string => (isFString ? written.replace(/([{}])\1/g, "$1") : written);
  const hasPlaceholder = (written: string): boolean =>
    isFString ? /[{}]/.test(written.replace(/\{\{|\}\}/g, "")) : /\{[{%#]/.test(written);
  const asRead = (value: unknown): unknown => {
    if (hasPlaceholder(typeof value === "string" ? value : JSON.stringify(value)))
      rows.lose("An example holds a placeholder, which is no longer filled.", "Move it into the template.");
    return typeof value === "string" ? unescaped(value) : value;
  };
  const each = (example: Piece[]): Piece[] => {
    const pieces = joined(example);
    if (isFString && pieces.some((piece) => piece.kind === "text" && hasPlaceholder(piece.text)))
      prompt.note(
        "LangChain reads the braces in an example twice. Here a single one stays text.",
        "Look at the braces.",
      );
    const read = pieces.map((piece) => (piece.kind === "text" ? text(unescaped(piece.text)) : piece));
    return [...before, ...read, ...after];
  };
  const head = hasPrefix && !isOnlyPrefix ? [...prefix, separator] : prefix;
  return [...head, ...examples(args, scope, each, asRead), ...suffix];
}

function message({ type, args }: Node, speaker: string, scope: Scope): Piece[] {
  const { role: given, name, tool_calls: calls, additional_kwargs: more, prompt } = asTable(args.value);
  const { __openai_role__: role = speaker === "Chat" ? given : speaker, ...others } = asTable(more);
  const start = roleMarker(args, role, name);
  if (!isEmpty(calls) || !isEmpty(others)) {
    const remedy = "Insert such messages with {% messages list %}.";
    args.lose("The message's tool calls and other arguments are left out.", remedy);
  }
  if (!type.endsWith("Template"))
    return [...start, ...contentOf(args.get("content"), (from) => [text(from.text)]), text("\n")];
  const parts = Array.isArray(prompt) ? args.get("prompt").items() : [args.get("prompt")];
  const translated = parts.map((part) => translate(part, scope));
  return [...start, ...joinParts(args, translated), text("\n")];
}

function placeholder(args: Field, { variables }: Scope): Piece {
  const { optional, n_messages: count } = asTable(args.value);
  const name = variableAt(args, args.get("variable_name").excerpt().text);
  const list = optional && !variables.has(name) ? `${name} or []` : name;
  return history(count ? `(${list})[-${Number(count)}:]` : list);
}

function addPartials(partials: Field, { variables, example }: Scope): void {
  for (const [name, given] of Object.entries(partials.table())) {
    const [field, subject] = [partials.get(name), `The partial variable "${name}"`];
    if (asTable(given).lc !== undefined)
      field.lose(`${subject} is code.`, "Pass it to render, or set it in a hook.");
    else if (variables.has(name) && canonicalJson(variables.get(name)) !== canonicalJson(given))
      field.lose(`${subject} has two values, and the first is kept.`, "Give this one another name.");
    else if (example === undefined) variables.set(name, given);
  }
}

function translate(field: Field, scope: Scope): Piece[] {
  const node = nodeAt(field);
  const { type, args } = node;
  addPartials(args.get("partial_variables"), scope);
  const [parser, part, messages] = [args.get("output_parser"), args.get("template"), args.get("messages")];
  if (parser.value) {
    const remedy = "Give a response_schema and use rendered.parse, or parse the reply in code.";
    parser.lose("The output parser is left out.", remedy);
  }
  const speaker = /^(\w+?)Message(?:PromptTemplate)?$/.exec(type)?.[1];
  const inPart = (from: Excerpt): Piece[] => fromTemplate(node, from, scope.example);
  switch (type) {
    case "PromptTemplate":
      return template(node, "template", scope);
    case "FewShotPromptTemplate":
    case "FewShotPromptWithTemplates":
      return fewShot(node, scope);
    case "FewShotChatMessagePromptTemplate":
      return examples(args, scope);
    case "ChatPromptTemplate":
    case "StructuredPrompt":
      return messages.items().flatMap((one) => translate(one, scope));
    case "MessagesPlaceholder":
      return [placeholder(args, scope)];
    case "ImagePromptTemplate":
      return contentOf(part.with([{ image_url: part.value }]), inPart);
    case "DictPromptTemplate":
      return contentOf(part.with([part.value]), inPart);
    default:
      if (speaker !== undefined) return message(node, speaker, scope);
      throw args.error(
        `LangChain's "${type}" is no prompt that can be read from its file.`,
        "Save the prompt alone, with dumpd(prompt) in Python or JSON.stringify(prompt) in JavaScript.",
      );
  }
}

function read(source: Source): Draft {
  const { args } = nodeAt(dataOf(source));
  const scope: Scope = { variables: new Map() };
  const body = translate(dataOf(source), scope);
  const variables = Object.fromEntries(scope.variables);
  reportPrinted(args, body, variables);
  const schema = args.get("schema_", "schema").value;
  const { lc, parameters } = asTable(schema);
  if (lc !== undefined)
    args.lose("The reply's schema is defined in code.", "Write it under response_schema.");
  const responseSchema = lc !== undefined || isEmpty(schema) ? undefined : asTable(parameters ?? schema);
  const { tags, name, metadata } = asTable(args.value);
  return { body, tags, variables, responseSchema, remarks: { name, metadata } };
}

export const LANGCHAIN: ImportFormat = {
  name: "langchain",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(source, SIGN, (data) =>
      ["lc", "_type", "input_variables", "manifest"].some((key) => key in asTable(data)),
    ),
  read,
};
