import { type ContentPart, type Message, type ToolCall, textOfMessage } from "../shared/messages.js";
import {
  type CacheControl,
  CLAUDE_PAIRS,
  cacheControl,
  lateInstructionsOf,
  limitCacheMarks,
  withoutBlankText,
} from "./claude.js";
import {
  type Appendable,
  argumentsObject,
  blocksOf,
  callIdOf,
  isSameUserTurn,
  lastMarkedPart,
  runsOf,
  textOnly,
} from "./conversation.js";
import { ANTHROPIC_DIALECT } from "./dialects.js";
import { FROM_MESSAGES, FROM_SCHEMA } from "./draft.js";
import { boolean, fieldsOf } from "./fields.js";
import { isImage, type Media, readMedia, textOfMedia, unsupportedMedia } from "./media.js";
import { detailsOf, isInstruction, withFields } from "./native.js";
import { buildRequest, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { hasType, toolChoice } from "./tool-choice.js";
import { withPairedCalls } from "./tool-pairs.js";
import { readTools, unlessEmpty } from "./tools.js";
import { splitInstructions, withoutBlanks } from "./turns.js";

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
  api: "anthropic",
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

function contentBlocks(message: Message): (Block | CallBlock)[] {
  const takesMedia = message.role === "user" || message.role === "tool";
  const part = (one: ContentPart): Block =>
    takesMedia && one.type === "media"
      ? mediaBlock(readMedia(one))
      : { type: "text", text: textOnly(one, message).text };
  // A mark goes on a result as a whole, not on a block inside it.
  const mark = message.role === "tool" ? undefined : cached;
  return withoutBlankText(blocksOf<Block | CallBlock>(message, { part, mark, call: callBlock }));
}

function resultBlock(message: Message): object {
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
    tool_use_id: callIdOf(message),
    ...(isBlank ? blank : { content: said }),
    ...(isError && { is_error: true }),
    ...cached(lastMarkedPart(message)),
  };
  return withFields(written, fields);
}

function turn([first, ...others]: [Message, ...Message[]], isLast: boolean): object {
  const role = isInstruction(first) ? "system" : first.role === "tool" ? "user" : first.role;
  const { content: given, toolCalls, native } = first;
  const isText =
    typeof given === "string" &&
    first.role !== "tool" &&
    !toolCalls?.length &&
    !native &&
    others.length === 0;
  // A reply for the model to continue may not end in white space.
  const trims = isLast && role === "assistant";
  if (isText) return { role, content: trims ? given.trimEnd() : given };
  const blocks = [first, ...others].flatMap((one) =>
    one.role === "tool" ? resultBlock(one) : contentBlocks(one),
  );
  const last = blocks.at(-1);
  if (trims && last && "text" in last)
    blocks[blocks.length - 1] = { ...last, text: String(last.text).trimEnd() };
  return role === "system"
    ? withFields({ role, content: blocks }, detailsOf(first).fields)
    : { role, content: blocks };
}

function belongTogether(earlier: Message, later: Message): boolean {
  return isSameUserTurn(earlier, later) || [earlier, later].every((one) => isInstruction(one) && !one.native);
}

/** A result as a request for Anthropic's Messages API. */
export function toAnthropic(rendered: Rendered, options: RequestOptions = {}): AnthropicRequest {
  return buildRequest(ANTHROPIC, rendered, options, (draft, messages, format) => {
    draft.requireSetting("model");
    draft.requireSetting("max_tokens");
    if (draft.get("tool_choice") && !draft.get("tool_choice.type"))
      draft.put("tool_choice.type", "auto", "the default");
    // With no calls at all, this choice has no field for parallel ones.
    if (draft.get("tool_choice.type") === "none") draft.replace("tool_choice", { type: "none" });
    const paired = withPairedCalls(withoutBlanks(messages), CLAUDE_PAIRS);
    const { instructions, turns } = splitInstructions(paired, lateInstructionsOf(String(draft.get("model"))));
    const runs = runsOf(turns, belongTogether);
    draft.put("system", unlessEmpty(instructions.flatMap(contentBlocks)), FROM_MESSAGES);
    draft.put(
      "messages",
      runs.map((run, index) => turn(run, index === runs.length - 1)),
      FROM_MESSAGES,
    );
    draft.put("output_config.format", format && { type: "json_schema", schema: format.schema }, FROM_SCHEMA);
    limitCacheMarks(draft.body, "cache_control", (item) => item);
  });
}
