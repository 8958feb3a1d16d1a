import {
  type ContentPart,
  type MediaPart,
  type Message,
  type TextPart,
  textOfMessage,
} from "../shared/messages.js";
import { argumentsObject, callIdOf, contentOf, partsOf, textPartsOf, toolNameOf } from "./conversation.js";
import { isImage, type Media, readMedia, unsupportedMedia } from "./media.js";

export interface Marked {
  providerOptions?: Record<string, Record<string, Record<string, string>>>;
}

/** The options that put a cache mark on a part or a message. */
export type MarkCache = (isMarked: boolean | undefined) => Marked;

type Text = { type: "text"; text: string } & Marked;
type Attachment =
  { type: "image"; image: string; mediaType?: string } | { type: "file"; data: string; mediaType: string };
type Call = { type: "tool-call"; toolCallId: string; toolName: string; input: unknown };

type ResultItem =
  | { type: "text"; text: string }
  | { type: "image-data"; data: string; mediaType: string }
  | { type: "file-data"; data: string; mediaType: string }
  | { type: "image-url"; url: string }
  | { type: "file-url"; url: string };

type Result = {
  type: "tool-result";
  toolCallId: string;
  toolName: string;
  output: { type: "text"; value: string } | { type: "content"; value: ResultItem[] };
} & Marked;

export type SystemMessage = { role: "system"; content: string } & Marked;

export type ModelMessage =
  | SystemMessage
  | { role: "user"; content: string | (Text | (Attachment & Marked))[] }
  | { role: "assistant"; content: (Text | Call)[] }
  | { role: "tool"; content: Result[] };

function readableMedia(part: MediaPart): Exclude<Media, { at: "upload" }> {
  const media = readMedia(part);
  if (media.at === "upload") throw unsupportedMedia(media, "Give an https: or data: URL.");
  return media;
}

function attachment(part: MediaPart): Attachment {
  const media = readableMedia(part);
  const [data, mediaType] = [media.at === "url" ? media.url : media.base64, media.mimeType];
  if (mediaType === undefined) return { type: "image", image: data };
  return isImage(media) ? { type: "image", image: data, mediaType } : { type: "file", data, mediaType };
}

function resultItem(part: ContentPart): ResultItem {
  if (part.type === "text") return { type: "text", text: part.text };
  const media = readableMedia(part);
  const kind = isImage(media) ? "image" : "file";
  if (media.at === "url") return { type: `${kind}-url`, url: media.url };
  return { type: `${kind}-data`, data: media.base64, mediaType: media.mimeType };
}

/** A system message holds only a string, so a cache mark inside one splits it. */
export function systemMessages(message: Message, mark: MarkCache): SystemMessage[] {
  return textPartsOf(message).map(({ text, cache }) => ({ role: "system", content: text, ...mark(cache) }));
}

export function modelMessages(message: Message, turns: readonly Message[], mark: MarkCache): ModelMessage[] {
  const text = (part: TextPart): Text => ({ type: "text", text: part.text, ...mark(part.cache) });
  const { role, toolCalls = [] } = message;
  if (role === "user") {
    const content = contentOf(message, (part) =>
      part.type === "text" ? text(part) : { ...attachment(part), ...mark(part.cache) },
    );
    return [{ role, content }];
  }
  if (role === "assistant") {
    const calls = toolCalls.map(
      (call): Call => ({
        type: "tool-call",
        toolCallId: call.id,
        toolName: call.name,
        input: argumentsObject(call),
      }),
    );
    return [{ role, content: [...textPartsOf(message).map(text), ...calls] }];
  }
  if (role !== "tool") return systemMessages(message, mark);
  const parts = partsOf(message);
  const result: Result = {
    type: "tool-result",
    toolCallId: callIdOf(message),
    toolName: toolNameOf(message, turns),
    output: parts.every(({ type }) => type === "text")
      ? { type: "text", value: textOfMessage(message) }
      : { type: "content", value: parts.map(resultItem) },
    ...mark(parts.some(({ cache }) => cache)),
  };
  return [{ role, content: [result] }];
}
