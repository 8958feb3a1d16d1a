import { withoutAbsentNulls } from "../runtime/schema/absent-nulls.js";
import loadChecker from "../runtime/schema/checker.cjs";
import { libraries } from "../runtime/schema/libraries.js";
import type { StandardSchema } from "../runtime/schema/standard.js";
import { remember } from "../shared/memo.js";
import type { ContentPart, Message } from "../shared/messages.js";
import { keyId } from "../shared/names.js";
import { ANYTHING } from "../shared/options.js";
import { dialectFor, type Vendor } from "./ai-sdk-dialects.js";
import {
  type Marked,
  type ModelMessage,
  modelMessages,
  type SystemMessage,
  systemMessages,
  type Target,
} from "./ai-sdk-messages.js";
import { CLAUDE_PAIRS, cacheControl, lateInstructionsOf, limitCacheMarks } from "./claude.js";
import type { Appendable } from "./conversation.js";
import { type Draft, FROM_MESSAGES, FROM_SCHEMA, ownCopy } from "./draft.js";
import { fieldsOf } from "./fields.js";
import { isInstruction, valueAt } from "./native.js";
import { OPENAI_PAIRS } from "./openai.js";
import {
  buildRequest,
  type Provider,
  type Rendered,
  type RequestOptions,
  type ResponseFormat,
} from "./request.js";
import { SendError } from "./send-error.js";
import type { Dialect } from "./strict-schema.js";
import { toolChoice } from "./tool-choice.js";
import { type PairRules, withPairedCalls } from "./tool-pairs.js";
import { type FunctionTool, readTools, unlessEmpty } from "./tools.js";
import { type LateInstructions, splitInstructions, withoutBlanks } from "./turns.js";

export interface AISDKOptions<Model> extends RequestOptions {
  /** A provider, such as `openai`, which is called with `config.model`; or the model itself. Default: `config.model`. */
  readonly model?: ((id: string) => Model) | Model;
}

interface Tool {
  description?: string;
  inputSchema: StandardSchema;
  strict?: boolean;
}

/** The SDK's `Output` interface. */
interface Output<Reply> {
  name: string;
  responseFormat: Promise<{ type: "json"; name: string; schema: object }>;
  parseCompleteOutput(reply: { text: string }): Promise<Reply>;
  parsePartialOutput(reply: { text: string }): Promise<{ partial: string }>;
  createElementStreamTransform(): undefined;
}

/** The argument of `generateText` and `streamText`. It also holds the other mapped config keys. */
export interface AISDKRequest<Reply = unknown, Model = string> {
  model: Model;
  system?: SystemMessage[];
  messages: Appendable<ModelMessage>;
  temperature?: number;
  maxOutputTokens?: number;
  tools?: Record<string, Tool>;
  output?: Output<Reply>;
}

function sdkTool({ about, schema, parameters, strict }: FunctionTool): [string, Tool] {
  const { name, ...described } = about;
  // No other builder checks values, so only an app that uses this one carries the checker.
  libraries.jsonSchema ??= loadChecker;
  // The SDK writes to the schema that it gets.
  const json = (): object => ownCopy(parameters);
  const standard = {
    version: 1,
    vendor: "promptconf",
    validate: (value: unknown): ReturnType<FunctionTool["schema"]["check"]> =>
      schema.check(withoutAbsentNulls(value, schema.jsonSchema)),
    jsonSchema: { input: json, output: json },
  } as const;
  return [
    name,
    { ...described, inputSchema: { "~standard": standard }, ...(strict !== undefined && { strict }) },
  ];
}

function sdkTools(list: unknown, dialect: Dialect): unknown {
  const { functions } = readTools(list, { dialect, extras: [], isOwn: () => false });
  return functions.length > 0 ? Object.fromEntries(functions.map(sdkTool)) : undefined;
}

/** What is known of the model: an id, or a provider's object for it. */
interface KnownModel {
  readonly id: string;
  readonly vendor: Vendor;
  /** The version of the SDK's interface for models: 3 for ai 6, and 4 for ai 7. Unknown for an id. */
  readonly version: number | undefined;
}

/** The SDK passes on much that a provider refuses, so the builder has to know whose rules hold. */
function modelOf(given: unknown): KnownModel {
  const { provider = "", modelId = given, specificationVersion: version } = Object(given);
  const words = `${provider} ${typeof modelId === "string" ? modelId : ""}`;
  const signs = { anthropic: /anthropic|claude/, google: /gemini|^google/, openai: /openai|gpt|^azure/ };
  // Most other providers follow OpenAI's rules. An id alone may yet be given to any.
  const [vendor = provider ? "openai" : "unknown"] =
    Object.entries(signs).find(([, sign]) => sign.test(words)) ?? [];
  return {
    id: words,
    vendor: vendor as Vendor,
    version: typeof version === "string" ? Number(version.slice(1)) : undefined,
  };
}

const providers = new Map<Vendor, Provider>();

