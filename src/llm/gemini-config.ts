import { asList, asTable } from "../shared/json-schema.js";
import { keyId } from "../shared/names.js";
import { isTable, type Table } from "../shared/values.js";
import type { Moved } from "./config.js";
import { GEMINI_DIALECT } from "./dialects.js";
import type { Draft } from "./draft.js";
import type { Provider } from "./request.js";
import { SendError } from "./send-error.js";
import type { FunctionTool } from "./tools.js";

const OWN_TOOLS =
  /* @__PURE__ */ `functionDeclarations googleSearch googleSearchRetrieval googleMaps urlContext codeExecution
  computerUse fileSearch retrieval mcpServers enterpriseWebSearch exaAiSearch parallelAiSearch`.split(/\s+/);

/** Below these, keys are the user's own words. */
const VERBATIM = /^(?:parameters|response|headers|customConfigs)(?:JsonSchema)?$/;

/** The SDK copies only the nested keys that it knows, so one in snake case would vanish. */
function inCamelCase(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(inCamelCase);
  if (!isTable(value)) return value;
  const renamed = ([written, item]: [string, unknown]): [string, unknown] => {
    const key = written.replace(/_([a-z])/g, (_joint, letter: string) => letter.toUpperCase());
    return [key, VERBATIM.test(key) ? item : inCamelCase(item)];
  };
  return Object.fromEntries(Object.entries(value).map(renamed));
}

function inConfig(names: string): Moved {
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, [`config.${name}`, inCamelCase]]));
}

function isOwnTool(entry: Table): boolean {
  const ids = Object.keys(entry).map(keyId);
  return ids.length > 0 && ids.every((id) => OWN_TOOLS.some((name) => name.toLowerCase() === id));
}

function declaration({ about, parameters, strict }: FunctionTool): object {
  if (!strict) return { ...about, parametersJsonSchema: parameters };
  throw new SendError(
    `the tool "${about.name}" is strict, and this API has no such flag on a tool`,
    'Take it off. tool_config = { function_calling_config = { mode = "VALIDATED" } } constrains all calls.',
  );
}

/** OpenAI's `logprobs` is a switch. Gemini's is a count. */
function logprobs(value: unknown): object {
  return typeof value === "boolean" ? { responseLogprobs: value } : { logprobs: value };
}

export const GEMINI: Provider = {
  builder: "toGemini",
  api: "gemini",
  dialect: GEMINI_DIALECT,
  settingsAt: "config.",
  fields: [
    "model",
    /* @__PURE__ */ inConfig(`temperature topP topK candidateCount maxOutputTokens stopSequences presencePenalty frequencyPenalty seed
    responseLogprobs responseMimeType responseModalities mediaResolution audioTimestamp cachedContent serviceTier store
    enableEnhancedCivicAnswers safetySettings thinkingConfig toolConfig speechConfig imageConfig routingConfig
    modelSelectionConfig modelArmorConfig audioTranscriptionConfig generationOutputConfig`),
    { labels: "config.labels", responseJsonSchema: "config.responseJsonSchema" },
    { logprobs: ["config", logprobs], top_logprobs: "config.logprobs" },
    { thinking_budget: "config.thinkingConfig.thinkingBudget" },
    { reasoning_effort: ["config.thinkingConfig.thinkingLevel", (level) => String(level).toUpperCase()] },
    { tools: "config.tools", tool_choice: "config.toolConfig.functionCallingConfig" },
  ],
  tools: {
    isOwn: isOwnTool,
    write: (functions, own) => [
      ...(functions.length > 0 ? [{ functionDeclarations: functions.map(declaration) }] : []),
      ...own.map(inCamelCase),
    ],
  },
  toolChoice: {
    mode: (mode) => ({ mode: mode === "required" ? "ANY" : mode.toUpperCase() }),
    named: (name) => ({ mode: "ANY", allowedFunctionNames: [name] }),
  },
  hasTools: (draft) => asList(draft.get("config.tools")).some((tool) => asTable(tool).functionDeclarations),
};

/** The budgets that Google's own OpenAI-compatible API gives each effort. */
const BUDGETS: Table = { NONE: 0, MINIMAL: 1024, LOW: 1024, MEDIUM: 8192, HIGH: 24_576 };

/** Gemini 2.5 takes a budget and no level. Later models take either, but not both. */
export function fitThinking(draft: Draft): void {
  const { thinkingLevel, ...rest } = asTable(draft.get("config.thinkingConfig"));
  if (thinkingLevel === undefined) return;
  if (rest.thinkingBudget !== undefined)
    throw new SendError(
      "it has both a reasoning effort and a thinking budget",
      "Keep one, or name the other in the omit option.",
    );
  const model = String(draft.get("model"));
  const level = String(thinkingLevel).toUpperCase();
  const takesBudget = model.includes("gemini-2.5");
  const mayBeOff = takesBudget && !model.includes("-pro");
  if (level === "THINKING_LEVEL_UNSPECIFIED" && !takesBudget) return;
  if (!Object.hasOwn(BUDGETS, level) || (level === "NONE" && !mayBeOff)) {
    throw new SendError(
      `${model} has no reasoning effort "${level.toLowerCase()}"`,
      `Choose ${mayBeOff ? "none, " : ""}minimal, low, medium or high.`,
    );
  }
  const thinkingConfig = { ...rest, thinkingBudget: BUDGETS[level] };
  if (takesBudget) draft.body.config = { ...asTable(draft.body.config), thinkingConfig };
}
