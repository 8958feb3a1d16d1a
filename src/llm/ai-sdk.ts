import { withoutAbsentNulls } from "../runtime/schema/absent-nulls.js";
import loadChecker from "../runtime/schema/checker.cjs";
import { libraries } from "../runtime/schema/libraries.js";
import type { StandardSchema } from "../runtime/schema/standard.js";
import { asTable } from "../shared/json-schema.js";
import type { ContentPart, Message } from "../shared/messages.js";
import { ANYTHING } from "../shared/options.js";
import {
  type Marked,
  type ModelMessage,
  modelMessages,
  type SystemMessage,
  systemMessages,
  type Target,
} from "./ai-sdk-messages.js";
import { type ModelRules, rulesFor, versionOf } from "./ai-sdk-models.js";
import { cacheControl, limitCacheMarks } from "./claude.js";
import type { Appendable } from "./conversation.js";
import { type Draft, FROM_MESSAGES, FROM_SCHEMA, ownCopy } from "./draft.js";
import { fieldsOf } from "./fields.js";
import { isInstruction } from "./native.js";
import {
  buildRequest,
  modelIn,
  type Provider,
  type Rendered,
  type RequestOptions,
  type ResponseFormat,
} from "./request.js";
import { building, SendError } from "./send-error.js";
import type { Dialect } from "./strict-schema.js";
import { toolChoice } from "./tool-choice.js";
import { withPairedCalls } from "./tool-pairs.js";
import { type FunctionTool, readTools, unlessEmpty } from "./tools.js";
import { splitInstructions, withoutBlanks } from "./turns.js";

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

function sdkTools(list: unknown, _key: string, dialect: Dialect): unknown {
  const { functions } = readTools(list, { dialect, extras: [], isOwn: () => false });
  return functions.length > 0 ? Object.fromEntries(functions.map(sdkTool)) : undefined;
}

const AI_SDK: Omit<Provider, "dialect"> = {
  builder: "toAISDK",
  api: "ai-sdk",
  ownOptions: { model: ANYTHING },
  // Tools that run are added in code, and the SDK ignores a choice without any.
  hasTools: (): boolean => true,
  fields: fieldsOf(
    `model maxOutputTokens temperature topP topK presencePenalty frequencyPenalty stopSequences seed
    maxRetries timeout activeTools providerOptions reasoning`,
    {
      reasoning_effort: "reasoning",
      tools: ["tools", sdkTools],
      tool_choice: [
        "toolChoice",
        toolChoice({ mode: (mode) => mode, named: (toolName) => ({ type: "tool", toolName }) }),
      ],
    },
  ),
};

function checkReasoning(effort: unknown, model: unknown): undefined {
  const isOld = (versionOf(model) ?? 4) < 4;
  if (typeof effort === "string" && !isOld) return;
  throw new SendError(
    isOld
      ? "it has a reasoning effort, which a model for ai 6 would ignore"
      : "its reasoning is no effort, such as high",
    "Set the provider's own option in provider_options, and name this key in the omit option.",
  );
}

/** An id does not say which major of the SDK will get it. The model that the SDK makes of it does. */
function guardReasoning(draft: Draft, prompt: string): void {
  const [effort, given] = [draft.get("reasoning"), draft.get("model")];
  if (effort === undefined) return;
  checkReasoning(effort, given);
  const prepareStep = ({ model }: { model: unknown }): undefined =>
    building(AI_SDK.builder, prompt, () => checkReasoning(effort, model));
  if (typeof given === "string") draft.replace("prepareStep", prepareStep);
}

function putMessages(draft: Draft, messages: readonly Message[], rules: ModelRules): void {
  const said = rules.refusesBlanks ? withoutBlanks(messages) : messages;
  // A call may wait for approval, and the SDK itself refuses one that waits for nothing.
  const paired = withPairedCalls(said, { ...rules.pairs, mayWait: () => true });
  const { instructions, turns } = splitInstructions(paired, rules.late);
  const hasBreakpoints = draft.get("providerOptions.openai.promptCacheOptions") !== undefined;
  const openai = hasBreakpoints && { openai: { promptCacheBreakpoint: { mode: "explicit" } } };
  const target: Target = {
    mark: (part: ContentPart | undefined): Marked =>
      part?.cache
        ? { providerOptions: { anthropic: { cacheControl: { ...cacheControl(part) } }, ...openai } }
        : {},
    isClaude: rules.isClaude,
    version: versionOf(draft.get("model")),
  };
  draft.put(
    "system",
    unlessEmpty(instructions.flatMap((message) => systemMessages(message, target))),
    FROM_MESSAGES,
  );
  draft.put("messages", modelMessages(turns, target), FROM_MESSAGES);
  // Only the template, or history that it marks as trusted, can have put one there.
  if (turns.some(isInstruction)) draft.put("allowSystemInMessages", true, FROM_MESSAGES);
  limitCacheMarks(draft.body, "cacheControl", (item) => asTable(item.providerOptions).anthropic);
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
  const id = modelIn(rendered);
  const chosen =
    typeof given !== "function"
      ? (given ?? id)
      : typeof id === "string" && Reflect.apply(given, undefined, [id]);
  const rules = rulesFor(chosen);
  return buildRequest({ ...AI_SDK, dialect: rules.dialect }, rendered, options, (draft, messages, format) => {
    if (given === undefined || typeof given === "function") draft.requireSetting("model");
    draft.replace("model", chosen);
    guardReasoning(draft, rendered.name);
    putMessages(draft, messages, rules);
    draft.put("output", format && output(rendered, format), FROM_SCHEMA);
    if (format?.strict === false)
      draft.put("providerOptions.openai.strictJsonSchema", false, "the strict option");
  });
}
