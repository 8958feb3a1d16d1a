import { PromptError } from "../../../shared/errors.js";
import { isTable } from "../../../shared/values.js";
import { asList, asTable, excerptAt, hasData, isEmpty, misfit, tableAt } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import { type Excerpt, lineOfOffset, type Path, type Source } from "../source.js";
import { fromJinja } from "../templates/jinja.js";
import { layout } from "../templates/layout.js";
import {
  history,
  joined,
  lost,
  media,
  type Piece,
  print,
  quote,
  roleMarker,
  text,
} from "../templates/pieces.js";

export type Translate = (from: Excerpt) => Piece[];

/** A template that is only text and placeholders. The first group of `placeholder` is the name. */
export function fromPlaceholders(from: Excerpt, placeholder: RegExp): Piece[] {
  let offset = 0;
  return from.text.split(placeholder).map((part, index) => {
    offset = from.text.indexOf(part, offset);
    return index % 2 === 0
      ? text(part)
      : print(from.source.variable(part, from.lineAt(lineOfOffset(from.text, offset))));
  });
}

/** One expression for a template of text and values. */
function asExpression(given: readonly Piece[]): string | undefined {
  const codes = joined(given).map((piece) =>
    piece.kind === "text" ? quote(piece.text) : /^\{\{ (.*) \}\}$/s.exec(piece.text)?.[1],
  );
  return codes.includes(undefined) ? undefined : codes.join(" ~ ") || '""';
}

function image(from: Excerpt, translate: Translate): Piece {
  const pieces = translate(from);
  const url = asExpression(pieces);
  return url
    ? media(url)
    : lost(
        from,
        1,
        layout(pieces),
        "This image's URL has tags in it.",
        "Build it with {% set %}, and give it to {% media %}.",
      );
}

/** A message's text, or its parts in OpenAI's shape. */
export function contentOf(source: Source, path: Path, content: unknown, translate: Translate): Piece[] {
  if (!Array.isArray(content)) return translate(excerptAt(source, path, content ?? ""));
  return content.flatMap((part, index) => {
    const at = [...path, `${index}`];
    const {
      type,
      text: written,
      image_url: link,
      ...others
    } = asTable(isTable(part) ? part : { type: "text", text: part });
    const { url = link, ...options } = asTable(link);
    for (const key of Object.keys({ ...others, ...options }).filter(
      () => written !== undefined || link !== undefined,
    ))
      source.lose(
        at,
        `The part's "${key}" is left out.`,
        "Add it where you call the model, or use {% cache %} for a cache mark.",
      );
    if (link !== undefined) return image(excerptAt(source, [...at, "image_url"], url), translate);
    if (written === undefined)
      return lost(
        source.excerpt(at, ""),
        1,
        `a part of type ${type}`,
        `A part of type "${type}" is left out.`,
        "Use {% media %} or {% messages %}.",
      );
    if (asTable(content[index - 1]).text === undefined)
      return translate(excerptAt(source, [...at, "text"], written));
    source.note(
      at,
      "Neighbouring text parts become one, with a line break between them.",
      "Look if that reads well.",
    );
    return [text("\n"), ...translate(excerptAt(source, [...at, "text"], written))];
  });
}

/** A list of `{ role, content }`. */
export function fromMessages(source: Source, path: Path, messages: unknown, translate: Translate): Piece[] {
  if (!Array.isArray(messages)) throw misfit(source, path, "a list of messages", messages);
  return messages.flatMap((message, index) => {
    const at = [...path, `${index}`];
    const { role, parts, content = parts, name, type, ...others } = tableAt(source, at, message);
    if (type === "placeholder") return history(source.variable(String(name), source.lineOf(at)));
    for (const [key] of Object.entries(others).filter(([key, value]) => key !== "id" && !isEmpty(value)))
      source.lose(
        [...at, key],
        `The message's "${key}" is left out.`,
        "Insert such messages with {% messages list %}.",
      );
    if (!content) source.note(at, "An empty message is dropped.", "Give it text if it must be sent.");
    const start = roleMarker(source.excerpt(at, ""), 1, role, name);
    return [...start, ...contentOf(source, [...at, "content"], content, translate), text("\n")];
  });
}

const isMessage = (value: unknown): boolean =>
  isTable(value) &&
  (("role" in value && ("content" in value || "parts" in value)) || value.type === "placeholder");
const isChat = (value: unknown): boolean => isMessage(asList(value)[0]);
const langfuse: Translate = (from) => {
  if (from.text.includes("@@@langfusePrompt:"))
    from.source.lose(
      from.lineAt(1),
      "A reference to another Langfuse prompt stays text.",
      "Import that one too, and {% include %} it.",
    );
  return fromPlaceholders(from, /\{\{\s*([\p{L}\p{N}_-]+)\s*\}\}/u);
};

/** promptfoo's templates are nunjucks, which is Jinja but for a few corners. */
function promptfoo(from: Excerpt): Piece[] {
  const { source } = from;
  if (from.text.startsWith("file://"))
    source.lose(from.lineAt(1), "This file is not read.", "Import it too, and {% include %} it.");
  try {
    const pieces = fromJinja(from);
    if (pieces.some(({ kind }) => kind !== "text"))
      source.note(
        from.lineAt(1),
        "This is read as Jinja: a list or an object prints as JSON, an empty one is false, and an absent value is an error.",
        'Add | join(",") or | default("") where that matters.',
      );
    return pieces;
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    source.lose(
      error.line ?? 1,
      "This is not Jinja that runs here, so only its {{name}} placeholders are carried.",
      "Rewrite the other tags, which are now text.",
    );
    return langfuse(from);
  }
}

function read(source: Source): Draft {
  const { data } = source.settings();
  if (!isTable(data)) {
    const hasPlaceholder = asList(data).some((message) => asTable(message).type === "placeholder");
    return { body: fromMessages(source, [], data, hasPlaceholder ? langfuse : promptfoo) };
  }
  if (data.prompt === undefined) {
    const { messages, name, description, version, tags, metadata, ...config } = data;
    return {
      body: fromMessages(source, ["messages"], messages, promptfoo),
      description,
      version,
      tags,
      config,
      remarks: { name, metadata },
    };
  }
  const { prompt, config, version, tags, type: _, ...remarks } = data;
  const body =
    typeof prompt === "string"
      ? langfuse(source.excerpt(["prompt"], prompt))
      : fromMessages(source, ["prompt"], prompt, langfuse);
  return { body, version, tags, config: tableAt(source, ["config"], config), remarks };
}

export const MESSAGES: ImportFormat = {
  name: "messages",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(
      source,
      (data) => {
        const { messages, prompt, type } = asTable(data);
        return [data, messages, prompt].some(isChat) || (type === "text" && typeof prompt === "string");
      },
      /\brole["']?\s*:|\btype["']?\s*:\s*["']?(?:text|placeholder)/,
    ),
  read,
};
