import { randomUUID } from "node:crypto";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "../../llm/index.js";
import type { Rendered, RequestOptions } from "../../llm/request.js";
import type { StandardSchema } from "../../runtime/schema/standard.js";
import { diagnosticOf, PromptError } from "../../shared/errors.js";
import { shownDiagnostic } from "./diagnostic.js";
import type { Output, Sdk } from "./protocol.js";
import type { Mask } from "./secrets.js";

type Builder = (rendered: Rendered, options: RequestOptions) => string | Promise<string>;

function pretty(value: unknown): string {
  return JSON.stringify(value, null, 2);
}

function asJson(build: (rendered: Rendered, options: RequestOptions) => object): Builder {
  return (rendered, options) => pretty(build(rendered, options));
}

/** The AI SDK takes schemas as objects of its own, so they are written as the calls that make those. */
async function forAISDK(rendered: Rendered, options: RequestOptions): Promise<string> {
  const { tools, output, ...rest } = toAISDK(rendered, options);
  const mark = randomUUID();
  const calls: string[] = [];
  const code = (text: string): string => `${mark}${calls.push(text) - 1}`;
  const schemaOf = ({ "~standard": standard }: StandardSchema): string => {
    const { jsonSchema } = standard as typeof standard & { jsonSchema: { input(): object } };
    return code(`jsonSchema(${JSON.stringify(jsonSchema.input())})`);
  };
  const format = await output?.responseFormat;
  return pretty({
    ...rest,
    tools:
      tools &&
      Object.fromEntries(
        Object.entries(tools).map(([name, tool]) => [
          name,
          { ...tool, inputSchema: schemaOf(tool.inputSchema) },
        ]),
      ),
    output: format && code(`Output.object({ schema: jsonSchema(${JSON.stringify(format.schema)}) })`),
  }).replace(new RegExp(`"${mark}(\\d+)"`, "g"), (_, index: string) => calls[Number(index)] as string);
}

/** Each gives the argument of an SDK's call, as text to paste. */
const BUILDERS: Record<Sdk, Builder> = {
  openai: asJson(toOpenAIChat),
  responses: asJson(toOpenAIResponses),
  anthropic: asJson(toAnthropic),
  gemini: asJson(toGemini),
  ai: forAISDK,
};

/** Leaves out the given settings, and those that the SDK has no place for, as an application would have to. */
export async function requestFor(
  sdk: Sdk,
  rendered: Rendered,
  omitted: readonly string[],
  mask: Mask,
): Promise<Output["request"]> {
  try {
    return { sdk, text: mask(await BUILDERS[sdk](rendered, { omit: omitted })), omitted };
  } catch (error) {
    const key = error instanceof PromptError ? diagnosticOf(error).subject : undefined;
    if (key === undefined || omitted.includes(key)) return { sdk, problem: shownDiagnostic(error, mask) };
    return requestFor(sdk, rendered, [...omitted, key], mask);
  }
}
