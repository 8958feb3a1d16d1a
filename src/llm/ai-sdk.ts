import { withoutAbsentNulls } from "../runtime/schema/absent-nulls.js";
import loadChecker from "../runtime/schema/checker.cjs";
import { libraries } from "../runtime/schema/libraries.js";
import type { StandardSchema } from "../runtime/schema/standard.js";
import { asTable } from "../shared/json-schema.js";
import { ANYTHING } from "../shared/options.js";
import { type ModelMessage, messageFields, type SystemMessage } from "./ai-sdk-messages.js";
import { claudeRules, limitCacheMarks } from "./claude.js";
import type { Appendable } from "./conversation.js";
import { ANTHROPIC_DIALECT, COMPATIBLE_DIALECT, GEMINI_DIALECT, OPENAI_DIALECT } from "./dialects.js";
import { type Draft, ownCopy } from "./draft.js";
import { OPENAI_PAIRS, ownerOf, pairRulesFor } from "./openai.js";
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
import type { FunctionTool } from "./tools.js";
import type { TurnRules } from "./turns.js";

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
  const tool = { ...described, inputSchema: { "~standard": standard } };
  return [name, strict === undefined ? tool : { ...tool, strict }];
}

const AI_SDK: Omit<Provider, "dialect"> = {
  builder: "toAISDK",
  api: "ai-sdk",
  ownOptions: { model: ANYTHING },
  fields: [
    `model maxOutputTokens temperature topP topK presencePenalty frequencyPenalty stopSequences seed
    maxRetries timeout activeTools providerOptions reasoning tools toolChoice`,
    { reasoning_effort: "reasoning" },
  ],
  tools: { write: (functions) => Object.fromEntries(functions.map(sdkTool)) },
  toolChoice: { named: (toolName) => ({ type: "tool", toolName }) },
  // Tools that run are added in code, and the SDK ignores a choice without any.
  hasTools: () => true,
};

interface ModelRules extends TurnRules {
  /** OpenAI's form, within the limits of the model's vendor. */
  readonly dialect: Dialect;
  readonly isClaude?: boolean;
}

/** The SDK passes on much that a provider refuses, so whose rules hold is read from the model's id or object. */
function rulesFor(model: unknown): ModelRules {
  const { provider = "", modelId = model } = Object(model);
  const id = typeof modelId === "string" ? modelId : "";
  const words = `${provider} ${id}`;
  const enforces = (keyword: string, value: unknown): boolean =>
    OPENAI_DIALECT.enforces(keyword, value) && ANTHROPIC_DIALECT.enforces(keyword, value);
  if (/anthropic|claude/.test(words)) {
    const dialect = { ...ANTHROPIC_DIALECT, requiresAll: true, enforces };
    return { dialect, isClaude: true, ...claudeRules(id) };
  }
  if (/gemini|^google/.test(words)) {
    const dialect = { ...COMPATIBLE_DIALECT, toolName: GEMINI_DIALECT.toolName };
    return { dialect, lateInstructions: "none" };
  }
  const owner = ownerOf(id) ?? (/^azure/.test(words) ? "openai" : provider ? "other" : undefined);
  if (owner) {
    const dialect = owner === "openai" ? OPENAI_DIALECT : COMPATIBLE_DIALECT;
    return { dialect, lateInstructions: "any", takesBlanks: true, ...pairRulesFor(owner, OPENAI_PAIRS) };
  }
  // An id that tells nothing may yet be given to any provider.
  return { dialect: { ...OPENAI_DIALECT, toolName: undefined, enforces }, lateInstructions: "after user" };
}

/** The version of the SDK's interface for models: 3 for ai 6, and 4 for ai 7. Undefined for an id. */
function versionOf(model: unknown): number | undefined {
  const { specificationVersion: version } = Object(model);
  return typeof version === "string" ? Number(version.slice(1)) : undefined;
}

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
  if (typeof given === "string") draft.body.prepareStep = prepareStep;
}

function output<Reply>(rendered: Rendered<Reply>, { name, schema }: ResponseFormat): Output<Reply> {
  return {
    name: "object",
    responseFormat: Promise.resolve({ type: "json", name, schema: ownCopy(schema) }),
    parseCompleteOutput: async ({ text }) => rendered.parse(text),
    // streamText holds text back until this gives something new, and a cut-off reply is never guessed at.
    parsePartialOutput: async ({ text }) => ({ partial: text }),
    createElementStreamTransform: () => undefined,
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
  // A call may wait for approval, and the SDK itself refuses one that waits for nothing.
  const rules = Object.assign(rulesFor(chosen), { mayWait: () => true });
  const required = given === undefined || typeof given === "function" ? ["model"] : [];
  const provider = { dialect: rules.dialect, required, ...AI_SDK };
  return buildRequest(provider, rendered, options, (draft, messages, format) => {
    draft.body.model = chosen;
    guardReasoning(draft, rendered.name);
    const hasBreakpoints = draft.get("providerOptions.openai.promptCacheOptions") !== undefined;
    draft.putMessages(messageFields(messages, { rules, version: versionOf(chosen), hasBreakpoints }));
    limitCacheMarks(draft.body, "cacheControl", (item) => asTable(item.providerOptions).anthropic);
    if (format) draft.putSchema({ output: output(rendered, format) });
    if (format?.strict === false)
      draft.put("providerOptions.openai.strictJsonSchema", false, "the strict option");
  });
}
