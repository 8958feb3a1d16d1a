import {
  type ContentPart,
  isInstruction,
  type Message,
  type ToolCall,
  textOfMessage,
} from "../shared/messages.js";
import type { Table } from "../shared/values.js";
import { type CacheControl, cacheControl, claudeRules, limitCacheMarks, withoutBlankText } from "./claude.js";
import { boolean } from "./config.js";
import { type Appendable, argumentsObject, blocksOf, lastMarkedPart, type Run } from "./conversation.js";
import { ANTHROPIC_DIALECT } from "./dialects.js";
import { isImage, type Media, textOfMedia, unsupportedMedia } from "./media.js";
import { detailsOf, withFields } from "./native.js";
import { buildRequest, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { type FunctionTool, hasType } from "./tools.js";
import { isSameUserTurn, splitTurns } from "./turns.js";

const IMAGE_TYPES = ["image/jpeg", "image/png", "image/gif", "image/webp"] as const;

interface Cached {
  cache_control?: CacheControl;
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
  messages: Appendable<Turn>;
  tools?: {
    name: string;
    description?: string;
    input_schema: { type: "object"; [keyword: string]: unknown };
    strict?: boolean;
  }[];
  output_config?: { format?: { type: "json_schema"; schema: Record<string, unknown> } };
}

function anthropicTool({ about, parameters, strict, extras }: FunctionTool): object {
  return { ...about, input_schema: parameters, ...(strict !== undefined && { strict }), ...extras };
}

const ANTHROPIC: Provider = {
  builder: "toAnthropic",
  api: "anthropic",
  dialect: ANTHROPIC_DIALECT,
  required: ["model", "max_tokens"],
  fields: [
    `model max_tokens temperature top_p top_k stop_sequences cache_control container diagnostics inference_geo
    metadata output_config service_tier speed thinking user_profile_id workspace_id tools tool_choice`,
    { reasoning_effort: "output_config.effort", user: "metadata.user_id" },
    {
      parallel_tool_calls: [
        "tool_choice.disable_parallel_tool_use",
        (...given) => (boolean(...given) ? undefined : true),
      ],
    },
  ],
  tools: {
    extras: ["allowed_callers", "cache_control", "defer_loading", "eager_input_streaming", "input_examples"],
    isOwn: hasType,
    write: (functions, own) => [...functions.map(anthropicTool), ...own],
  },
  toolChoice: {
    isOwn: hasType,
    mode: (mode) => ({ type: mode === "required" ? "any" : mode }),
    named: (name) => ({ type: "tool", name }),
  },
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
  }
  const data = textOfMedia(media);
  if (data !== undefined)
    return { type: "document", source: { type: "text", media_type: "text/plain", data } };
  throw unsupportedMedia(media, "It takes JPEG, PNG, GIF, WebP and PDF, and UTF-8 text in a data: URL.");
}

function cached(part: ContentPart | undefined): Cached {
  return part?.cache ? { cache_control: cacheControl(part) } : {};
}

function callBlock(call: ToolCall): CallBlock {
  return { type: "tool_use", id: call.id, name: call.name, input: argumentsObject(call) };
}

function contentBlocks(message: Message): Table[] {
  const blocks = blocksOf(message, {
    media: message.role === "user" || message.role === "tool" ? mediaBlock : undefined,
    // A mark goes on a result as a whole, not on a block inside it.
    mark: message.role === "tool" ? undefined : cached,
    call: callBlock,
  });
  return withoutBlankText(blocks);
}

function resultBlock(message: Message): Table {
  const { form, fields } = detailsOf(message);
  const isText =
    form === "string" || form === "absent" || (typeof message.content === "string" && form !== "list");
  const said = isText ? textOfMessage(message) : contentBlocks(message);
  const isBlank = (typeof said === "string" ? said.trim() : said).length === 0;
  // `status` says the same, and may not stand beside it.
  const isError = message.isError && !fields?.status;
  // An error with no content is refused.
  const blank = isError ? { content: "Error" } : form !== "absent" && { content: isText ? "" : [] };
  const written = {
    type: "tool_result",
    tool_use_id: message.toolCallId,
    ...(isBlank ? blank : { content: said }),
    ...(isError && { is_error: true }),
    ...cached(lastMarkedPart(message)),
  };
  return withFields(written, fields);
}

function turn(run: Run<Message>, isLast: boolean): object {
  const [first] = run;
  const { content, toolCalls, native } = first;
  const role = isInstruction(first) ? "system" : first.role === "tool" ? "user" : first.role;
  // A reply for the model to continue may not end in white space.
  const trims = isLast && role === "assistant";
  const isPlain = run.length === 1 && first.role !== "tool" && !toolCalls?.length && !native;
  if (isPlain && typeof content === "string") return { role, content: trims ? content.trimEnd() : content };
  const blocks = run.flatMap<Table>((one) => (one.role === "tool" ? resultBlock(one) : contentBlocks(one)));
  const last = blocks.at(-1);
  if (trims && last && "text" in last)
    blocks[blocks.length - 1] = { ...last, text: String(last.text).trimEnd() };
  return withFields({ role, content: blocks }, role === "system" ? native?.fields : undefined);
}

function belongTogether(earlier: Message, later: Message): boolean {
  return isSameUserTurn(earlier, later) || [earlier, later].every((one) => isInstruction(one) && !one.native);
}

/** A result as a request for Anthropic's Messages API. */
export function toAnthropic(rendered: Rendered, options: RequestOptions = {}): AnthropicRequest {
  return buildRequest(ANTHROPIC, rendered, options, (draft, messages, format) => {
    if (draft.get("tool_choice") && !draft.get("tool_choice.type"))
      draft.put("tool_choice.type", "auto", "the default");
    // With no calls at all, this choice has no field for parallel ones.
    if (draft.get("tool_choice.type") === "none") draft.body.tool_choice = { type: "none" };
    const rules = claudeRules(String(draft.get("model")));
    const { instructions, turns } = splitTurns(messages, rules, belongTogether);
    const system = instructions.flatMap(contentBlocks);
    const written = turns.map((run) => turn(run, run === turns.at(-1)));
    draft.putMessages({ ...(system.length > 0 && { system }), messages: written });
    if (format)
      draft.putSchema({ output_config: { format: { type: "json_schema", schema: format.schema } } });
    limitCacheMarks(draft.body, "cache_control", (item) => item);
  });
}
