import type { ContentPart, Message, TextPart, ToolCall } from "../shared/messages.js";
import {
  argumentsText,
  callIdOf,
  contentOf,
  plainTextOf,
  textPartsOf,
  withNameInText,
} from "./conversation.js";
import { OPENAI_DIALECT } from "./dialects.js";
import { FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { fieldsOf } from "./fields.js";
import { dataUrl, fileName, isImage, type Media, readMedia, unsupportedMedia } from "./media.js";
import {
  type Breakpoint,
  cacheMarker,
  type MarkCache,
  type NamedSchema,
  OPENAI_FIELDS,
  type OpenAISettings,
} from "./openai.js";
import { buildRequest, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { hasType, toolChoice } from "./tool-choice.js";
import { readTools, unlessEmpty } from "./tools.js";

type ChatText = { type: "text"; text: string } & Breakpoint;

type ChatMedia =
  | { type: "image_url"; image_url: { url: string } }
  | { type: "input_audio"; input_audio: { data: string; format: "wav" | "mp3" } }
  | { type: "file"; file: { file_id: string } | { filename: string; file_data: string } };

type ChatPart = ChatText | (ChatMedia & Breakpoint);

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
  messages: ChatMessage[];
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

function chatTools(list: unknown): unknown {
  const { functions, own } = readTools(list, { dialect: OPENAI_DIALECT, extras: [], isOwn: hasType });
  const wrapped = functions.map(({ about, parameters, strict }) => ({
    type: "function",
    function: { ...about, parameters, ...(strict !== undefined && { strict }) },
  }));
  return unlessEmpty([...wrapped, ...own]);
}

const OPENAI_CHAT: Provider = {
  builder: "toOpenAIChat",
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

function chatMedia(media: Media): ChatMedia {
  if (isImage(media) && media.at !== "upload")
    return { type: "image_url", image_url: { url: media.at === "url" ? media.url : dataUrl(media) } };
  if (media.at === "upload" && !isImage(media)) return { type: "file", file: { file_id: media.id } };
  if (media.at === "inline") {
    const format = AUDIO_FORMATS.get(media.mimeType);
    if (format) return { type: "input_audio", input_audio: { data: media.base64, format } };
    if (!/^(?:audio|video)\//.test(media.mimeType))
      return { type: "file", file: { filename: fileName(media.mimeType), file_data: dataUrl(media) } };
  }
  throw unsupportedMedia(
    media,
    "It takes images by URL, documents by upload id, and images, documents, WAV and MP3 in data: URLs.",
  );
}

function chatCall(call: ToolCall): ChatCall {
  return { id: call.id, type: "function", function: { name: call.name, arguments: argumentsText(call) } };
}

function chatMessage(given: Message, mark: MarkCache): ChatMessage {
  const hasField = given.name !== undefined && VALID_NAME.test(given.name);
  const message = hasField ? given : withNameInText(given);
  const named = hasField ? { name: given.name } : {};
  const text = (part: TextPart): ChatText => ({ type: "text", text: part.text, ...mark(part) });
  const { role, toolCalls = [] } = message;
  if (role === "user") {
    const convert = (part: ContentPart): ChatPart =>
      part.type === "text" ? text(part) : { ...chatMedia(readMedia(part)), ...mark(part) };
    return { role, content: contentOf(message, convert), ...named };
  }
  const parts = textPartsOf(message).map(text);
  const content = parts.some((part) => part.prompt_cache_breakpoint) ? parts : plainTextOf(message);
  if (role === "tool") return { role, content, tool_call_id: callIdOf(message) };
  if (role !== "assistant" || toolCalls.length === 0) return { role, content, ...named };
  return { role, content: content || null, ...named, tool_calls: toolCalls.map(chatCall) };
}

/** A result as a request for OpenAI's Chat Completions API. */
export function toOpenAIChat(rendered: Rendered, options: RequestOptions = {}): OpenAIChatRequest {
  return buildRequest(OPENAI_CHAT, rendered, options, (draft, format) => {
    draft.requireSetting("model");
    const mark = cacheMarker(draft);
    const messages = rendered.messages.map((message) => chatMessage(message, mark));
    draft.put("messages", messages, FROM_MESSAGES);
    draft.put("response_format", format && { type: "json_schema", json_schema: format }, FROM_SCHEMA);
  });
}
