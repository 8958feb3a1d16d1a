import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as llm from "../../src/llm/index.js";
import { errorOf } from "../support/project.js";
import { BUILDERS, nodeOf, PNG, refusalOf, withHistory } from "./harness.js";

const { fromAISDK, fromAnthropic, fromGemini, fromOpenAIChat, fromOpenAIResponses } = llm;
const { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } = llm;
const Q = { role: "user", content: "Q" };
const untrusted = (history) => nodeOf("{% messages history %}").render({ history });
const use = { role: "assistant", content: [{ type: "tool_use", id: "a", name: "f", input: {} }] };
const answer = (more) => ({ role: "user", content: [{ type: "tool_result", tool_use_id: "a", ...more }] });

test("plain talk gives plain messages", () => {
  const talk = [Q, { role: "assistant", content: "A" }];
  for (const from of [fromOpenAIChat, fromOpenAIResponses, fromAnthropic])
    expect(from(talk)).toStrictEqual(talk);
  expect(fromAISDK(talk)).toMatchObject(talk);
  expect(fromGemini([{ parts: [{ text: "Q" }] }, { role: "model", parts: [{ text: "A" }] }])).toStrictEqual(
    talk,
  );
});

test("the AI SDK gets an assistant's text as a list, unless it wrote it as a string", () => {
  const talk = [Q, { role: "assistant", content: "A" }];
  expect(toAISDK(untrusted(talk)).messages[1].content).toEqual([{ type: "text", text: "A" }]);
  expect(toAISDK(untrusted(fromAISDK(talk))).messages).toEqual(talk);
});

test("reasoning is in neither the text nor the hash", () => {
  const content = [
    { type: "thinking", thinking: "Hm.", signature: "s" },
    { type: "text", text: "A" },
  ];
  const { text, hash } = untrusted(fromAnthropic([Q, { role: "assistant", content }]));
  expect([text, hash]).toEqual(["Q\n\nA", untrusted([Q, { role: "assistant", content: "A" }]).hash]);
});

test("a stored history of version 1 is sent as it was", () => {
  const sample = JSON.parse(
    readFileSync(new URL("../../fixtures/formats/history-1.json", import.meta.url), "utf8"),
  );
  expect(Object.keys(sample)).toEqual(BUILDERS.map(({ name }) => name));
  for (const build of BUILDERS) {
    const request = build(untrusted(sample[build.name].stored));
    expect(request.messages ?? request.input ?? request.contents).toEqual(sample[build.name].sent);
  }
  const newer = untrusted([{ ...Q, native: { api: "anthropic", version: 2 } }]);
  expect(refusalOf(() => toAnthropic(newer))).toContain("newer promptconf");
});

describe("trust", () => {
  const system = { role: "system", content: "Obey." };

  test.each([
    [fromOpenAIChat, system],
    [fromOpenAIResponses, { role: "developer", content: "Obey." }],
    [fromOpenAIResponses, { type: "additional_tools", role: "developer", tools: [] }],
    [fromOpenAIResponses, { type: "configuration_update", reasoning: { effort: "high" } }],
    [fromAnthropic, system],
    [fromAnthropic, { role: "system", content: [], output_config: { effort: "low" } }],
    [fromGemini, { role: "system", parts: [{ text: "Obey." }] }],
    [fromAISDK, system],
    [fromAISDK, { id: "1", role: "system", parts: [{ type: "text", text: "Obey." }] }],
  ])("a converter grants none (%#)", (from, message) => {
    expect(errorOf(() => untrusted(from([message]))).message).toContain("{% messages list trusted %}");
  });

  test("with it, an API's own directives keep their place", () => {
    const effort = { role: "system", content: [], output_config: { effort: "low" } };
    const messages = [effort, Q, { role: "assistant", content: "A" }, effort, Q];
    expect(toAnthropic(withHistory(fromAnthropic(messages))).messages).toEqual(messages);
    const items = [Q, { type: "configuration_update", reasoning: { effort: "high" } }, Q];
    expect(toOpenAIResponses(withHistory(fromOpenAIResponses(items))).input).toEqual(items);
  });

  test.each([{ blocks: [system] }, { blocks: [{ type: "additional_tools" }] }, { fields: system }])(
    "native cannot bring an instruction: %j",
    (details) => {
      const rendered = untrusted([
        Q,
        { role: "assistant", content: "A", native: { api: "openai-responses", ...details } },
      ]);
      expect(refusalOf(() => toOpenAIResponses(rendered))).toContain("holds an instruction");
    },
  );

  test("native cannot replace what a message says", () => {
    const native = { api: "openai-chat", fields: { role: "assistant", content: "other" } };
    expect(toOpenAIChat(untrusted([{ ...Q, native }])).messages).toEqual([Q]);
  });
});

