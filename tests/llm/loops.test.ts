import { ok } from "node:assert";
import { createAnthropic as createAnthropic3 } from "@ai-sdk/anthropic";
import * as ai6 from "ai";
import { createAnthropic } from "ai-sdk-anthropic4";
import { createOpenAI } from "ai-sdk-openai4";
import * as ai7 from "ai7";
import { expect, test } from "vitest";
import { z } from "zod";
import { fromAISDK, toAISDK } from "../../src/llm/index.js";
import { nodeOf, PNG, withHistory } from "./harness.js";
import { loopsTo } from "./loops.js";
import { loopback, modelServer } from "./model-server.js";
import { RULES } from "./rules.js";

const usage = { input_tokens: 1, output_tokens: 1 };

/** For each API: its reply in a round, with reasoning and a call unless it is the last, and what must come back of it. */
const PROVIDERS = {
  chat: {
    reply(round, isLast) {
      const call = {
        id: `call_${round}`,
        type: "function",
        function: { name: "order", arguments: '{"id":7}' },
      };
      const said = isLast ? { content: "Sent." } : { content: null, tool_calls: [call] };
      const message = { role: "assistant", reasoning_content: `thought ${round}`, refusal: null, ...said };
      return { choices: [{ index: 0, message, finish_reason: isLast ? "stop" : "tool_calls" }] };
    },
    kept: ({ messages }, round) =>
      messages.some(
        (one) => one.reasoning_content === `thought ${round}` && one.tool_calls[0].id === `call_${round}`,
      ),
  },
  responses: {
    reply(round, isLast) {
      const content = [{ type: "output_text", text: isLast ? "Sent." : "Looking.", annotations: [] }];
      const call = {
        type: "function_call",
        id: `fc_${round}`,
        call_id: `call_${round}`,
        name: "order",
        arguments: '{"id":7}',
        status: "completed",
      };
      const output = [
        { type: "reasoning", id: `rs_${round}`, summary: [], encrypted_content: `sealed ${round}` },
        {
          type: "message",
          id: `msg_${round}`,
          role: "assistant",
          status: "completed",
          phase: isLast ? "final_answer" : "commentary",
          content,
        },
        ...(isLast ? [] : [call]),
      ];
      return { id: `resp_${round}`, object: "response", created_at: 1, model: "m", output, usage };
    },
    kept({ input }, round) {
      const at = input.findIndex((item) => item.encrypted_content === `sealed ${round}`);
      return at > 0 && input[at + 1].phase === "commentary" && input[at + 2].call_id === `call_${round}`;
    },
  },
  anthropic: {
    reply(round, isLast) {
      const content = [
        { type: "thinking", thinking: `thought ${round}`, signature: `signed ${round}` },
        { type: "redacted_thinking", data: "sealed" },
        { type: "text", text: isLast ? "Sent." : "\n\n" },
        ...(isLast
          ? []
          : [
              {
                type: "tool_use",
                id: `toolu_${round}`,
                name: "order",
                input: { id: 7 },
                caller: { type: "direct" },
              },
            ]),
      ];
      return {
        id: "msg",
        type: "message",
        role: "assistant",
        content,
        stop_reason: isLast ? "end_turn" : "tool_use",
        usage,
      };
    },
    kept: ({ messages }, round) =>
      messages.some(
        ({ content: [first, second, third] }) =>
          first.thinking === `thought ${round}` &&
          first.signature === `signed ${round}` &&
          second.data === "sealed" &&
          third.id === `toolu_${round}`,
      ),
  },
  gemini: {
    reply(round, isLast) {
      const call = (id) => ({ functionCall: { name: "order", args: { id } } });
      const said = isLast
        ? [{ text: "Sent." }]
        : [{ ...call(7), thoughtSignature: `signed ${round}` }, call(8)];
      return {
        candidates: [{ content: { role: "model", parts: [{ text: "Hm.", thought: true }, ...said] } }],
      };
    },
    kept: ({ contents }, round) =>
      contents.some(({ parts }) => parts[0].thought && parts[1].thoughtSignature === `signed ${round}`),
  },
};

