import { asTable } from "../../../shared/json-schema.js";
import { canonicalJson, mapValues } from "../../../shared/values.js";
import { excerptAt, hasData, isEmpty, listAt, readReferenced, tableAt } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import { type Excerpt, freeName, type Path, type Source } from "../source.js";
import { history, lost, type Piece, roleMarker, tag, text } from "../templates/pieces.js";
import { reportPrinted } from "../templates/values.js";
import { type Node, nodeAt, UNREADABLE } from "./langchain-nodes.js";
import { fromTemplate } from "./langchain-templates.js";
import { contentOf, joinParts } from "./messages.js";

class LangChain {
  /** Partial variables, and the lists of examples. */
  readonly variables = new Map<string, unknown>();
  /** In an example's template, the loop variable that holds the values. */
  private example: string | undefined;

  constructor(private readonly source: Source) {}

  /** A field, or the file that its `_path` twin names. */
  private field({ fields, path }: Node, key: string): unknown {
    const file = fields[`${key}_path`];
    return typeof file === "string"
      ? readReferenced(this.source, [...path, `${key}_path`], file)
      : fields[key];
  }

  private template(node: Node, key: string): Piece[] {
    const value = this.field(node, key);
    if (typeof value === "object" && value !== null) return this.pieces([...node.path, key], value);
    if (value === undefined && node.fields[`${key}_path`])
      return [
        lost(this.source.excerpt(node.path, ""), 1, `${key}_path`, `The ${key} is missing.`, "Copy it in."),
      ];
    return fromTemplate(
      node,
      excerptAt(this.source, [...node.path, key], key === "template" ? value : (value ?? "")),
      this.example,
    );
  }

  /** The examples become a variable, and `each` the body of a loop over them. */
  private examples(
    node: Node,
    each: (example: Piece[]) => Piece[],
    asRead: (value: unknown) => unknown = (value) => value,
  ): Piece[] {
    const { source } = this;
    const at = [...node.path, "examples"];
    if (node.fields.example_selector)
      return [
        lost(
          source.excerpt(node.path, ""),
          1,
          "example_selector",
          "The example selector is code.",
          "Choose the examples in code, pass them, and loop over them.",
        ),
      ];
    const { examples } = node.fields;
    const rows = listAt(
      source,
      at,
      typeof examples === "string" ? readReferenced(source, at, examples) : examples,
    );
    const isTaken = (name: string): boolean =>
      this.variables.has(name) || new RegExp(`\\{[{#\\s]*${name}\\b`).test(source.text);
    const [list, item] = [freeName("examples", isTaken), freeName("example", isTaken)];
    const prompt = this.field(node, "example_prompt");
    const shared = asTable(nodeAt([], prompt).fields.partial_variables);
    const filled = rows.map((row) => mapValues({ ...shared, ...asTable(row) }, asRead));
    this.variables.set(list, filled);
    this.example = item;
    const body = this.pieces([...node.path, "example_prompt"], prompt);
    for (const row of filled) reportPrinted(source, at, body, row, `${item}.`);
    this.example = undefined;
    return [tag(`for ${item} in ${list}`, true), ...each(body), tag("endfor", true)];
  }

