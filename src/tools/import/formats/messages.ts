import { PromptError } from "../../../shared/errors.js";
import { asList, asTable } from "../../../shared/json-schema.js";
import { isTable, type Table } from "../../../shared/values.js";
import { dataOf, type Field, hasData, withoutEmpty } from "../field.js";
import type { Draft, ImportFormat } from "../format.js";
import { Excerpt, type Place } from "../place.js";
import { type Source, variableAt } from "../source.js";
import { fromJinja } from "../templates/jinja.js";
import { layout } from "../templates/layout.js";
import {
  asExpression,
  history,
  lost,
  marker,
  media,
  type Piece,
  quote,
  roleMarker,
  tag,
  tagName,
  text,
} from "../templates/pieces.js";
import { fromPlaceholders } from "../templates/placeholders.js";

export type Translate = (from: Excerpt) => Piece[];

function image(url: Excerpt, translate: Translate): Piece {
  const pieces = translate(url);
  const code = asExpression(pieces, (piece) => /^\{\{ (.*) \}\}$/s.exec(piece.text)?.[1]);
  if (code) return media(code);
  const remedy = "Build it with {% set %}, and give it to {% media %}.";
  return lost(url, layout(pieces), "This image's URL has tags in it.", remedy);
}

/** The URL of an image or a document, in OpenAI's shape or Anthropic's, and the keys that do not go into it. */
function linkOf({ image_url: link, source, ...others }: Table): [unknown, Table] {
  const { type, media_type, data, url = link, ...options } = asTable(link ?? source);
  return [type === "base64" ? `data:${media_type};base64,${data}` : url, { ...others, ...options }];
}

function partOf(part: Field, translate: Translate): Piece[] {
  const given: Table = isTable(part.value) ? part.value : { text: part.value };
  const { type, text: written, cache_control: cache, ...rest } = given;
  const [url, others] = linkOf(rest);
  if (url === undefined && written === undefined) {
    const what = type === undefined ? `with ${Object.keys(rest).join(" and ")}` : `of type "${type}"`;
    return [
      lost(part, `a part ${what}`, `A part ${what} is left out.`, "Use {% media %} or {% messages %}."),
    ];
  }
  for (const [key, value] of Object.entries(others))
    if (key !== "detail" || value !== "auto")
      part.lose(`The part's "${key}" is left out.`, "Add it where you call the model.");
  const pieces =
    url === undefined
      ? translate(part.with(given).get("text").excerpt())
      : [image(part.with(url).excerpt(), translate)];
  const { ttl } = asTable(cache);
  return cache ? [...pieces, tag(ttl ? `cache ${quote(String(ttl))}` : "cache")] : pieces;
}

/** Only an image or a cache mark keeps two texts of a message apart. */
export function joinParts(place: Place, parts: readonly Piece[][]): Piece[] {
  const isBorder = (piece: Piece | undefined): boolean =>
    !!piece && ["media", "cache"].includes(tagName(piece));
  return parts.flatMap((pieces, index) => {
    if (index === 0 || isBorder(pieces[0]) || isBorder(parts[index - 1]?.at(-1))) return pieces;
    place.note(
      "Neighbouring text parts become one, with a line break between them.",
      "Look if that reads well.",
    );
    return [text("\n"), ...pieces];
  });
}

/** A message's text, or its parts. */
export function contentOf(content: Field, translate: Translate): Piece[] {
  if (!Array.isArray(content.value)) return translate(content.excerpt(""));
  const parts = content.items().map((part) => partOf(part, translate));
  return joinParts(content, parts);
}

/** A list of `{ role, content }`. */
export function fromMessages(messages: Field, translate: Translate): Piece[] {
  if (!Array.isArray(messages.value)) throw messages.mustBe("a list of messages");
  return messages.items().flatMap((message) => {
    const { id, role, parts, content = parts, name, type, ...others } = message.table();
    if (type === "placeholder") return history(variableAt(message, message.get("name").excerpt().text));
    for (const key of Object.keys(withoutEmpty(others)))
      message
        .get(key)
        .lose(`The message's "${key}" is left out.`, "Insert such messages with {% messages list %}.");
    if (!content) message.note("An empty message is dropped.", "Give it text if it must be sent.");
    const start = roleMarker(message, role, name);
    return [...start, ...contentOf(message.get("content", "parts"), translate), text("\n")];
  });
}

const isMessage = (value: unknown): boolean =>
  isTable(value) &&
  (("role" in value && ("content" in value || "parts" in value)) || value.type === "placeholder");
export const isChat = (value: unknown): boolean => isMessage(asList(value)[0]);

/** promptfoo's templates are nunjucks, which is Jinja but for a few corners. */
function promptfoo(from: Excerpt): Piece[] {
  if (from.text.startsWith("file://"))
    from.lose("This file is not read.", "Import it too, and {% include %} it.");
  try {
    const pieces = fromJinja(from);
    if (pieces.some(({ kind }) => kind !== "text"))
      from.note(
        "This is read as Jinja: a list or an object prints as JSON, an empty one is false, and an absent value is an error.",
        'Add | join(",") or | default("") where that matters.',
      );
    return pieces;
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    from.source.content
      .atLine(error.line ?? 1)
      .lose(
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
    throw new Excerpt(source, outsideStrings)
      .slice(tagAt)
      .error(
        "This is a template that makes JSON, and not a list of messages.",
        'Write "{{ x }}" for {{ x | dump }}, and { "type": "placeholder", "name": "history" } for a loop over messages.',
      );
  const data = dataOf(source);
  if (!isTable(data.value)) return { body: fromMessages(data, promptfoo) };
  const { system, messages, name, description, version, tags, metadata, ...config } = data.value;
  const first = system ? [marker("system"), ...contentOf(data.get("system"), promptfoo), text("\n")] : [];
  const body = [...first, ...fromMessages(data.get("messages"), promptfoo)];
  return { body, description, version, tags, config, remarks: { name, metadata } };
}

export const MESSAGES: ImportFormat = {
  name: "messages",
  extension: /\.(?:json|ya?ml)$/i,
  recognizes: (source) =>
    hasData(source, /\brole["']?\s*:/, (data) => [data, asTable(data).messages].some(isChat)),
  read,
};
