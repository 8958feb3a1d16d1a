import type { ContentPart, Message, ToolCall } from "../shared/messages.js";
import { isTable } from "../shared/values.js";
import {
  type Appendable,
  argumentsText,
  blocksOf,
  callIdOf,
  contentOf,
  customInputOf,
  partsOf,
  plainTextOf,
  textOnly,
  withNameInText,
} from "./conversation.js";
import { OPENAI_DIALECT } from "./dialects.js";
import { type Draft, FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { fieldsOf } from "./fields.js";
import { dataUrl, fileName, isImage, type Media, readMedia, unsupportedMedia } from "./media.js";
import { arranged, detailsOf, ownBlocksOf, withFields } from "./native.js";
import {
  type Breakpoint,
  COMPATIBLE,
  cacheMarker,
  isOpenAICall,
  type MarkCache,
  type NamedSchema,
  OPENAI_FIELDS,
  type OpenAISettings,
  ownerOf,
  pairRulesFor,
} from "./openai.js";
import { buildRequest, modelIn, type Provider, type Rendered, type RequestOptions } from "./request.js";
import type { Dialect } from "./strict-schema.js";
import { hasType, toolChoice } from "./tool-choice.js";
import { isAsync, type PairRules, withPairedCalls } from "./tool-pairs.js";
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

function responsesTools(list: unknown, _key: string, dialect: Dialect): unknown {
  const { functions, own } = readTools(list, {
    dialect,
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
  api: "openai-responses",
  // A stored prompt may bring its own.
  hasTools: (draft: Draft): boolean => Boolean(draft.get("tools") ?? draft.get("prompt")),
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

const PAIRS: PairRules = {
  isLoose: true,
  takesOrphans: true,
  mayWait: isAsync,
  accepts: (call: ToolCall, isRepeated: boolean): boolean => !isRepeated && isOpenAICall(call, 64),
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

function callItem(call: ToolCall): object {
  const input = customInputOf(call);
  const about = { call_id: call.id, name: call.name };
  const written =
    input === undefined
      ? { type: "function_call", ...about, arguments: argumentsText(call) }
      : { type: "custom_tool_call", ...about, input };
  return withFields(written, detailsOf(call).fields);
}

function assistantItems(message: Message): object[] {
  const { native, toolCalls = [], ...said } = message;
  const { fields } = detailsOf(message);
  // The API refuses input parts here.
  const part = (one: ContentPart): object => ({
    type: "output_text",
    text: textOnly(one, message).text,
    annotations: [],
  });
  const content = partsOf(message).some((one) => one.native)
    ? blocksOf(said, { part })
    : plainTextOf(message);
  const isSilent = content === "" && !fields && (toolCalls.length > 0 || native?.blocks);
  const item = isSilent ? undefined : withFields({ role: "assistant", content }, fields);
  return arranged(message, [item], toolCalls.map(callItem));
}

function inputItems(message: Message, mark: MarkCache): object[] {
  const { role } = message;
  const { form, fields } = detailsOf(message);
  if (role === "assistant") return assistantItems(message);
  if (form === "items" && role === "developer") return ownBlocksOf(message);
  const part = (one: ContentPart): InputPart =>
    one.type === "text" ? { type: "input_text", text: one.text } : inputMedia(readMedia(one));
  const content = contentOf(message, { part, mark });
  if (role !== "tool") return [withFields({ role, content }, fields)];
  const type = form === "custom" ? "custom_tool_call_output" : "function_call_output";
  return [withFields({ type, call_id: callIdOf(message), output: content }, fields)];
}

/** A result as a request for OpenAI's Responses API. */
export function toOpenAIResponses(rendered: Rendered, options: RequestOptions = {}): OpenAIResponsesRequest {
  const owner = ownerOf(modelIn(rendered));
  const provider = owner === "other" ? { ...OPENAI_RESPONSES, ...COMPATIBLE } : OPENAI_RESPONSES;
  return buildRequest(provider, rendered, options, (draft, messages, format) => {
    draft.requireSetting("model");
    const mark = cacheMarker(draft);
    const paired = withPairedCalls(messages, pairRulesFor(owner, PAIRS));
    const input = paired.flatMap((message) => inputItems(withNameInText(message), mark));
    draft.put("input", input, FROM_MESSAGES);
    draft.put("text.format", format && { type: "json_schema", ...format }, FROM_SCHEMA);
  });
}
