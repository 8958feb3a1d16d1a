import type { ContentPart, Message } from "../shared/messages.js";
import { isTable } from "../shared/values.js";
import { argumentsText, callIdOf, contentOf, plainTextOf, withNameInText } from "./conversation.js";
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
  input: InputItem[];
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

function responsesTools(list: unknown): unknown {
  const { functions, own } = readTools(list, {
    dialect: OPENAI_DIALECT,
    extras: ["allowed_callers", "defer_loading", "output_schema"],
    isOwn: hasType,
  });
  const flat = functions.map(({ about, parameters, strict = false, extras }) => ({
    type: "function",
    ...about,
    parameters,
    strict,
    ...extras,
  }));
  return unlessEmpty([...flat, ...own]);
}

const OPENAI_RESPONSES: Provider = {
  builder: "toOpenAIResponses",
  dialect: OPENAI_DIALECT,
  fields: fieldsOf(
    `${OPENAI_FIELDS} background context_management conversation include instructions max_output_tokens
    previous_response_id prompt reasoning text truncation`,
    {
      reasoning_effort: "reasoning.effort",
      verbosity: "text.verbosity",
      response_format: ["text.format", textFormat],
      tools: ["tools", responsesTools],
      tool_choice: [
        "tool_choice",
        toolChoice({ mode: (mode) => mode, named: (name) => ({ type: "function", name }), isOwn: hasType }),
      ],
    },
  ),
};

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

function inputItems(message: Message, mark: MarkCache): InputItem[] {
  const convert = (part: ContentPart): InputPart => ({
    ...(part.type === "text" ? { type: "input_text", text: part.text } : inputMedia(readMedia(part))),
    ...mark(part),
  });
  const { role, toolCalls = [] } = message;
  if (role === "tool")
    return [
      { type: "function_call_output", call_id: callIdOf(message), output: contentOf(message, convert) },
    ];
  if (role !== "assistant") return [{ role, content: contentOf(message, convert) }];
  // The API refuses input parts in the assistant's messages.
  const content = plainTextOf(message);
  const calls = toolCalls.map(
    (call): InputItem => ({
      type: "function_call",
      call_id: call.id,
      name: call.name,
      arguments: argumentsText(call),
    }),
  );
  return content === "" && calls.length > 0 ? calls : [{ role, content }, ...calls];
}

/** A result as a request for OpenAI's Responses API. */
export function toOpenAIResponses(rendered: Rendered, options: RequestOptions = {}): OpenAIResponsesRequest {
  return buildRequest(OPENAI_RESPONSES, rendered, options, (draft, format) => {
    draft.requireSetting("model");
    const mark = cacheMarker(draft);
    const input = rendered.messages.flatMap((message) => inputItems(withNameInText(message), mark));
    draft.put("input", input, FROM_MESSAGES);
    draft.put("text.format", format && { type: "json_schema", ...format }, FROM_SCHEMA);
  });
}
