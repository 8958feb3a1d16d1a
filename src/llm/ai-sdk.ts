import { withoutAbsentNulls } from "../runtime/schema/absent-nulls.js";
import loadChecker from "../runtime/schema/checker.cjs";
import { libraries } from "../runtime/schema/libraries.js";
import type { StandardSchema } from "../runtime/schema/standard.js";
import { ANYTHING } from "../shared/options.js";
import {
  type MarkCache,
  type Marked,
  type ModelMessage,
  modelMessages,
  type SystemMessage,
  systemMessages,
} from "./ai-sdk-messages.js";
import { isInstruction, splitInstructions } from "./conversation.js";
import { OPENAI_DIALECT } from "./dialects.js";
import { type Draft, FROM_MESSAGES, FROM_SCHEMA, ownCopy } from "./draft.js";
import { fieldsOf } from "./fields.js";
import {
  buildRequest,
  type Provider,
  type Rendered,
  type RequestOptions,
  type ResponseFormat,
} from "./request.js";
import { toolChoice } from "./tool-choice.js";
import { type FunctionTool, readTools, unlessEmpty } from "./tools.js";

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
  messages: ModelMessage[];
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

function sdkTools(list: unknown): unknown {
  const { functions } = readTools(list, { dialect: OPENAI_DIALECT, extras: [], isOwn: () => false });
  return functions.length > 0 ? Object.fromEntries(functions.map(sdkTool)) : undefined;
}

/** Which provider will be called is not known here, so the schema takes the strictest form. */
const AI_SDK: Provider = {
  builder: "toAISDK",
  dialect: OPENAI_DIALECT,
  ownOptions: { model: ANYTHING },
  fields: fieldsOf(
    `model maxOutputTokens temperature topP topK presencePenalty frequencyPenalty stopSequences seed
    maxRetries timeout activeTools providerOptions`,
    {
      tools: ["tools", sdkTools],
      tool_choice: [
        "toolChoice",
        toolChoice({ mode: (mode) => mode, named: (toolName) => ({ type: "tool", toolName }) }),
      ],
    },
  ),
};

function cacheMarker(draft: Draft): MarkCache {
  const hasBreakpoints = draft.get("providerOptions.openai.promptCacheOptions") !== undefined;
  const providerOptions = {
    anthropic: { cacheControl: { type: "ephemeral" } },
    ...(hasBreakpoints && { openai: { promptCacheBreakpoint: { mode: "explicit" } } }),
  };
  return (isMarked: boolean | undefined): Marked => (isMarked ? { providerOptions } : {});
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
  return buildRequest(AI_SDK, rendered, options, (draft, format) => {
    const { model } = options;
    if (model === undefined || typeof model === "function") draft.requireSetting("model");
    if (model !== undefined)
      draft.replace(
        "model",
        typeof model === "function" ? Reflect.apply(model, undefined, [draft.get("model")]) : model,
      );
    const mark = cacheMarker(draft);
    const { instructions, turns } = splitInstructions(rendered.messages);
    const system = instructions.flatMap((message) => systemMessages(message, mark));
    const messages = turns.flatMap((message) => modelMessages(message, turns, mark));
    draft.put("system", unlessEmpty(system), FROM_MESSAGES);
    draft.put("messages", messages, FROM_MESSAGES);
    // Only the template, or history that it marks as trusted, can have put one there.
    if (turns.some(isInstruction)) draft.put("allowSystemInMessages", true, FROM_MESSAGES);
    draft.put("output", format && output(rendered, format), FROM_SCHEMA);
    if (format?.strict === false)
      draft.put("providerOptions.openai.strictJsonSchema", false, "the strict option");
  });
}
