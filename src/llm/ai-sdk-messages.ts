import {
  type ContentPart,
  isInstruction,
  type Message,
  partsOf,
  type ToolCall,
  textOfMessage,
} from "../shared/messages.js";
import { parseJson } from "../shared/parse-json.js";
import type { Table } from "../shared/values.js";
import { cacheControl, withoutBlankText } from "./claude.js";
import {
  argumentsObject,
  blocksOf,
  contentOf,
  isEmpty,
  lastMarkedPart,
  type Run,
  textOnly,
  type Writer,
} from "./conversation.js";
import { isImage, type Media, unsupportedMedia } from "./media.js";
import { detailsOf, isBookkeeping, ownBlocksOf, withFields } from "./native.js";
import { unasked } from "./tool-pairs.js";
import { splitTurns, type TurnRules } from "./turns.js";

/** What the SDK tells the model of a call that was denied with no reason. */
export const DENIED = "Tool call execution denied.";

interface Marked {
  providerOptions?: Record<string, Record<string, Record<string, string>>>;
}

/** What depends on the model that will be called. */
export interface Target {
  readonly rules: TurnRules & { readonly isClaude?: boolean };
  /** Of the model's interface, if known. From 4 on, all media are files, and the SDK warns of the other kinds. */
  readonly version: number | undefined;
  /** Whether OpenAI gets cache marks too. */
  readonly hasBreakpoints: boolean;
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

function cached(part: ContentPart | undefined, { hasBreakpoints }: Target): Marked {
  if (!part?.cache) return {};
  const openai = hasBreakpoints && { openai: { promptCacheBreakpoint: { mode: "explicit" } } };
  return { providerOptions: { anthropic: { cacheControl: { ...cacheControl(part) } }, ...openai } };
}

/** Its URL, or its base64. */
function dataOf(media: Media): string {
  if (media.at === "upload") throw unsupportedMedia(media, "Give an https: or data: URL.");
  return media.at === "url" ? media.url : media.base64;
}

function attachment(media: Media, { version = 4 }: Target): Attachment {
  const [data, mediaType] = [dataOf(media), media.mimeType];
  if (version < 4 && isImage(media)) return { type: "image", image: data, ...(mediaType && { mediaType }) };
  return { type: "file", data, mediaType: mediaType ?? "image/*" };
}

function resultItem(media: Media, target: Target): object {
  const [data, isLink] = [dataOf(media), media.at === "url"];
  const tagged = isLink ? { type: "url", url: new URL(data) } : { type: "data", data };
  if ((target.version ?? 3) >= 4) return { ...attachment(media, target), data: tagged };
  const kind = isImage(media) ? "image" : "file";
  return isLink
    ? { type: `${kind}-url`, url: data }
    : { type: `${kind}-data`, data, mediaType: media.mimeType };
}

function outputOf(message: Message, target: Target): object {
  const { form } = detailsOf(message);
  if (form === "list" || partsOf(message).some(({ type }) => type === "media"))
    return { type: "content", value: blocksOf(message, { media: (media) => resultItem(media, target) }) };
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
    toolCallId: message.toolCallId,
    toolName: message.name,
    output: outputOf(message, target),
    ...cached(lastMarkedPart(message), target),
  };
  return [withFields(written, detailsOf(message).fields)];
}

function callPart(call: ToolCall): object {
  const given = argumentsObject(call);
  const input = detailsOf(call).form === "custom" ? given.input : given;
  return { type: "tool-call", toolCallId: call.id, toolName: call.name, input };
}

/** A system message holds only a string, so a cache mark inside one splits it. */
function systemMessages(message: Message, target: Target): object[] {
  const { fields } = detailsOf(message);
  const write = (part: ContentPart): object =>
    withFields({ role: "system", content: textOnly(part, message), ...cached(part, target) }, fields);
  return partsOf(message).flatMap((part) => (fields || !isEmpty(part) ? write(part) : []));
}

function turnMessages(run: Run<Message>, target: Target, writer: Writer): object[] {
  const [first] = run;
  const { role } = first;
  const { fields, outer, form } = detailsOf(first);
  if (isInstruction(first)) return systemMessages(first, target);
  if (role === "tool") {
    const content = run.flatMap((message) => resultParts(message, target));
    return [withFields({ role, content }, isBookkeeping(first) ? fields : outer)];
  }
  // Callers rely on an assistant's content being a list. Only what fromAISDK read as a string stays one.
  const said = role === "assistant" && form !== "string" ? blocksOf(first, writer) : contentOf(first, writer);
  const content = target.rules.isClaude && typeof said !== "string" ? withoutBlankText(said) : said;
  return [withFields({ role, content }, fields)];
}

/** The fields of a request that hold its messages. */
export function messageFields(messages: readonly Message[], target: Target): Table {
  const wereOne = (earlier: Message, later: Message): boolean =>
    earlier.role === "tool" && later.role === "tool" && detailsOf(later).joins === true;
  const { instructions, turns } = splitTurns(messages, target.rules, wereOne);
  const writer: Writer = {
    media: (media) => attachment(media, target),
    mark: (part) => cached(part, target),
    call: callPart,
  };
  const system = instructions.flatMap((message) => systemMessages(message, target));
  return {
    ...(system.length > 0 && { system }),
    messages: turns.flatMap((run) => turnMessages(run, target, writer)),
    // Only the template, or history that it marks as trusted, can have put one there.
    ...(turns.some(([first]) => isInstruction(first)) && { allowSystemInMessages: true }),
  };
}
