import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { toAnthropic } from "../../llm/anthropic.js";
import { toGemini } from "../../llm/gemini.js";
import { toOpenAIChat } from "../../llm/openai-chat.js";
import type { Rendered, RequestOptions } from "../../llm/request.js";
import { secretKeys } from "../../llm/secret-keys.js";
import { requireFrom } from "../../load/installed.js";
import { ConfigValueError, diagnosticOf } from "../../shared/errors.js";
import { UsageError } from "../cli/usage-error.js";
import { type Attempt, CutOff } from "./model.js";
import type { Reply, ToolCallMade } from "./replies.js";

/** The SDKs are the user's, in any version, so their types are not ours to import. */
// biome-ignore lint/suspicious/noExplicitAny: see above
type Untyped = any;

/** The reasons for which a model ends a reply by itself. */
const USUAL_END = /^(?:stop|stop_sequence|end_turn|tool_calls|tool_use|function_call)$/i;

/** Gathers a reply as it streams in. */
class Gathered {
  text = "";
  isWhole = false;
  /** In the provider's words. */
  endReason: string | undefined;
  input: number | undefined;
  output: number | undefined;
  readonly calls = new Map<unknown, { name: string; json: string }>();

  addToCall(id: unknown, name = "", json = ""): void {
    const call = this.calls.get(id);
    this.calls.set(id, { name: call?.name || name, json: (call?.json ?? "") + json });
  }

  reply(): Reply {
    if (!this.isWhole) throw new CutOff();
    const calls = [...this.calls.values()].map(({ name, json }) => toolCallOf(name, json));
    return {
      text: this.text,
      tool_calls: calls.length > 0 ? calls : undefined,
      stopped: USUAL_END.test(this.endReason ?? "stop") ? undefined : this.endReason,
      input_tokens: this.input,
      output_tokens: this.output,
    };
  }
}

export function toolCallOf(name: string, given: unknown): ToolCallMade {
  try {
    return {
      name,
      arguments: JSON.parse(typeof given === "string" ? given || "{}" : JSON.stringify(given ?? {})),
    };
  } catch {
    return { name, arguments: given };
  }
}

interface Provider {
  /** The package of its SDK. */
  readonly sdk: string;
  /** The environment variables that may hold its key. */
  readonly keys: readonly string[];
  /** The client makes one attempt, since we retry. */
  connect(
    sdk: Untyped,
    options: { apiKey: string | undefined; baseUrl: string | undefined; timeout: number },
  ): Untyped;
  build(rendered: Rendered, options: RequestOptions): object;
  stream(client: Untyped, request: Untyped, signal: AbortSignal): Promise<AsyncIterable<unknown>>;
  take(event: Untyped, reply: Gathered): void;
}

const openai: Provider = {
  sdk: "openai",
  keys: ["OPENAI_API_KEY"],
  connect: ({ OpenAI }, { baseUrl, ...rest }) => new OpenAI({ ...rest, baseURL: baseUrl, maxRetries: 0 }),
  build: toOpenAIChat,
  stream: (client, request, signal) =>
    client.chat.completions.create(
      { ...request, stream: true, stream_options: { include_usage: true } },
      { signal },
    ),
  take({ choices, usage }, reply) {
    const { delta, finish_reason } = choices?.find(({ index }: Untyped) => !index) ?? {};
    reply.text += delta?.content || delta?.refusal || "";
    for (const { index, id, function: called } of delta?.tool_calls ?? [])
      reply.addToCall(index ?? id, called?.name ?? "", called?.arguments ?? "");
    if (finish_reason) [reply.isWhole, reply.endReason] = [true, finish_reason];
    if (usage) [reply.input, reply.output] = [usage.prompt_tokens, usage.completion_tokens];
  },
};

const anthropic: Provider = {
  sdk: "@anthropic-ai/sdk",
  keys: ["ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"],
  connect: ({ Anthropic }, { baseUrl, ...rest }) =>
    new Anthropic({ ...rest, baseURL: baseUrl, maxRetries: 0 }),
  build: toAnthropic,
  stream: (client, request, signal) => client.messages.create({ ...request, stream: true }, { signal }),
  take({ type, index, message, content_block: block, delta, usage = message?.usage }, reply) {
    reply.text += block?.text ?? delta?.text ?? "";
    if (block?.type === "tool_use") reply.addToCall(index, block.name);
    if (reply.calls.has(index)) reply.addToCall(index, "", delta?.partial_json);
    reply.endReason ??= delta?.stop_reason ?? undefined;
    if (type === "message_stop") reply.isWhole = true;
    if (typeof usage?.input_tokens === "number")
      reply.input =
        usage.input_tokens + (usage.cache_read_input_tokens ?? 0) + (usage.cache_creation_input_tokens ?? 0);
    reply.output = usage?.output_tokens ?? reply.output;
  },
};