/** It calls a tool in two rounds and answers in the third. It refuses what its provider would, and lost reasoning. */
function providerServer(api) {
  let round = 0;
  return loopback((body) => {
    RULES[api](body);
    for (let earlier = 0; earlier < round; earlier++)
      ok(PROVIDERS[api].kept(body, earlier), "reasoning was lost");
    return PROVIDERS[api].reply(round, ++round === 3);
  });
}

function renderer(config, change = (message) => message) {
  const tools = [{ name: "order", parameters: z.object({ id: z.number() }) }];
  const node = nodeOf('<|system|>\nHelp.{% cache "1h" %}\n{% messages history %}{% cache %}', {
    tools,
    ...config,
  });
  // As if it were stored between the rounds.
  return (history) => node.render({ history: JSON.parse(JSON.stringify(history)).map(change) });
}

const claude = { model: "claude-sonnet-4-5" };
const stateless = { model: "gpt-5", provider_options: { openai: { store: false } } };
const LOOPS = [
  ["openai 6, chat", "chat", {}],
  ["openai 7, chat", "chat", {}],
  ["openai 6, responses", "responses", {}],
  ["openai 7, responses", "responses", {}],
  ["@anthropic-ai/sdk", "anthropic", {}],
  ["@google/genai", "gemini", {}],
  ["ai 6, Anthropic", "anthropic", claude],
  ["ai 7, Anthropic", "anthropic", claude],
  ["ai 6, OpenAI", "responses", stateless],
  ["ai 7, OpenAI", "responses", stateless],
];

test.each(LOOPS)("a tool loop keeps its reasoning with %s", async (sdk, api, config) => {
  const { url, requests } = await providerServer(api);
  expect(await loopsTo(url, renderer(config))[sdk]()).toBe("Sent.");
  expect(requests).toHaveLength(3);
});

test.each(LOOPS)("without native, the server refuses the loop of %s", async (sdk, api, config) => {
  const { url } = await providerServer(api);
  const render = renderer(config, ({ native: _native, ...plain }) => plain);
  await expect(loopsTo(url, render)[sdk]()).rejects.toThrow(/reasoning was lost/);
});

const tool = (toolCallId, state, more) => ({
  type: "tool-order",
  toolCallId,
  state,
  input: { id: 7 },
  ...more,
});
const signed = { anthropic: { signature: "s" } };
const SHOWN = [
  { id: "0", role: "system", parts: [{ type: "text", text: "Help." }] },
  {
    id: "1",
    role: "user",
    metadata: { at: 1 },
    parts: [
      { type: "text", text: "Look." },
      { type: "file", mediaType: "image/png", filename: "a.png", url: PNG },
    ],
  },
  {
    id: "2",
    role: "assistant",
    parts: [
      { type: "step-start" },
      { type: "reasoning", text: "Hm.", state: "done", providerMetadata: signed },
      tool("a", "output-available", { output: { sent: true }, callProviderMetadata: signed }),
      tool("b", "output-error", { errorText: "down" }),
      tool("c", "output-error", { input: undefined, rawInput: '{"id":', errorText: "bad" }),
      tool("d", "output-denied", { approval: { id: "p", approved: false, reason: "no" } }),
      tool("e", "output-available", { type: "dynamic-tool", toolName: "mcp", output: "ok" }),
      tool("f", "output-available", { providerExecuted: true, output: [1] }),
      { type: "source-url", sourceId: "s", url: "https://example.com" },
      { type: "data-weather", data: 1 },
      { type: "step-start" },
      { type: "text", text: "Done.", state: "done" },
      tool("g", "input-streaming"),
      tool("h", "approval-responded", { approval: { id: "q", approved: true } }),
    ],
  },
];

test.each([
  [6, ai6],
  [7, ai7],
])("UI messages give what ai %i makes of them itself", async (_version, ai) => {
  const theirs = fromAISDK(await ai.convertToModelMessages(SHOWN));
  // The two differ in how a file holds its URL.
  const requestOf = (history) =>
    toAISDK(withHistory(history)).messages.map((one) => (one.role === "user" ? one.content.length : one));
  expect(requestOf(fromAISDK(SHOWN))).toEqual(requestOf(theirs));
  expect(fromAISDK(SHOWN)[1].content).toMatchObject(
    theirs[1].content.map(({ native: _native, ...part }) => part),
  );
});