  private fewShot(node: Node): Piece[] {
    const separator = text(String(node.fields.example_separator ?? "\n\n"));
    const [prefix, suffix] = [this.template(node, "prefix"), this.template(node, "suffix")];
    const isFString = (node.fields.template_format ?? "f-string") === "f-string";
    // LangChain puts the examples into the template, and then fills that in.
    const asRead = (value: unknown): unknown => {
      const written = typeof value === "string" ? value : JSON.stringify(value);
      if (isFString ? /[{}]/.test(written.replace(/\{\{|\}\}/g, "")) : /\{[{%#]/.test(written))
        this.source.lose(
          [...node.path, "examples"],
          "An example holds a placeholder, which is no longer filled.",
          "Move it into the template.",
        );
      return typeof value === "string" && isFString ? value.replace(/([{}])\1/g, "$1") : value;
    };
    const isGiven = (pieces: Piece[]): boolean => pieces.some((piece) => piece.text !== "");
    if (separator.text.trim() !== "" && !(isGiven(prefix) && isGiven(suffix)))
      this.source.note(
        node.path,
        "An empty prefix or suffix gets no separator, as in Python. LangChain.js writes one.",
        "Add it if you want it.",
      );
    const each = (example: Piece[]): Piece[] => {
      if (isFString && example.some((piece) => piece.kind === "text" && /[{}]/.test(piece.text)))
        this.source.note(
          [...node.path, "example_prompt"],
          "LangChain reads the braces in an example twice. Here they are read once.",
          "Look at the braces.",
        );
      const read = example.map((piece) =>
        piece.kind === "text" && isFString ? text(piece.text.replace(/([{}])\1/g, "$1")) : piece,
      );
      return isGiven(suffix) || separator.text.trim() === ""
        ? [...read, separator]
        : [...read, tag("if not loop.last"), separator, tag("endif")];
    };
    return [
      ...prefix,
      ...(isGiven(prefix) ? [separator] : []),
      ...this.examples(node, each, asRead),
      ...suffix,
    ];
  }

  private message({ type, fields, path }: Node, speaker: string): Piece[] {
    const { source } = this;
    const { __openai_role__: role = speaker === "Chat" ? fields.role : speaker, ...others } = asTable(
      fields.additional_kwargs,
    );
    const start = roleMarker(source.excerpt(path, ""), 1, role, fields.name);
    if (!isEmpty(fields.tool_calls) || !isEmpty(others))
      source.lose(
        path,
        "The message's tool calls and other arguments are left out.",
        "Insert such messages with {% messages list %}.",
      );
    const { prompt } = fields;
    const content = !type.endsWith("Template")
      ? contentOf(source, [...path, "content"], fields.content, (from) => [text(from.text)])
      : Array.isArray(prompt)
        ? joinParts(
            source,
            path,
            prompt.map((part, index) => this.pieces([...path, "prompt", `${index}`], part)),
          )
        : this.pieces([...path, "prompt"], prompt);
    return [...start, ...content, text("\n")];
  }

  private partials({ fields, path }: Node): void {
    const { source, variables } = this;
    const at = [...path, "partial_variables"];
    for (const [name, given] of Object.entries(tableAt(source, at, fields.partial_variables))) {
      if (asTable(given).lc !== undefined)
        source.lose(
          [...at, name],
          `The partial variable "${name}" is code.`,
          "Pass it to render, or set it in a hook.",
        );
      else if (variables.has(name) && canonicalJson(variables.get(name)) !== canonicalJson(given))
        source.lose(
          [...at, name],
          `The partial variable "${name}" has two values, and the first is kept.`,
          "Give this one another name.",
        );
      else if (this.example === undefined) variables.set(name, given);
    }
  }

  pieces(at: Path, value: unknown): Piece[] {
    const { source } = this;
    const node = nodeAt(at, value);
    const { type, fields, path } = node;
    if (fields === UNREADABLE)
      throw source.error(
        path,
        `LangChain has not saved what is in this ${type}.`,
        "Save it without functions or selectors: with prompt.save() in Python, or prompt.serialize() in JavaScript.",
      );
    this.partials(node);
    if (fields.output_parser)
      source.lose(
        [...path, "output_parser"],
        "The output parser is left out.",
        "Give a response_schema and use rendered.parse, or parse the reply in code.",
      );
    const speaker = /^(\w+?)Message(?:PromptTemplate)?$/.exec(type)?.[1];
    const translate = (from: Excerpt): Piece[] => fromTemplate(node, from, this.example);
    switch (type) {
      case "PromptTemplate":
        return this.template(node, "template");
      case "FewShotPromptTemplate":
      case "FewShotPromptWithTemplates":
        return this.fewShot(node);
      case "FewShotChatMessagePromptTemplate":
        return this.examples(node, (example) => example);
      case "ChatPromptTemplate":
      case "StructuredPrompt":
        return listAt(source, [...path, "messages"], fields.messages).flatMap((message, index) =>
          this.pieces([...path, "messages", `${index}`], message),
        );
      case "MessagesPlaceholder": {
        const name = source.variable(
          excerptAt(source, [...path, "variable_name"], fields.variable_name).text,
          source.lineOf(path),
        );
        const list = fields.optional && !this.variables.has(name) ? `${name} or []` : name;
        return [history(fields.n_messages ? `(${list})[-${Number(fields.n_messages)}:]` : list)];
      }
      case "ImagePromptTemplate":
        return contentOf(source, [...path, "template"], [{ image_url: fields.template }], translate);
      case "DictPromptTemplate":
        return contentOf(source, [...path, "template"], [fields.template], translate);
      default:
        if (speaker !== undefined) return this.message(node, speaker);
        throw source.error(
          path,
          `LangChain's "${type}" is no prompt that can be read from its file.`,
          "Save the prompt alone, with dumpd(prompt) in Python or JSON.stringify(prompt) in JavaScript.",
        );
    }
  }
}

function read(source: Source): Draft {
  const { data } = source.settings();
  const { fields, path } = nodeAt([], data);
  const reader = new LangChain(source);
  const body = reader.pieces([], data);
  const variables = Object.fromEntries(reader.variables);
  reportPrinted(source, path, body, variables);
  let schema = fields.schema_ ?? fields.schema;
  if (asTable(schema).lc !== undefined) {
    source.lose(path, "The reply's schema is defined in code.", "Write it under response_schema.");
    schema = undefined;
  }
  return {
    body,
    tags: fields.tags,
    variables,
    responseSchema: isEmpty(schema) ? undefined : asTable(asTable(schema).parameters ?? schema),
    remarks: { name: fields.name, metadata: fields.metadata },
  };
}

export const LANGCHAIN: ImportFormat = {
  name: "langchain",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(
      source,
      (data) => ["lc", "_type", "input_variables", "manifest"].some((key) => key in asTable(data)),
      /\binput_variables["']?\s*:|\b_type["']?\s*:\s*["']?(?:prompt|few_shot)|"langchain\w*",\s*"prompts"/,
    ),
  read,
};
