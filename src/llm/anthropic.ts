import type { ContentPart, Message, TextPart } from "../shared/messages.js";
import { textOfBase64 } from "./bytes.js";
import {
  argumentsObject,
  callIdOf,
  contentOf,
  groupResults,
  partsOf,
  splitInstructions,
  textPartsOf,
} from "./conversation.js";
import { ANTHROPIC_DIALECT } from "./dialects.js";
import { FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { boolean, fieldsOf } from "./fields.js";
import { isImage, type Media, readMedia, unsupportedMedia } from "./media.js";
import { buildRequest, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { hasType, toolChoice } from "./tool-choice.js";
import { readTools, unlessEmpty } from "./tools.js";

const IMAGE_TYPES = ["image/jpeg", "image/png", "image/gif", "image/webp"] as const;

interface Cached {
  cache_control?: { type: "ephemeral" };
}

type TextBlock = { type: "text"; text: string } & Cached;
type Linked = { type: "url"; url: string } | { type: "file"; file_id: string };
type Inline<Type, MediaType> = { type: Type; media_type: MediaType; data: string };

type MediaBlock =
  | { type: "image"; source: Linked | Inline<"base64", (typeof IMAGE_TYPES)[number]> }
  | { type: "document"; source: Linked | Inline<"base64", "application/pdf"> | Inline<"text", "text/plain"> };

type Block = TextBlock | (MediaBlock & Cached);
type CallBlock = { type: "tool_use"; id: string; name: string; input: Record<string, unknown> };
type ResultBlock = { type: "tool_result"; tool_use_id: string; content: string | Block[] } & Cached;

type Turn =
  | { role: "user"; content: string | (Block | ResultBlock)[] }
  | { role: "assistant"; content: string | (TextBlock | CallBlock)[] }
  | { role: "system"; content: string | TextBlock[] };

/** The argument of `anthropic.messages.create`. It also holds the other mapped config keys. */
export interface AnthropicRequest {
  model: string;
  max_tokens: number;
  system?: TextBlock[];
  messages: Turn[];
  tools?: {
    name: string;
    description?: string;
    input_schema: { type: "object"; [keyword: string]: unknown };
    strict?: boolean;
  }[];
  output_config?: { format?: { type: "json_schema"; schema: Record<string, unknown> } };
}

function anthropicTools(list: unknown): unknown {
  const { functions, own } = readTools(list, {
    dialect: ANTHROPIC_DIALECT,
    extras: ["allowed_callers", "cache_control", "defer_loading", "eager_input_streaming", "input_examples"],
    isOwn: hasType,
  });
  const declared = functions.map(({ about, parameters, strict, extras }) => ({
    ...about,
    input_schema: parameters,
    ...(strict !== undefined && { strict }),
    ...extras,
  }));
  return unlessEmpty([...declared, ...own]);
}

const ANTHROPIC: Provider = {
  builder: "toAnthropic",
  dialect: ANTHROPIC_DIALECT,
  fields: fieldsOf(
    `model max_tokens temperature top_p top_k stop_sequences cache_control container diagnostics inference_geo
    metadata output_config service_tier speed thinking user_profile_id workspace_id`,
    {
      reasoning_effort: "output_config.effort",
      user: "metadata.user_id",
      tools: ["tools", anthropicTools],
      tool_choice: [
        "tool_choice",
        toolChoice({
          mode: (mode) => ({ type: mode === "required" ? "any" : mode }),
          named: (name) => ({ type: "tool", name }),
          isOwn: hasType,
        }),
      ],
      parallel_tool_calls: [
        "tool_choice.disable_parallel_tool_use",
        (value: unknown, key: string): unknown => (boolean(value, key) ? undefined : true),
      ],
    },
  ),
};

function mediaBlock(media: Media): MediaBlock {
  const type = isImage(media) ? "image" : "document";
  if (media.at === "upload") return { type, source: { type: "file", file_id: media.id } };
  const isPdf = media.mimeType === "application/pdf";
  if (media.at === "url" && (isPdf || type === "image"))
    return { type, source: { type: "url", url: media.url } };
  if (media.at === "inline") {
    const { mimeType, base64: data } = media;
    const imageType = IMAGE_TYPES.find((known) => known === mimeType);
    if (imageType) return { type: "image", source: { type: "base64", media_type: imageType, data } };
    if (isPdf) return { type: "document", source: { type: "base64", media_type: "application/pdf", data } };
    // Text in another encoding would arrive garbled.
    const text = /^text\/|^application\/json$/.test(mimeType) ? textOfBase64(data) : undefined;
    if (text !== undefined)
      return { type: "document", source: { type: "text", media_type: "text/plain", data: text } };
  }
  throw unsupportedMedia(media, "It takes JPEG, PNG, GIF, WebP and PDF, and UTF-8 text in a data: URL.");
}

function cached(isMarked: boolean | undefined): Cached {
  return isMarked ? { cache_control: { type: "ephemeral" } } : {};
}

function textBlock({ text, cache }: TextPart): TextBlock {
  return { type: "text", text, ...cached(cache) };
}

function block(part: ContentPart): Block {
  return part.type === "text" ? textBlock(part) : { ...mediaBlock(readMedia(part)), ...cached(part.cache) };
}

/** A mark goes on the result as a whole, not on a block inside it. */
function resultBlock(message: Message): ResultBlock {
  return {
    type: "tool_result",
    tool_use_id: callIdOf(message),
    content: contentOf(message, ({ cache: _cache, ...part }) => block(part)),
    ...cached(partsOf(message).some(({ cache }) => cache)),
  };
}

function turn(message: Message | Message[]): Turn {
  if (Array.isArray(message)) return { role: "user", content: message.map(resultBlock) };
  const { role, content, toolCalls = [] } = message;
  if (role === "user") return { role, content: contentOf(message, block) };
  const blocks = textPartsOf(message).map(textBlock);
  const said = typeof content === "string" ? content : blocks;
  if (role !== "assistant") return { role: "system", content: said };
  const calls = toolCalls.map(
    (call): CallBlock => ({ type: "tool_use", id: call.id, name: call.name, input: argumentsObject(call) }),
  );
  // Models often put a line break before a call, and the API refuses a blank block.
  return { role, content: calls.length > 0 ? [...blocks.filter(({ text }) => text.trim()), ...calls] : said };
}

/** A result as a request for Anthropic's Messages API. */
export function toAnthropic(rendered: Rendered, options: RequestOptions = {}): AnthropicRequest {
  return buildRequest(ANTHROPIC, rendered, options, (draft, format) => {
    draft.requireSetting("model");
    draft.requireSetting("max_tokens");
    if (draft.get("tool_choice") && !draft.get("tool_choice.type"))
      draft.put("tool_choice.type", "auto", "the default");
    // With no calls at all, this choice has no field for parallel ones.
    if (draft.get("tool_choice.type") === "none") draft.replace("tool_choice", { type: "none" });
    const { instructions, turns } = splitInstructions(rendered.messages);
    draft.put("system", unlessEmpty(instructions.flatMap(textPartsOf).map(textBlock)), FROM_MESSAGES);
    draft.put("messages", groupResults(turns).map(turn), FROM_MESSAGES);
    draft.put("output_config.format", format && { type: "json_schema", schema: format.schema }, FROM_SCHEMA);
  });
}
