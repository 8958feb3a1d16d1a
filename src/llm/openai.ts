import type { Message, ToolCall } from "../shared/messages.js";
import type { Table } from "../shared/values.js";
import { argumentsObject, type Writer } from "./conversation.js";
import { COMPATIBLE_DIALECT } from "./dialects.js";
import { ownCopy } from "./draft.js";
import { detailsOf } from "./native.js";
import { buildRequest, modelIn, type Provider, type Rendered, type RequestOptions } from "./request.js";
import { type PairRules, withPairedCalls } from "./tool-pairs.js";

/** The fields that both of OpenAI's APIs have. */
export const OPENAI_FIELDS = `model temperature top_p top_logprobs metadata moderation parallel_tool_calls
  prompt_cache_key prompt_cache_options prompt_cache_retention safety_identifier service_tier store stream_options user
  tools tool_choice`;

export interface Breakpoint {
  prompt_cache_breakpoint?: { mode: "explicit" };
}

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

/** What differs between OpenAI's two APIs. */
export interface OpenAIApi extends Provider {
  readonly pairs: PairRules;
  /** The fields of a request that hold its messages. */
  messages(messages: readonly Message[], mark: Writer["mark"], owner: Owner): Table;
  /** Those that hold its response schema. */
  schema(format: NamedSchema): Table;
}

export function buildForOpenAI<Request>(api: OpenAIApi, result: Rendered, options: RequestOptions): Request {
  const owner = ownerOf(modelIn(result));
  // Another vendor's model is exempt from OpenAI's limits on schemas and tools.
  const provider = owner === "other" ? { ...api, dialect: COMPATIBLE_DIALECT, hasTools: () => true } : api;
  return buildRequest(provider, result, options, (draft, messages, format) => {
    // Older models refuse breakpoints, and cache by themselves. Only those that take them have `prompt_cache_options`.
    const takesMarks = draft.get("prompt_cache_options") !== undefined;
    const mark = (): Breakpoint => ({ prompt_cache_breakpoint: { mode: "explicit" } });
    const paired = withPairedCalls(messages, pairRulesFor(owner, api.pairs));
    draft.putMessages(api.messages(paired, takesMarks ? mark : undefined, owner));
    if (format) draft.putSchema(api.schema(format));
  });
}

/** What a call says: JSON text, or for a custom tool, free text. */
export function callInputOf(call: ToolCall): { arguments: string } | { input: string } {
  if (detailsOf(call).form === "custom") return { input: String(argumentsObject(call).input) };
  const { arguments: given } = call;
  return { arguments: typeof given === "string" ? given : JSON.stringify(ownCopy(given)) };
}
