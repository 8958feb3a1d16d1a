import { LoadError } from "../../../shared/errors.js";
import { isTable, mapValues, type Table } from "../../../shared/values.js";
import { asList, asTable, excerptAt, hasData, isEmpty, listAt, readReferenced, tableAt } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import { type Excerpt, freeName, type Path, type Source } from "../source.js";
import { fromFString } from "../templates/f-string.js";
import { fromJinja } from "../templates/jinja.js";
import { fromMustache } from "../templates/mustache.js";
import { history, lost, type Piece, roleMarker, tag, text } from "../templates/pieces.js";
import { accessor } from "../templates/values.js";
import { contentOf } from "./messages.js";

const OLD_TYPES: Readonly<Record<string, string>> = {
  prompt: "PromptTemplate",
  few_shot: "FewShotPromptTemplate",
};

/** A class and its arguments, from `dumpd` and `toJSON`, or from the older `save`. */
interface Node {
  readonly type: string;
  readonly fields: Table;
  readonly path: Path;
}

function nodeAt(path: Path, value: unknown): Node {
  const data = asTable(value);
  if (isTable(data.manifest)) return nodeAt([...path, "manifest"], data.manifest);
  if (data.lc !== undefined)
    return { type: String(asList(data.id).at(-1)), fields: asTable(data.kwargs), path: [...path, "kwargs"] };
  const type = String(data._type ?? "prompt");
  return { type: Object.hasOwn(OLD_TYPES, type) ? (OLD_TYPES[type] as string) : type, fields: data, path };
}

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

  private translate({ fields, path }: Node, from: Excerpt): Piece[] {
    const format = fields.template_format ?? "f-string";
    if (format === "f-string") return fromFString(from, this.example);
    const names = [...asList(fields.input_variables), ...Object.keys(asTable(fields.partial_variables))].map(
      String,
    );
    if (format !== "mustache" && format !== "jinja2")
      throw new LoadError(`The template format "${format}" is not known.`, {
        at: { file: this.source.file, line: this.source.lineOf([...path, "template_format"]) },
        remedy: "Use f-string, mustache or jinja2.",
      });
    if (format === "mustache")
      this.source.note(
        path,
        "Values are not HTML-escaped, as in LangChain.js. Python's LangChain escapes them.",
        "Add | escape if you want that.",
      );
    const pieces = (format === "mustache" ? fromMustache : fromJinja)(from, { required: names });
    if (this.example === undefined || names.length === 0) return pieces;
    const bindings = names.map((name) => `${name} = ${this.example}${accessor(name)}`);
    return [tag(`with ${bindings.join(", ")}`), ...pieces, tag("endwith")];
  }

  private template(node: Node, key: string): Piece[] {
    const value = this.field(node, key);
    if (typeof value === "object" && value !== null) return this.pieces([...node.path, key], value);
    if (value === undefined && node.fields[`${key}_path`])
      return [
        lost(this.source.excerpt(node.path, ""), 1, `${key}_path`, `The ${key} is missing.`, "Copy it in."),
      ];
    return this.translate(
      node,
      excerptAt(this.source, [...node.path, key], key === "template" ? value : (value ?? "")),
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
    this.variables.set(
      list,
      rows.map((row) => mapValues(asTable(row), asRead)),
    );
    this.example = item;
    const body = this.pieces([...node.path, "example_prompt"], this.field(node, "example_prompt"));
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
    const start = roleMarker(
      source.excerpt(path, ""),
      1,
      speaker === "Chat" ? fields.role : speaker,
      fields.name,
    );
    if (!isEmpty(fields.tool_calls) || !isEmpty(fields.additional_kwargs))
      source.lose(
        path,
        "The message's tool calls and other arguments are left out.",
        "Insert such messages with {% messages list %}.",
      );
    const { prompt } = fields;
    const content = !type.endsWith("Template")
      ? contentOf(source, [...path, "content"], fields.content, (from) => [text(from.text)])
      : Array.isArray(prompt)
        ? this.parts([...path, "prompt"], prompt)
        : this.pieces([...path, "prompt"], prompt);
    return [...start, ...content, text("\n")];
  }

  private parts(path: Path, parts: readonly unknown[]): Piece[] {
    const all = parts.map((part, index) => this.pieces([...path, `${index}`], part));
    const isText = (pieces: Piece[] | undefined): boolean =>
      pieces !== undefined &&
      !pieces.some(({ kind, text }) => kind === "output" && text.startsWith("{% media"));
    return all.flatMap((pieces, index) => {
      if (!isText(pieces) || !isText(all[index - 1])) return pieces;
      this.source.note(
        path,
        "Neighbouring text parts become one, with a line break between them.",
        "Look if that reads well.",
      );
      return [text("\n"), ...pieces];
    });
  }

  pieces(at: Path, value: unknown): Piece[] {
    const { source } = this;
    const node = nodeAt(at, value);
    const { type, fields, path } = node;
    for (const [name, given] of Object.entries(
      tableAt(source, [...path, "partial_variables"], fields.partial_variables),
    )) {
      if (asTable(given).lc === undefined) this.variables.set(name, given);
      else
        source.lose(
          [...path, "partial_variables", name],
          `The partial variable "${name}" is code.`,
          "Pass it to render, or set it in a hook.",
        );
    }
    if (fields.output_parser)
      source.lose(
        [...path, "output_parser"],
        "The output parser is left out.",
        "Give a response_schema and use rendered.parse, or parse the reply in code.",
      );
    const speaker = /^(\w+?)Message(?:PromptTemplate)?$/.exec(type)?.[1];
    const translate = (from: Excerpt): Piece[] => this.translate(node, from);
    switch (type) {
      case "PromptTemplate":
        return this.template(node, "template");
      case "FewShotPromptTemplate":
      case "few_shot_with_templates":
        return this.fewShot(node);
      case "FewShotChatMessagePromptTemplate":
        return this.examples(node, (example) => example);
      case "ChatPromptTemplate":
      case "StructuredPrompt":
        return listAt(source, [...path, "messages"], fields.messages).flatMap((message, index) =>
          this.pieces([...path, "messages", `${index}`], message),
        );
      case "MessagesPlaceholder": {
        const name = source.variable(String(fields.variable_name), source.lineOf(path));
        const list = fields.optional ? `${name} or []` : name;
        return [history(fields.n_messages ? `(${list})[-${Number(fields.n_messages)}:]` : list)];
      }
      case "ImagePromptTemplate":
        return contentOf(source, [...path, "template"], [{ image_url: fields.template }], translate);
      case "DictPromptTemplate":
        return contentOf(source, [...path, "template"], [fields.template], translate);
      default:
        if (speaker !== undefined) return this.message(node, speaker);
        throw new LoadError(`LangChain's "${type}" is no prompt that can be read from its file.`, {
          at: { file: source.file, line: source.lineOf(path) },
          remedy:
            "Save the prompt alone, with dumpd(prompt) in Python or JSON.stringify(prompt) in JavaScript.",
        });
    }
  }
}

function read(source: Source): Draft {
  const { data } = source.settings();
  const { fields, type, path } = nodeAt([], data);
  if (asTable(data).type === "not_implemented")
    throw new LoadError(`LangChain has saved only the name of this ${type}.`, {
      at: { file: source.file, line: source.lineOf(path) },
      remedy: "Save it with prompt.save() in Python, or prompt.serialize() in JavaScript.",
    });
  const reader = new LangChain(source);
  const body = reader.pieces([], data);
  const schema = fields.schema_ ?? fields.schema;
  return {
    body,
    tags: fields.tags,
    variables: Object.fromEntries(reader.variables),
    responseSchema: isTable(schema) ? asTable(schema.parameters ?? schema) : undefined,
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