const gemini: Provider = {
  sdk: "@google/genai",
  keys: ["GEMINI_API_KEY", "GOOGLE_API_KEY"],
  // A local server speaks the Gemini API, for which no Google Cloud credentials are looked up.
  connect: ({ GoogleGenAI }, { apiKey, baseUrl }) =>
    new GoogleGenAI({
      ...(apiKey && { apiKey }),
      ...(baseUrl && { vertexai: false, httpOptions: { baseUrl } }),
    }),
  build: toGemini,
  stream: (client, request, abortSignal) =>
    client.models.generateContentStream({ ...request, config: { ...request.config, abortSignal } }),
  take({ candidates, usageMetadata: usage, promptFeedback }, reply) {
    if (promptFeedback?.blockReason)
      throw new Error(`The prompt was blocked (${promptFeedback.blockReason}).`);
    const { content, finishReason } = candidates?.find(({ index }: Untyped) => !index) ?? {};
    for (const { text = "", thought, functionCall: called } of content?.parts ?? []) {
      if (!thought) reply.text += text;
      if (called) reply.addToCall(reply.calls.size, called.name, JSON.stringify(called.args));
    }
    if (finishReason) [reply.isWhole, reply.endReason] = [true, finishReason];
    if (usage)
      [reply.input, reply.output] = [
        usage.promptTokenCount,
        (usage.candidatesTokenCount ?? 0) + (usage.thoughtsTokenCount ?? 0),
      ];
  },
};

export const PROVIDERS: Readonly<Record<string, Provider>> = { openai, anthropic, gemini };

async function sdkOf({ sdk }: Provider, name: string): Promise<unknown> {
  let path: string;
  try {
    path = requireFrom(resolve("package.json")).resolve(sdk);
  } catch {
    throw new UsageError(
      `--provider ${name} needs its SDK in this project. Run: npm install --save-dev ${sdk}`,
    );
  }
  const module = await import(pathToFileURL(path).href);
  return { ...module.default, ...module };
}

/** A request builder's remedy names its options, which the command has as flags. */
function explained(build: () => object): object {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof ConfigValueError)) throw error;
    const { problem, remedy } = diagnosticOf(error);
    throw new ConfigValueError(problem, {
      remedy: `${remedy}\nHere, --omit KEY leaves a key out. To give a builder other options, use --complete.`,
    });
  }
}

/** Calls a provider through the SDK that the project has installed. */
export async function throughSdk(
  name: string,
  { baseUrl, omit = [] }: { readonly baseUrl?: string; readonly omit?: readonly string[] },
  timeout: number,
): Promise<Attempt> {
  const provider = PROVIDERS[name] as Provider;
  if (baseUrl !== undefined && !(/^https?:\/\/[^/@]+(?:\/|$)/i.test(baseUrl) && URL.canParse(baseUrl)))
    throw new UsageError(
      "--base-url must be an http or https URL with no password, such as http://localhost:11434/v1.",
    );
  const sdk = await sdkOf(provider, name);
  const hasKey = provider.keys.some((variable) => process.env[variable]);
  if (!hasKey && baseUrl === undefined)
    throw new UsageError(
      `--provider ${name} needs a key. Set ${provider.keys[0]}, or name a local server with --base-url.`,
    );
  // A local server needs no key, but its SDK does.
  const client = provider.connect(sdk, { apiKey: hasKey ? undefined : "none", baseUrl, timeout });
  return async (rendered, signal, onText) => {
    const reply = new Gathered();
    const options = { omit: [...omit, "stream", ...secretKeys(rendered)] };
    const request = explained(() => provider.build(rendered, options));
    for await (const event of await provider.stream(client, request, signal)) {
      const before = reply.text;
      provider.take(event, reply);
      if (reply.text !== before) onText(reply.text);
    }
    return reply.reply();
  };
}
