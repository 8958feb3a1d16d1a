import { type Message, partsOf, type ToolCall } from "../shared/messages.js";
import { isTable } from "../shared/values.js";
import {
  type Appendable,
  blocksOf,
  callsOf,
  contentOf,
  plainTextOf,
  type Writer,
  withNameInText,
} from "./conversation.js";
import { OPENAI_DIALECT } from "./dialects.js";
import { dataUrl, fileName, isImage, type Media, unsupportedMedia } from "./media.js";
import { arranged, detailsOf, ownBlocksOf, withFields } from "./native.js";
import {
  type Breakpoint,
  buildForOpenAI,
  callInputOf,
  isOpenAICall,
  type NamedSchema,
  OPENAI_FIELDS,
  type OpenAIApi,
  type OpenAISettings,
} from "./openai.js";
import type { Rendered, RequestOptions } from "./request.js";
import { type FunctionTool, hasType } from "./tools.js";

type InputMedia =
  | { type: "input_image"; detail: "auto"; image_url?: string; file_id?: string }
  | { type: "input_file"; file_url?: string; file_id?: string; filename?: string; file_data?: string };

type InputPart = ({ type: "input_text"; text: string } | InputMedia) & Breakpoint;

type InputItem =
  | { role: "system" | "developer" | "user" | "assistant"; content: string | InputPart[] }
  | { type: "function_call"; call_id: string; name: string; arguments: string }
  | { type: "function_call_output"; call_id: string; output: string | InputPart[] };

/** The argument of `openai.responses.create`. It also holds the other mapped config keys. */
export interface OpenAIResponsesRequest extends OpenAISettings {
  input: Appendable<InputItem>;
  max_output_tokens?: number;
  tools?: {
    type: "function";
    name: string;
    description?: string;
    parameters: Record<string, unknown>;
    strict: boolean;
  }[];
  text?: { format?: { type: "json_schema" } & NamedSchema };
}

/** A `response_format` of the chat API, which holds its schema one level deeper. */
function textFormat(format: unknown): unknown {
  if (!isTable(format) || !isTable(format.json_schema)) return format;
  const { json_schema: inner, ...outer } = format;
  return { ...outer, ...inner };
}

function inputMedia(media: Media): InputMedia {
  if (/^(?:audio|video)\//.test(media.mimeType ?? ""))
    throw unsupportedMedia(media, "It takes images and documents.");
  if (isImage(media)) {
    const image = { type: "input_image", detail: "auto" } as const;
    if (media.at === "upload") return { ...image, file_id: media.id };
    return { ...image, image_url: media.at === "url" ? media.url : dataUrl(media) };
  }
  if (media.at === "upload") return { type: "input_file", file_id: media.id };
  if (media.at === "url") return { type: "input_file", file_url: media.url };
  return { type: "input_file", filename: fileName(media.mimeType), file_data: dataUrl(media) };
}

function callItem(call: ToolCall): object {
  const said = callInputOf(call);
  const type = "input" in said ? "custom_tool_call" : "function_call";
  return { type, call_id: call.id, name: call.name, ...said };
}

function assistantItems(message: Message): object[] {
  const { native, toolCalls = [], ...said } = message;
  const { fields } = detailsOf(message);
  // The API refuses input parts here.
  const text = (text: string): object => ({ type: "output_text", text, annotations: [] });
  const content = partsOf(message).some((part) => part.native)
    ? blocksOf(said, { text })
    : plainTextOf(message);
  const isSilent = content === "" && !fields && (toolCalls.length > 0 || native?.blocks);
  const item = isSilent ? undefined : withFields({ role: "assistant", content }, fields);
  return arranged(message, [item], callsOf(message, callItem));
}

function inputItems(message: Message, mark: Writer["mark"]): object[] {
  const { role } = message;
  const { form, fields } = detailsOf(message);
  if (role === "assistant") return assistantItems(message);
  if (form === "items" && role === "developer") return ownBlocksOf(message);
  const text = (text: string): InputPart => ({ type: "input_text", text });
  const content = contentOf(message, { text, media: inputMedia, mark });
  if (role !== "tool") return [withFields({ role, content }, fields)];
  const type = form === "custom" ? "custom_tool_call_output" : "function_call_output";
  return [withFields({ type, call_id: message.toolCallId, output: content }, fields)];
}

function responsesTool({ about, parameters, strict = false, extras }: FunctionTool): object {
  return { type: "function", ...about, parameters, strict, ...extras };
}

const OPENAI_RESPONSES: OpenAIApi = {
  builder: "toOpenAIResponses",
  api: "openai-responses",
  dialect: OPENAI_DIALECT,
  fields: [
    OPENAI_FIELDS,
    `background context_management conversation include instructions max_output_tokens previous_response_id prompt
    reasoning text truncation`,
    { reasoning_effort: "reasoning.effort", verbosity: "text.verbosity" },
    { response_format: ["text.format", textFormat] },
  ],
  tools: {
    extras: ["allowed_callers", "defer_loading", "output_schema"],
    isOwn: hasType,
    write: (functions, own) => [...functions.map(responsesTool), ...own],
  },
  toolChoice: { isOwn: hasType, named: (name) => ({ type: "function", name }) },
  // A stored prompt may bring its own.
  hasTools: (draft) => Boolean(draft.get("tools") ?? draft.get("prompt")),
  pairs: {
    isLoose: true,
    takesOrphans: true,
    // The model may go on while such a call runs.
    mayWait: (call) => detailsOf(call).fields?.async === true,
    accepts: (call, isRepeated) => !isRepeated && isOpenAICall(call, 64),
  },
  messages: (messages, mark) => ({ input: messages.flatMap((one) => inputItems(withNameInText(one), mark)) }),
  schema: (format) => ({ text: { format: { type: "json_schema", ...format } } }),
};

/** A result as a request for OpenAI's Responses API. */
export function toOpenAIResponses(rendered: Rendered, options: RequestOptions = {}): OpenAIResponsesRequest {
  return buildForOpenAI(OPENAI_RESPONSES, rendered, options);
}