test("ai 7 takes the reasoning effort and media, and has nothing to warn of", async () => {
  const { url, requests } = await modelServer();
  const media = [{ type: "media", url: PNG }];
  const history = [
    { role: "user", content: media },
    { role: "assistant", toolCalls: [{ id: "a", name: "shot", arguments: {} }] },
    { role: "tool", toolCallId: "a", content: media },
  ];
  const logged = [];
  globalThis.AI_SDK_LOG_WARNINGS = ({ warnings }) => logged.push(...warnings);
  const client = { baseURL: url, apiKey: "dummy" };
  await ai7.generateText(toAISDK(withHistory(history, claude), { model: createAnthropic(client) }));
  const thinking = withHistory(history.slice(0, 1), { model: "gpt-5", reasoning_effort: "low" });
  await ai7.generateText(toAISDK(thinking, { model: createOpenAI(client).chat }));
  delete globalThis.AI_SDK_LOG_WARNINGS;
  expect(logged).toEqual([]);
  expect(requests[0].body.messages[2].content[0].content[0].source.media_type).toBe("image/png");
  expect(requests[1].body.reasoning_effort).toBe("low");
});

test("given only an id, ai 7 gets the reasoning effort, and ai 6 fails where it would ignore it", async () => {
  const { url, requests } = await modelServer();
  const client = { baseURL: url, apiKey: "dummy" };
  const request = toAISDK(nodeOf("Hi", { model: "gpt-5", reasoning_effort: "low" }).render());
  try {
    globalThis.AI_SDK_DEFAULT_PROVIDER = {
      specificationVersion: "v4",
      languageModel: createOpenAI(client).chat,
    };
    await ai7.generateText(request);
    globalThis.AI_SDK_DEFAULT_PROVIDER = createAnthropic3(client);
    await expect(ai6.generateText(request)).rejects.toThrow(/"ask".*ai 6 would ignore/);
    const errors = [];
    await ai6.streamText({ ...request, onError: ({ error }) => errors.push(error.name) }).consumeStream();
    expect(errors).toEqual(["ConfigValueError"]);
  } finally {
    delete globalThis.AI_SDK_DEFAULT_PROVIDER;
  }
  expect(requests.map(({ body }) => body.reasoning_effort)).toEqual(["low"]);
});

test.each([
  [6, ai6, createAnthropic3],
  [7, ai7, createAnthropic],
])("ai %i sends a link of unknown type as an image", async (_version, ai, create) => {
  const { url, requests } = await modelServer();
  const rendered = nodeOf("{% media url %}", claude).render({ url });
  await ai.generateText(toAISDK(rendered, { model: create({ baseURL: url, apiKey: "dummy" }) }));
  expect(requests[0].body.messages[0].content).toEqual([
    { type: "image", source: { type: "url", url: `${url}/` } },
  ]);
});

test("ai 7 sends Anthropic a request that it takes, from a history that it would refuse", async () => {
  const { url, requests } = await modelServer();
  const calling = {
    role: "assistant",
    content: "\n",
    toolCalls: [{ id: "functions.f:0", name: "f", arguments: "" }],
  };
  const round = [
    { role: "user", content: [{ type: "text", text: "Go.", cache: true }] },
    calling,
    { role: "tool", toolCallId: "functions.f:0", content: "ok" },
    { role: "assistant", content: "" },
  ];
  const tools = [{ name: "f", strict: true, parameters: z.object({ n: z.number().min(1) }) }];
  const node = nodeOf('{% messages history %}\n<|system|>\nRules.\n<|user|>\nMore.{% cache "1h" %}', {
    ...claude,
    tools,
  });
  const rendered = node.render({ history: Array(5).fill(round).flat() });
  await ai7.generateText(toAISDK(rendered, { model: createAnthropic({ baseURL: url, apiKey: "dummy" }) }));
  const [{ body }] = requests;
  RULES.anthropic(body);
  expect(body.system).toEqual([{ type: "text", text: "Rules." }]);
  expect(body.messages.at(-1).content.at(-1).cache_control.ttl).toBe("1h");
  expect(body.tools[0].input_schema.properties.n).toEqual({
    type: "number",
    description: 'JSON Schema: {"minimum":1}',
  });
});