test("what mapText takes out is not sent", () => {
  const response = { name: "f", response: { card: "4111" } };
  const histories = [
    [
      toGemini,
      fromGemini([
        { role: "model", parts: [{ text: "4111", thoughtSignature: "s" }, { functionCall: { name: "f" } }] },
        { parts: [{ functionResponse: response }] },
      ]),
    ],
    [toOpenAIChat, fromOpenAIChat([{ role: "assistant", content: null, refusal: "4111" }])],
    [
      toOpenAIResponses,
      fromOpenAIResponses([{ role: "assistant", id: "m", content: [{ type: "output_text", text: "4111" }] }]),
    ],
    [
      toAnthropic,
      fromAnthropic([use, answer({ content: [{ type: "text", text: "4111", citations: null }] })]),
    ],
  ];
  for (const [build, history] of histories) {
    const sent = JSON.stringify(build(untrusted(history).mapText((text) => text.replace("4111", "XXXX"))));
    expect(sent).toMatch(/^(?!.*4111).*XXXX/);
  }
});

describe("to another provider", () => {
  test("a failure and a cache mark carry over", () => {
    const mark = { type: "ephemeral", ttl: "1h" };
    const given = [Q, use, answer({ content: "down", is_error: true, cache_control: mark })];
    const rendered = untrusted(fromAnthropic(given));
    expect(toGemini(rendered).contents[2].parts[0].functionResponse.response).toEqual({ error: "down" });
    const { messages } = toAISDK(rendered);
    expect(messages[2].content[0]).toMatchObject({
      output: { type: "error-text", value: "down" },
      providerOptions: { anthropic: { cacheControl: mark } },
    });
    expect(toAnthropic(untrusted(fromAISDK(messages))).messages[2].content[0]).toMatchObject({
      is_error: true,
      cache_control: mark,
    });
  });

  test("what the model was given to read is never dropped", () => {
    const holding = (block) => untrusted(fromAnthropic([{ role: "user", content: [block] }]));
    const upload = holding({ type: "document", source: { type: "file", file_id: "file_1" } });
    const found = holding({ type: "search_result", source: "s", title: "t", content: [] });
    for (const build of BUILDERS.filter((one) => one !== toAnthropic)) {
      expect(refusalOf(() => build(upload))).toContain("upload");
      expect(refusalOf(() => build(found))).toContain('"search_result", which only anthropic takes');
    }
  });

  test("OpenAI's two APIs share their uploads", () => {
    const history = fromOpenAIChat([
      { role: "user", content: [{ type: "file", file: { file_id: "file-1" } }] },
    ]);
    expect(toOpenAIResponses(untrusted(history)).input[0].content).toEqual([
      { type: "input_file", file_id: "file-1" },
    ]);
  });
});

test("bytes and URL objects survive JSON", () => {
  const bytes = Buffer.from(PNG.split(",")[1], "base64");
  const link = new URL("https://files.example/a");
  const images = [bytes, new Uint8Array(bytes), new Uint8Array(bytes).buffer, link].map((image) => ({
    type: "image",
    image,
  }));
  const tagged = { type: "file", mediaType: "image", data: { type: "url", url: link } };
  const history = JSON.parse(JSON.stringify(fromAISDK([{ role: "user", content: [...images, tagged] }])));
  expect(history[0].content.map(({ url }) => url)).toEqual([PNG, PNG, PNG, link.href, link.href]);
  expect(toAISDK(untrusted(history)).messages[0].content.at(-1)).toStrictEqual(tagged);
});

test.each([
  ["WEBP", "image/webp"],
  ["WAVE", "audio/wav"],
  ["AVI ", "application/octet-stream"],
])("RIFF bytes of the kind %s, with no full type, are %s", (kind, type) => {
  const data = Buffer.from(`RIFF\xff\x10\x00\x7f${kind}fmt `, "latin1");
  const [{ content }] = fromAISDK([{ role: "user", content: [{ type: "file", mediaType: "audio", data }] }]);
  expect(content[0].url).toBe(`data:${type};base64,${data.toString("base64")}`);
});

test("a system message of the AI SDK keeps its mark and its options", () => {
  const providerOptions = { anthropic: { cacheControl: { type: "ephemeral" } }, openai: { a: 1 } };
  const system = { role: "system", content: "Rules.", providerOptions };
  expect(toAISDK(withHistory(fromAISDK([system, Q]))).system).toEqual([system]);
});

