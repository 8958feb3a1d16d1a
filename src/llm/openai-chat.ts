import type { ContentPart, MediaPart, Message, ToolCall } from "../shared/messages.js";
import {
  type Appendable,
  argumentsText,
  callIdOf,
  contentOf,
  customInputOf,
  partsOf,
  plainTextOf,
  textOnly,
  withNameInText,
} from "./conversation.js";
import { OPENAI_DIALECT } from "./dialects.js";
import { FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { fieldsOf } from "./fields.js";
import { dataUrl, fileName, isImage, type Media, readMedia, textOfMedia, unsupportedMedia } from "./media.js";
import { detailsOf, withFields } from "./native.js";
import {
  type Breakpoint,
  COMPATIBLE,
  cacheMarker,
  type MarkCache,
  type NamedSchema,
  OPENAI_FIELDS,
  OPENAI_PAIRS,
  type OpenAISettings,
  ownerOf,
  pairRulesFor,
} from "./openai.js";
import { buildRequest, modelIn, type Provider, type Rendered, type RequestOptions } from "./request.js";
import type { Dialect } from "./strict-schema.js";
import { hasType, toolChoice } from "./tool-choice.js";
import { withPairedCalls } from "./tool-pairs.js";
import { readTools, unlessEmpty } from "./tools.js";

type ChatText = { type: "text"; text: string } & Breakpoint;

type ChatMedia =
  | { type: "image_url"; image_url: { url: string } }
  | { type: "input_audio"; input_audio: { data: string; format: "wav" | "mp3" } }
  | { type: "file"; file: { file_id: string } | { filename: string; file_data: string } };

type ChatPart = ChatText | (ChatMedia & Breakpoint);

type WriteMedia = (part: MediaPart) => ChatPart;

interface ChatCall {
  id: string;
  type: "function";
  function: { name: string; arguments: string };
}

type ChatMessage =
  | { role: "system"; content: string | ChatText[]; name?: string }
  | { role: "developer"; content: string | ChatText[]; name?: string }
  | { role: "user"; content: string | ChatPart[]; name?: string }
  | { role: "assistant"; content: string | ChatText[] | null; name?: string; tool_calls?: ChatCall[] }
  | { role: "tool"; content: string | ChatText[]; tool_call_id: string };

/** The argument of `openai.chat.completions.create`. It also holds the other mapped config keys. */
export interface OpenAIChatRequest extends OpenAISettings {
  messages: Appendable<ChatMessage>;
  max_completion_tokens?: number;
  tools?: {
    type: "function";
    function: { name: string; description?: string; parameters: Record<string, unknown>; strict?: boolean };
  }[];
  response_format?: { type: "json_schema"; json_schema: NamedSchema };
}

const VALID_NAME = /^[^\s<|\\/>]{1,64}$/;
const AUDIO_FORMATS = new Map<unknown, "wav" | "mp3">([
  ["audio/wav", "wav"],
  ["audio/x-wav", "wav"],
  ["audio/mpeg", "mp3"],
  ["audio/mp3", "mp3"],
]);

function chatTools(list: unknown, _key: string, dialect: Dialect): unknown {
  const { functions, own } = readTools(list, { dialect, extras: [], isOwn: hasType });
  const wrapped = functions.map(({ about, parameters, strict }) => ({
    type: "function",
    function: { ...about, parameters, ...(strict !== undefined && { strict }) },
  }));
  return unlessEmpty([...wrapped, ...own]);
}

const OPENAI_CHAT: Provider = {
  builder: "toOpenAIChat",
  api: "openai-chat",
  dialect: OPENAI_DIALECT,
  fields: fieldsOf(
    `${OPENAI_FIELDS} audio frequency_penalty logit_bias logprobs max_completion_tokens modalities n prediction
    presence_penalty reasoning_effort response_format seed stop verbosity web_search_options`,
    {
      tools: ["tools", chatTools],
      tool_choice: [
        "tool_choice",
        toolChoice({
          mode: (mode) => mode,
          named: (name) => ({ type: "function", function: { name } }),
          isOwn: hasType,
        }),
      ],
    },
  ),
};

function chatMedia(media: Media, takesDocuments: boolean): ChatPart {
  if (isImage(media) && media.at !== "upload")
    return { type: "image_url", image_url: { url: media.at === "url" ? media.url : dataUrl(media) } };
  if (media.at === "upload" && !isImage(media)) return { type: "file", file: { file_id: media.id } };
  if (media.at === "inline") {
    const format = AUDIO_FORMATS.get(media.mimeType);
    if (format) return { type: "input_audio", input_audio: { data: media.base64, format } };
    if (takesDocuments ? !/^(?:audio|video)\//.test(media.mimeType) : media.mimeType === "application/pdf")
      return { type: "file", file: { filename: fileName(media.mimeType), file_data: dataUrl(media) } };
  }
  // The only files that OpenAI takes are PDFs.
  const text = textOfMedia(media);
  if (text) return { type: "text", text };
  throw unsupportedMedia(
    media,
    "It takes images by URL, PDF by upload id, and images, PDF, UTF-8 text, WAV and MP3 in data: URLs.",
  );
}

function chatCall(call: ToolCall): object {
  const { id, name } = call;
  const input = customInputOf(call);
  const written =
    input === undefined
      ? { id, type: "function", function: { name, arguments: argumentsText(call) } }
      : { id, type: "custom", custom: { name, input } };
  return withFields(written, detailsOf(call).fields);
}

/** Only a user's parts are a list for their own sake: some servers take no other. */
function chatContent(message: Message, mark: MarkCache, media: WriteMedia): string | ChatPart[] {
  if (typeof message.content === "string" && !message.native) return message.content;
  const isUser = message.role === "user";
  const needsList = (part: ContentPart): boolean =>
    Boolean(part.native ?? mark(part).prompt_cache_breakpoint);
  if (!isUser && detailsOf(message).form !== "list" && !partsOf(message).some(needsList))
    return plainTextOf(message);
  const part = (one: ContentPart): ChatPart =>
    isUser && one.type === "media" ? media(one) : { type: "text", text: textOnly(one, message).text };
  return contentOf(message, { part, mark });
}

function chatMessage(given: Message, mark: MarkCache, media: WriteMedia): object {
  const hasField = given.name !== undefined && VALID_NAME.test(given.name);
  const message = hasField ? given : withNameInText(given);
  const { role, toolCalls = [] } = message;
  const { form, fields } = detailsOf(message);
  const content = chatContent(message, mark, media);
  if (role === "tool") return withFields({ role, content, tool_call_id: callIdOf(message) }, fields);
  const hasCalls = toolCalls.length > 0;
  const written = {
    role,
    ...(content || !hasCalls ? { content } : form !== "absent" && { content: null }),
    ...(form === "refusal" && { refusal: plainTextOf(message) }),
    ...(hasField && { name: given.name }),
    ...(hasCalls && { tool_calls: toolCalls.map(chatCall) }),
  };
  return withFields(written, fields);
}

/** A result as a request for OpenAI's Chat Completions API. */
export function toOpenAIChat(rendered: Rendered, options: RequestOptions = {}): OpenAIChatRequest {
  const owner = ownerOf(modelIn(rendered));
  const provider = owner === "other" ? { ...OPENAI_CHAT, ...COMPATIBLE } : OPENAI_CHAT;
  return buildRequest(provider, rendered, options, (draft, plain, format) => {
    draft.requireSetting("model");
    const mark = cacheMarker(draft);
    const media = (part: MediaPart): ChatPart => chatMedia(readMedia(part), owner === "other");
    const paired = withPairedCalls(plain, pairRulesFor(owner, OPENAI_PAIRS));
    const messages = paired.map((message) => chatMessage(message, mark, media));
    draft.put("messages", messages, FROM_MESSAGES);
    draft.put("response_format", format && { type: "json_schema", json_schema: format }, FROM_SCHEMA);
  });
}
