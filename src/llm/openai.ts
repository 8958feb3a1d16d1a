import type { ContentPart, ToolCall } from "../shared/messages.js";
import { COMPATIBLE_DIALECT } from "./dialects.js";
import type { Draft } from "./draft.js";
import type { Provider } from "./request.js";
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

/** A call that came from this API goes back as it is, since a gateway may have made its id. */
export const OPENAI_PAIRS: PairRules = {
  isAdjacent: true,
  accepts: (call: ToolCall): boolean => call.native !== undefined || isOpenAICall(call),
};

type Owner = "openai" | "other" | undefined;

const OWN_MODELS = /gpt(?!-oss)|codex|(?:^|[/: ])o\d/i;
const OTHER_MODELS =
  /[/:]|gpt-oss|claude|gem(?:ini|ma)|llama|qwen|qwq|stral|deepseek|kimi|glm|grok|minimax|phi-?\d/i;

/**
 * Whose a model is, to judge by its name. Other servers speak OpenAI's APIs with looser rules. A name that tells
 * nothing may be theirs, or that of a deployment on Azure.
 */
export function ownerOf(model: unknown): Owner {
  if (OWN_MODELS.test(String(model))) return "openai";
  return OTHER_MODELS.test(String(model)) ? "other" : undefined;
}

/** Only OpenAI is known to refuse a call with no result, or the reverse. Another vendor's model needs no repairs. */
export function pairRulesFor(owner: Owner, own: PairRules): PairRules {
  if (owner === "openai") return own;
  return { ...(owner ? { isLoose: true } : own), takesOrphans: true, mayWait: (): boolean => true };
}

/** What replaces OpenAI's own rules for another vendor's model. */
export const COMPATIBLE: Pick<Provider, "dialect" | "hasTools"> = {
  dialect: COMPATIBLE_DIALECT,
  hasTools: (): boolean => true,
};

/** Older models refuse breakpoints, and cache by themselves. Only those that take them have `prompt_cache_options`. */
export function cacheMarker(draft: Draft): MarkCache {
  const isWanted = draft.get("prompt_cache_options") !== undefined;
  return ({ cache }: ContentPart): Breakpoint =>
    cache && isWanted ? { prompt_cache_breakpoint: { mode: "explicit" } } : {};
}