function providerFor(vendor: Vendor): Provider {
  const dialect = dialectFor(vendor);
  return {
    builder: "toAISDK",
    api: "ai-sdk",
    dialect,
    ownOptions: { model: ANYTHING },
    // Tools that run are added in code, and the SDK ignores a choice without any.
    hasTools: (): boolean => true,
    fields: fieldsOf(
      `model maxOutputTokens temperature topP topK presencePenalty frequencyPenalty stopSequences seed
      maxRetries timeout activeTools providerOptions reasoning`,
      {
        reasoning_effort: "reasoning",
        tools: ["tools", (list: unknown): unknown => sdkTools(list, dialect)],
        tool_choice: [
          "toolChoice",
          toolChoice({ mode: (mode) => mode, named: (toolName) => ({ type: "tool", toolName }) }),
        ],
      },
    ),
  };
}

function checkReasoning(effort: unknown, { version = 4 }: KnownModel): void {
  if (effort === undefined || (typeof effort === "string" && version >= 4)) return;
  throw new SendError(
    version < 4
      ? "it has a reasoning effort, which a model for ai 6 would ignore"
      : "its reasoning is no effort, such as high",
    "Set the provider's own option in provider_options, and name this key in the omit option.",
  );
}

function targetOf(draft: Draft, { vendor, version = 3 }: KnownModel): Target {
  const hasBreakpoints = draft.get("providerOptions.openai.promptCacheOptions") !== undefined;
  const openai = hasBreakpoints && { openai: { promptCacheBreakpoint: { mode: "explicit" } } };
  return {
    mark: (part: ContentPart | undefined): Marked =>
      part?.cache
        ? { providerOptions: { anthropic: { cacheControl: { ...cacheControl(part) } }, ...openai } }
        : {},
    isClaude: vendor === "anthropic",
    hasTaggedFiles: version >= 4,
  };
}

function rulesOf({ vendor, id }: KnownModel): [PairRules, LateInstructions] {
  if (vendor === "anthropic") return [CLAUDE_PAIRS, lateInstructionsOf(id)];
  if (vendor === "openai") return [OPENAI_PAIRS, "any"];
  return [{}, vendor === "google" ? "none" : "after user"];
}

function putMessages(draft: Draft, messages: readonly Message[], model: KnownModel): void {
  const [pairs, late] = rulesOf(model);
  const said = model.vendor === "openai" ? messages : withoutBlanks(messages);
  // A call may wait for approval, and the SDK itself refuses one that waits for nothing.
  const paired = withPairedCalls(said, { ...pairs, mayWait: () => true });
  const { instructions, turns } = splitInstructions(paired, late);
  const target = targetOf(draft, model);
  draft.put(
    "system",
    unlessEmpty(instructions.flatMap((message) => systemMessages(message, target))),
    FROM_MESSAGES,
  );
  draft.put("messages", modelMessages(turns, target), FROM_MESSAGES);
  // Only the template, or history that it marks as trusted, can have put one there.
  if (turns.some(isInstruction)) draft.put("allowSystemInMessages", true, FROM_MESSAGES);
  limitCacheMarks(draft.body, "cacheControl", (item) => valueAt(item, "providerOptions.anthropic"));
}

function output<Reply>(rendered: Rendered<Reply>, { name, schema }: ResponseFormat): Output<Reply> {
  return {
    name: "object",
    responseFormat: Promise.resolve({ type: "json", name, schema: ownCopy(schema) }),
    parseCompleteOutput: async ({ text }: { text: string }): Promise<Reply> => rendered.parse(text),
    // streamText holds text back until this gives something new, and a cut-off reply is never guessed at.
    parsePartialOutput: async ({ text }: { text: string }): Promise<{ partial: string }> => ({
      partial: text,
    }),
    createElementStreamTransform: (): undefined => undefined,
  };
}

/** A result as the argument of the AI SDK's `generateText` or `streamText`. */
export function toAISDK<Reply, Model = string>(
  rendered: Rendered<Reply>,
  options: AISDKOptions<Model> = {},
): AISDKRequest<Reply, Model> {
  // The model is needed first. Whatever is wrong with the arguments, `buildRequest` says.
  const given = options?.model;
  const [, id] = Object.entries(rendered?.config ?? {}).find(([key]) => keyId(key) === "model") ?? [];
  const chosen =
    typeof given !== "function"
      ? (given ?? id)
      : typeof id === "string" && Reflect.apply(given, undefined, [id]);
  const model = modelOf(chosen);
  const provider = remember(providers, model.vendor, providerFor);
  return buildRequest(provider, rendered, options, (draft, messages, format) => {
    if (given === undefined || typeof given === "function") draft.requireSetting("model");
    draft.replace("model", chosen);
    checkReasoning(draft.get("reasoning"), model);
    putMessages(draft, messages, model);
    draft.put("output", format && output(rendered, format), FROM_SCHEMA);
    if (format?.strict === false)
      draft.put("providerOptions.openai.strictJsonSchema", false, "the strict option");
  });
}
