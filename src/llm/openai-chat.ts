import { type Message, partsOf, type ToolCall } from "../shared/messages.js";
import {
  type Appendable,
  callsOf,
  contentOf,
  plainTextOf,
  type Writer,
  withNameInText,
} from "./conversation.js";
import { OPENAI_DIALECT } from "./dialects.js";
import { dataUrl, fileName, isImage, type Media, textOfMedia, unsupportedMedia } from "./media.js";
import { detailsOf, withFields } from "./native.js";
import {
  type Breakpoint,
  buildForOpenAI,
  callInputOf,
  type NamedSchema,
  OPENAI_FIELDS,
  OPENAI_PAIRS,
  type OpenAIApi,
  type OpenAISettings,
} from "./openai.js";
import type { Rendered, RequestOptions } from "./request.js";
import { type FunctionTool, hasType } from "./tools.js";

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
  messages: Appendable<ChatMessage>;
  max_completion_tokens?: number;
  tools?: {
    type: "function";
    function: { name: string; description?: string; parameters: Record<string, unknown>; strict?: boolean };
  }[];
  response_format?: { type: "json_schema"; json_schema: NamedSchema };
}

const VALID_NAME = /^[^\s<|\\/>]{1,64}$/;

function chatMedia(media: Media, takesDocuments: boolean): ChatPart {
  if (isImage(media) && media.at !== "upload")
    return { type: "image_url", image_url: { url: media.at === "url" ? media.url : dataUrl(media) } };
  if (media.at === "upload" && !isImage(media)) return { type: "file", file: { file_id: media.id } };
  if (media.at === "inline") {
    const format = media.mimeType.endsWith("wav") ? "wav" : "mp3";
    if (/^audio\/(?:wav|x-wav|mpeg|mp3)$/.test(media.mimeType))
      return { type: "input_audio", input_audio: { data: media.base64, format } };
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
  const said = callInputOf(call);
  const type = "input" in said ? "custom" : "function";
  return { id: call.id, type, [type]: { name: call.name, ...said } };
}

/** Only a user's parts are a list for their own sake: some servers take no other. */
function chatContent(message: Message, writer: Writer): string | object[] {
  if (typeof message.content === "string" && !message.native) return message.content;
  if (message.role === "user") return contentOf(message, writer);
  const { mark } = writer;
  const needsList = partsOf(message).some(({ native, cache }) => native || (cache && mark));
  return needsList || detailsOf(message).form === "list"
    ? contentOf(message, { mark })
    : plainTextOf(message);
}

function chatMessage(given: Message, writer: Writer): object {
  const hasField = given.name !== undefined && VALID_NAME.test(given.name);
  const message = hasField ? given : withNameInText(given);
  const { role, toolCalls = [] } = message;
  const { form, fields } = detailsOf(message);
  const content = chatContent(message, writer);
  if (role === "tool") return withFields({ role, content, tool_call_id: message.toolCallId }, fields);
  const hasCalls = toolCalls.length > 0;
  const written = {
    role,
    ...(content || !hasCalls ? { content } : form !== "absent" && { content: null }),
    ...(form === "refusal" && { refusal: plainTextOf(message) }),
    ...(hasField && { name: given.name }),
    ...(hasCalls && { tool_calls: callsOf(message, chatCall) }),
  };
  return withFields(written, fields);
}

function chatTool({ about, parameters, strict }: FunctionTool): object {
  return { type: "function", function: { ...about, parameters, ...(strict !== undefined && { strict }) } };
}

const OPENAI_CHAT: OpenAIApi = {
  builder: "toOpenAIChat",
  api: "openai-chat",
  dialect: OPENAI_DIALECT,
  fields: [
    OPENAI_FIELDS,
    `audio frequency_penalty logit_bias logprobs max_completion_tokens modalities n prediction presence_penalty
    reasoning_effort response_format seed stop verbosity web_search_options`,
  ],
  tools: { isOwn: hasType, write: (functions, own) => [...functions.map(chatTool), ...own] },
  toolChoice: { isOwn: hasType, named: (name) => ({ type: "function", function: { name } }) },
  pairs: OPENAI_PAIRS,
  messages(messages, mark, owner) {
    const writer: Writer = { mark, media: (media) => chatMedia(media, owner === "other") };
    return { messages: messages.map((message) => chatMessage(message, writer)) };
  },
  schema: (format) => ({ response_format: { type: "json_schema", json_schema: format } }),
};

/** A result as a request for OpenAI's Chat Completions API. */
export function toOpenAIChat(rendered: Rendered, options: RequestOptions = {}): OpenAIChatRequest {
  return buildForOpenAI(OPENAI_CHAT, rendered, options);
}
