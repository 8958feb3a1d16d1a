import type { ContentPart, ToolCall } from "../shared/messages.js";
import type { Draft } from "./draft.js";
import type { PairRules } from "./tool-pairs.js";

/** The fields that both of OpenAI's APIs have. */
export const OPENAI_FIELDS = `model temperature top_p top_logprobs metadata moderation parallel_tool_calls
  prompt_cache_key prompt_cache_options prompt_cache_retention safety_identifier service_tier store stream_options user`;

export interface Breakpoint {
  prompt_cache_breakpoint?: { mode: "explicit" };
}

export type MarkCache = (part: ContentPart) => Breakpoint;

export interface OpenAISettings {
  model: string;
  temperature?: number;
  top_p?: number;
}

export interface NamedSchema {
  name: string;
  schema: Record<string, unknown>;
  strict: boolean;
}

/** The chat API takes ids of 40 characters, and the Responses API of 64. */
export function isOpenAICall({ id, name }: ToolCall, longestId = 40): boolean {
  return id !== "" && id.length <= longestId && /^[\w-]{1,64}$/.test(name);
}

/** A call that came from this API goes back as it is, since other servers speak it too. */
export const OPENAI_PAIRS: PairRules = {
  isAdjacent: true,
  accepts: (call: ToolCall): boolean => call.native !== undefined || isOpenAICall(call),
};

/** Older models refuse breakpoints, and cache by themselves. Only those that take them have `prompt_cache_options`. */
export function cacheMarker(draft: Draft): MarkCache {
  const isWanted = draft.get("prompt_cache_options") !== undefined;
  return ({ cache }: ContentPart): Breakpoint =>
    cache && isWanted ? { prompt_cache_breakpoint: { mode: "explicit" } } : {};
}