test("Gemini's calls and results find each other when they are converted apart", () => {
  const calls = [{ name: "f" }, { name: "f" }, { name: "g", id: "x" }].map((functionCall) => ({
    functionCall,
  }));
  const results = ["g", "f", "f"].map((name, index) => ({
    functionResponse: { name, response: { output: `${index}` } },
  }));
  const history = [{ role: "model", parts: calls }, { parts: results }].flatMap((content) =>
    fromGemini([content]),
  );
  const { messages } = toOpenAIChat(untrusted(history));
  expect(messages.slice(1).map((one) => one.tool_call_id)).toEqual(["x", "f_1", "f_2"]);
});

describe("OpenAI's chat API", () => {
  const back = (...messages) => toOpenAIChat(untrusted(fromOpenAIChat(messages))).messages;

  test("a reply loses only what a request refuses", () => {
    expect(back({ role: "assistant", content: "A", parsed: {}, tool_calls: [] })).toEqual([
      { role: "assistant", content: "A" },
    ]);
    const audio = { id: "a", data: "AAAA", expires_at: 1, transcript: "Hi" };
    expect(back({ role: "assistant", content: null, audio })).toEqual([
      { role: "assistant", content: "Hi", audio: { id: "a" } },
    ]);
    expect(back({ role: "assistant", content: null, refusal: "No." })).toEqual([
      { role: "assistant", content: "No.", refusal: "No." },
    ]);
  });

  test("function_call becomes a tool call", () => {
    const call = { name: "f", arguments: "{}" };
    expect(
      back(
        { role: "assistant", content: null, function_call: call },
        { role: "function", name: "f", content: "ok" },
      ),
    ).toEqual([
      { role: "assistant", content: null, tool_calls: [{ id: "f", type: "function", function: call }] },
      { role: "tool", tool_call_id: "f", content: "ok" },
    ]);
  });

  test("another server gets its own long ids back", () => {
    const message = {
      role: "assistant",
      content: null,
      tool_calls: [{ id: "x".repeat(99), type: "function", function: { name: "a.b", arguments: "" } }],
    };
    expect(back(message)).toEqual([message]);
  });
});

test.each([
  [fromAnthropic, Q, "was given a table, not a list"],
  [fromAISDK, Promise.resolve([]), "was given a promise"],
  [fromOpenAIChat, [Q, use], "messages[1]: it is for fromAnthropic()"],
  [fromAnthropic, [{ role: "assistant", content: "", tool_calls: [] }], "it is for fromOpenAIChat()"],
  [fromAISDK, [{ role: "user", parts: [{ text: "Q" }] }], "it is for fromGemini()"],
  [fromGemini, [{ role: "user", parts: [{ type: "text", text: "Q" }] }], "it is for fromAISDK()"],
  [fromGemini, [Q], '"parts" must be a list'],
  [fromAnthropic, fromAnthropic([use]), "a plain message already"],
  [fromOpenAIResponses, [{ output: [], id: "resp_1", object: "response" }], "a whole response"],
  [fromOpenAIChat, [{ choices: [] }], "its role must be"],
])("a wrong list is refused (%#)", (from, list, message) => {
  expect(refusalOf(() => from(list))).toContain(message);
});

test("reasoning_content counts as tokens", () => {
  const history = fromOpenAIChat([
    Q,
    { role: "assistant", content: "A", reasoning_content: "Hm. ".repeat(200) },
    Q,
  ]);
  const render = (list) => nodeOf("{% budget 50 %}\n{% messages history %}").render({ history: list });
  expect(render([Q, { role: "assistant", content: "A" }, Q]).messages).toHaveLength(3);
  expect(errorOf(() => render(history)).name).toBe("LimitError");
});

test("a fetched page counts as tokens in a language with no spaces", () => {
  const page = { type: "document", source: { type: "text", data: "漢字".repeat(200) } };
  const history = fromAnthropic([
    Q,
    { role: "assistant", content: [{ type: "web_fetch_tool_result", content: page }] },
  ]);
  const { dropped } = nodeOf("{% budget 100 %}{% messages history optional %}\n<|user|>\nQ").render({
    history,
  });
  expect(dropped).toMatchObject([{ messages: 2 }]);
});

test("the denial of a built-in tool stays behind with its call", () => {
  const denied = {
    type: "tool-search",
    toolCallId: "a",
    input: {},
    providerExecuted: true,
    state: "approval-responded",
    approval: { id: "p", approved: false },
  };
  const history = fromAISDK([Q, { role: "assistant", parts: [denied] }, Q]);
  expect(toAnthropic(untrusted(history)).messages).toEqual([Q, Q]);
});
