import { randomUUID } from "node:crypto";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "../../llm/index.js";
import type { Rendered, RequestOptions } from "../../llm/request.js";
import type { StandardSchema } from "../../runtime/schema/standard.js";
import { diagnosticOf, PromptError } from "../../shared/errors.js";
import { type Mask, shownError } from "./masking.js";
import type { Output, Sdk } from "./protocol.js";

const BUILDERS = {
  openai: toOpenAIChat,
  responses: toOpenAIResponses,
  anthropic: toAnthropic,
  gemini: toGemini,
};

/** The AI SDK takes schemas as objects of its own, so they are written as the calls that make those. */
async function forAISDK(rendered: Rendered, options: RequestOptions): Promise<string> {
  const { tools, output, ...rest } = toAISDK(rendered, options);
  const mark = randomUUID();
  const calls: string[] = [];
  const code = (text: string): string => `${mark}${calls.push(text) - 1}`;
  const toolOf = ([name, tool]: [string, { inputSchema: StandardSchema }]): [string, object] => {
    const { jsonSchema } = tool.inputSchema["~standard"] as { jsonSchema?: { input(): object } };
    return [name, { ...tool, inputSchema: code(`jsonSchema(${JSON.stringify(jsonSchema?.input())})`) }];
  };
  const format = await output?.responseFormat;
  const request = {
    ...rest,
    tools: tools && Object.fromEntries(Object.entries(tools).map(toolOf)),
    output: format && code(`Output.object({ schema: jsonSchema(${JSON.stringify(format.schema)}) })`),
  };
  const marks = new RegExp(`"${mark}(\\d+)"`, "g");
  return JSON.stringify(request, null, 2).replace(
    marks,
    (_, index: string) => calls[Number(index)] as string,
  );
}

/** The argument of an SDK's call, to paste. It lacks the `omitted` settings, and those that the SDK has no place for. */
export async function requestFor(
  sdk: Sdk,
  rendered: Rendered,
  omitted: readonly string[],
  mask: Mask,
): Promise<Output["request"]> {
  try {
    const options = { omit: omitted };
    const text =
      sdk === "ai"
        ? await forAISDK(rendered, options)
        : JSON.stringify(BUILDERS[sdk](rendered, options), null, 2);
    return { sdk, text: mask(text), omitted };
  } catch (error) {
    const key = error instanceof PromptError ? diagnosticOf(error).subject : undefined;
    if (key === undefined || omitted.includes(key)) return { sdk, problem: shownError(error, mask) };
    return requestFor(sdk, rendered, [...omitted, key], mask);
  }
}
