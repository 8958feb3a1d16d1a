import { PromptError } from "../../../shared/errors.js";
import { asList, asTable } from "../../../shared/json-schema.js";
import { isTable, type Table } from "../../../shared/values.js";
import { excerptAt, hasData, isEmpty, misfit, tableAt } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import { type Excerpt, lineOfOffset, type Path, type Source } from "../source.js";
import { fromJinja } from "../templates/jinja.js";
import { layout } from "../templates/layout.js";
import {
  history,
  joined,
  lost,
  marker,
  media,
  type Piece,
  print,
  quote,
  roleMarker,
  tag,
  text,
} from "../templates/pieces.js";

export type Translate = (from: Excerpt) => Piece[];

/** A template that is only text and placeholders. The first group of `placeholder` is the name. */
export function fromPlaceholders(from: Excerpt, placeholder = /\{\{\s*([\p{L}\p{N}_-]+)\s*\}\}/u): Piece[] {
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

/** The URL of an image or a document, in OpenAI's shape or Anthropic's, and the keys that do not go into it. */
function linkOf({ image_url: link, source, ...others }: Table): [unknown, Table] {
  const { type, media_type, data, url = link, ...options } = asTable(link ?? source);
  return [type === "base64" ? `data:${media_type};base64,${data}` : url, { ...others, ...options }];
}

function partOf(source: Source, at: Path, part: unknown, translate: Translate): Piece[] {
  const {
    type,
    text: written,
    cache_control: cache,
    ...rest
  } = isTable(part) ? part : ({ text: part } as Table);
  const [url, others] = linkOf(rest);
  if (url === undefined && written === undefined) {
    const what = type === undefined ? `with ${Object.keys(rest).join(" and ")}` : `of type "${type}"`;
    const remedy = "Use {% media %} or {% messages %}.";
    return [lost(source.excerpt(at, ""), 1, `a part ${what}`, `A part ${what} is left out.`, remedy)];
  }
  for (const [key, value] of Object.entries(others))
    if (key !== "detail" || value !== "auto")
      source.lose(at, `The part's "${key}" is left out.`, "Add it where you call the model.");
  const { ttl } = asTable(cache);
  return [
    ...(url === undefined
      ? translate(excerptAt(source, [...at, "text"], written))
      : [image(excerptAt(source, at, url), translate)]),
    ...(cache ? [tag(ttl ? `cache ${quote(String(ttl))}` : "cache")] : []),
  ];
}

/** Only an image or a cache mark keeps two texts of a message apart. */
export function joinParts(source: Source, path: Path, parts: readonly Piece[][]): Piece[] {
  const isBorder = (piece: Piece | undefined): boolean =>
    piece?.kind !== "text" && /^\{% (?:media|cache)/.test(piece?.text ?? "");
  return parts.flatMap((pieces, index) => {
    if (index === 0 || isBorder(pieces[0]) || isBorder(parts[index - 1]?.at(-1))) return pieces;
    source.note(
      path,
      "Neighbouring text parts become one, with a line break between them.",
      "Look if that reads well.",
    );
    return [text("\n"), ...pieces];
  });
}

/** A message's text, or its parts. */
export function contentOf(source: Source, path: Path, content: unknown, translate: Translate): Piece[] {
  if (!Array.isArray(content)) return translate(excerptAt(source, path, content ?? ""));
  const parts = content.map((part, index) => partOf(source, [...path, `${index}`], part, translate));
  return joinParts(source, path, parts);
}

/** A list of `{ role, content }`. */
export function fromMessages(source: Source, path: Path, messages: unknown, translate: Translate): Piece[] {
  if (!Array.isArray(messages)) throw misfit(source, path, "a list of messages", messages);
  return messages.flatMap((message, index) => {
    const at = [...path, `${index}`];
    const { role, parts, content = parts, name, type, ...others } = tableAt(source, at, message);
    if (type === "placeholder")
      return history(source.variable(excerptAt(source, [...at, "name"], name).text, source.lineOf(at)));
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
export const isChat = (value: unknown): boolean => isMessage(asList(value)[0]);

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
    return fromPlaceholders(from);
  }
}

function read(source: Source): Draft {
  // promptfoo renders such a file first, and reads the result as JSON.
  const outsideStrings = source.text.replace(/"(?:\\.|[^"\\\n])*"/g, "");
  const tagAt = /\.json$/i.test(source.file) ? outsideStrings.search(/\{[{%]/) : -1;
  if (tagAt >= 0)
    throw source.error(
      lineOfOffset(outsideStrings, tagAt),
      "This is a template that makes JSON, and not a list of messages.",
      'Write "{{ x }}" for {{ x | dump }}, and { "type": "placeholder", "name": "history" } for a loop over messages.',
    );
  const { data } = source.settings();
  if (!isTable(data)) return { body: fromMessages(source, [], data, promptfoo) };
  const { system, messages, name, description, version, tags, metadata, ...config } = data;
  const first = system
    ? [marker("system"), ...contentOf(source, ["system"], system, promptfoo), text("\n")]
    : [];
  const body = [...first, ...fromMessages(source, ["messages"], messages, promptfoo)];
  return { body, description, version, tags, config, remarks: { name, metadata } };
}

export const MESSAGES: ImportFormat = {
  name: "messages",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(source, (data) => [data, asTable(data).messages].some(isChat), /\brole["']?\s*:/),
  read,
};
