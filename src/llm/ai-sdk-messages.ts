import {
  type ContentPart,
  type MediaPart,
  type Message,
  type ToolCall,
  textOfMessage,
} from "../shared/messages.js";
import { parseJson } from "../shared/parse-json.js";
import { withoutBlankText } from "./claude.js";
import {
  argumentsObject,
  blocksOf,
  callIdOf,
  contentOf,
  isEmpty,
  lastMarkedPart,
  partsOf,
  runsOf,
  textOnly,
} from "./conversation.js";
import { isImage, type Media, readMedia, unsupportedMedia } from "./media.js";
import { detailsOf, isBookkeeping, isInstruction, ownBlocksOf, withFields } from "./native.js";
import { unasked } from "./tool-pairs.js";

/** What the SDK tells the model of a call that was denied with no reason. */
export const DENIED = "Tool call execution denied.";

export interface Marked {
  providerOptions?: Record<string, Record<string, Record<string, string>>>;
}

/** What depends on the model that will be called. */
export interface Target {
  /** The options that put a cache mark on a part or a message. */
  mark(part: ContentPart | undefined): Marked;
  readonly isClaude: boolean | undefined;
  /** Of the model's interface, if known. From 4 on, all media are files, and the SDK warns of the other kinds. */
  readonly version: number | undefined;
}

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

function contentPart(part: ContentPart, { version = 4 }: Target): object {
  if (part.type === "text") return { type: "text", text: part.text };
  const media = readableMedia(part);
  const [data, mediaType] = [media.at === "url" ? media.url : media.base64, media.mimeType];
  if (version < 4 && isImage(media)) return { type: "image", image: data, ...(mediaType && { mediaType }) };
  return { type: "file", data, mediaType: mediaType ?? "image/*" };
}

function resultItem(part: ContentPart, target: Target): object {
  if (part.type === "text") return { type: "text", text: part.text };
  const media = readableMedia(part);
  if ((target.version ?? 3) >= 4) {
    const data =
      media.at === "url" ? { type: "url", url: new URL(media.url) } : { type: "data", data: media.base64 };
    return { ...contentPart(part, target), data };
  }
  const kind = isImage(media) ? "image" : "file";
  if (media.at === "url") return { type: `${kind}-url`, url: media.url };
  return { type: `${kind}-data`, data: media.base64, mediaType: media.mimeType };
}

function outputOf(message: Message, target: Target): object {
  const { form } = detailsOf(message);
  if (form === "list" || partsOf(message).some(({ type }) => type === "media"))
    return { type: "content", value: blocksOf(message, { part: (part) => resultItem(part, target) }) };
  const text = textOfMessage(message);
  if (form === "denied") return { type: "execution-denied", ...(text !== DENIED && { reason: text }) };
  const value = form === "json" ? parseJson(text) : undefined;
  const prefix = message.isError ? "error-" : "";
  return value === undefined ? { type: `${prefix}text`, value: text } : { type: `${prefix}json`, value };
}

function resultParts(message: Message, target: Target): object[] {
  if (isBookkeeping(message)) return ownBlocksOf(message);
  if (!message.name) throw unasked(message);
  const written = {
    type: "tool-result",
    toolCallId: callIdOf(message),
    toolName: message.name,
    output: outputOf(message, target),
    ...target.mark(lastMarkedPart(message)),
  };
  return [withFields(written, detailsOf(message).fields)];
}

function callPart(call: ToolCall): object {
  const input = argumentsObject(call);
  const isWrapped = detailsOf(call).form === "custom";
  return {
    type: "tool-call",
    toolCallId: call.id,
    toolName: call.name,
    input: isWrapped ? input.input : input,
  };
}

/** A system message holds only a string, so a cache mark inside one splits it. */
export function systemMessages(message: Message, { mark }: Target): object[] {
  const { fields } = detailsOf(message);
  return partsOf(message)
    .filter((part) => fields || !isEmpty(part))
    .map((part) =>
      withFields({ role: "system", content: textOnly(part, message).text, ...mark(part) }, fields),
    );
}

export function modelMessages(turns: readonly Message[], target: Target): object[] {
  const writer = {
    part: (part: ContentPart): object => contentPart(part, target),
    mark: target.mark,
    call: callPart,
  };
  const write = ([first, ...others]: [Message, ...Message[]]): object[] => {
    const { role } = first;
    const { fields, outer, form } = detailsOf(first);
    if (isInstruction(first)) return systemMessages(first, target);
    if (role === "tool") {
      const content = [first, ...others].flatMap((message) => resultParts(message, target));
      return [withFields({ role, content }, isBookkeeping(first) ? fields : outer)];
    }
    // Callers rely on an assistant's content being a list. Only what fromAISDK read as a string stays one.
    const written = role === "assistant" && form !== "string" ? blocksOf : contentOf;
    const said = written(first, writer);
    const content = target.isClaude && typeof said !== "string" ? withoutBlankText(said) : said;
    return [withFields({ role, content }, fields)];
  };
  const wereOne = (earlier: Message, later: Message): boolean =>
    earlier.role === "tool" && later.role === "tool" && detailsOf(later).joins === true;
  return runsOf(turns, wereOne).flatMap(write);
}
