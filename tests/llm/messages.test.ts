import { expect, test } from "vitest";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "../../src/llm/index.js";
import { BUILDERS, nodeOf, PNG, refusalOf, withHistory } from "./harness.js";

const question = { role: "user", content: "Hi" };
const calling = (name, args = {}) => ({ role: "assistant", toolCalls: [{ id: "a", name, arguments: args }] });
const result = { role: "tool", toolCallId: "a", content: "done" };
const FIRST_PART = {
  chat: (rendered) => toOpenAIChat(rendered).messages[0].content[0],
  responses: (rendered) => toOpenAIResponses(rendered).input[0].content[0],
  anthropic: (rendered) => toAnthropic(rendered).messages[0].content[0],
  gemini: (rendered) => toGemini(rendered).contents[0].parts[0],
  ai: (rendered) => toAISDK(rendered).messages[0].content[0],
};
const [IMAGE, PAPER, BARE] = ["a.JPG?v=1", "a.pdf", "a"].map((path) => `https://files.example/${path}`);

test.each([
  [IMAGE, "chat", { type: "image_url", image_url: { url: IMAGE } }],
  [IMAGE, "gemini", { fileData: { mimeType: "image/jpeg", fileUri: IMAGE } }],
  [BARE, "anthropic", { type: "image", source: { type: "url", url: BARE } }],
  [BARE, "ai", { type: "file", data: BARE, mediaType: "image/*" }],
  [BARE, "gemini", /Give its type/],
  [PAPER, "chat", /no application\/pdf by URL/],
  [PAPER, "responses", { type: "input_file", file_url: PAPER }],
  [PAPER, "anthropic", { type: "document", source: { type: "url", url: PAPER } }],
  [PAPER, "ai", { type: "file", data: PAPER, mediaType: "application/pdf" }],
  [
    "data:audio/wav;base64,AAAA",
    "chat",
    { type: "input_audio", input_audio: { data: "AAAA", format: "wav" } },
  ],
  ["data:audio/wav;base64,AAAA", "responses", /no audio\/wav/],
  ["data:audio/wav;base64,AAAA", "anthropic", /no audio\/wav/],
  [
    "data:,caf%C3%A9 é 5%",
    "anthropic",
    { type: "document", source: { type: "text", media_type: "text/plain", data: "café é 5%" } },
  ],
  ["data:text/plain;charset=latin1,caf%E9", "anthropic", /UTF-8/],
  ["file-abc", "chat", { type: "file", file: { file_id: "file-abc" } }],
  ["file_abc", "anthropic", { type: "document", source: { type: "file", file_id: "file_abc" } }],
  ["file-abc", "ai", /by upload id/],
  ["./cat.png", "ai", /Read a local file/],
  ["file:///cat.png", "chat", /Read a local file/],
])("the media %s for %s", (url, builder, expected) => {
  const part = () => FIRST_PART[builder](nodeOf("{% media url %}").render({ url }));
  if (expected instanceof RegExp) expect(refusalOf(part)).toMatch(expected);
  else expect(part()).toEqual(expected);
});

test("a stated type wins over the extension", () => {
  const rendered = nodeOf('{% media url, "application/pdf" %}').render({ url: IMAGE });
  expect(FIRST_PART.responses(rendered)).toEqual({ type: "input_file", file_url: IMAGE });
});

test("media is refused in a role that cannot hold it", () => {
  const withMedia = (role) => withHistory([{ role, content: [{ type: "media", url: PNG }] }, question]);
  for (const build of [toOpenAIChat, toAnthropic, toGemini, toAISDK])
    expect(refusalOf(() => build(withMedia("system")))).toContain("no media");
  expect(refusalOf(() => toOpenAIResponses(withMedia("assistant")))).toContain("no media");
});

test("system text after a turn keeps its place, or is refused", () => {
  const late = { role: "system", content: "Late." };
  const rendered = withHistory([question, late]);
  expect(toAnthropic(rendered)).toEqual({ model: "m", max_tokens: 50, messages: [question, late] });
  expect(toAISDK(rendered)).toMatchObject({ messages: [question, late], allowSystemInMessages: true });
  expect(refusalOf(() => toGemini(rendered))).toContain("only at the start");
});

test("a prompt with no message, or with no turn where one is needed, is refused", () => {
  for (const build of BUILDERS) expect(refusalOf(() => build(withHistory([])))).toContain("no message");
  const rendered = nodeOf("<|system|>\nRules.").render();
  for (const build of [toAnthropic, toGemini, toAISDK])
    expect(refusalOf(() => build(rendered))).toContain("needs a turn");
});

test("a name that OpenAI's field cannot hold goes in the text", () => {
  const { messages } = toOpenAIChat(withHistory([{ ...question, name: "Team lead" }]));
  expect(messages).toEqual([{ role: "user", content: "Team lead: Hi" }]);
});

test("OpenAI's chat API gets cache marks when the config has prompt_cache_options", () => {
  const { messages } = toOpenAIChat(nodeOf("A{% cache %} B", { prompt_cache_options: {} }).render());
  expect(messages[0].content).toEqual([
    { type: "text", text: "A", prompt_cache_breakpoint: { mode: "explicit" } },
    { type: "text", text: " B" },
  ]);
});

test("a call with no text has no empty part, and its result gets no name in its text", () => {
  const rendered = withHistory([question, calling("f"), { ...result, name: "f" }], {
    model: "gemini-2.5-pro",
  });
  expect(toOpenAIChat(rendered).messages[1].content).toBeNull();
  expect(
    toOpenAIResponses(rendered)
      .input.slice(1)
      .map((item) => item.output ?? item.type),
  ).toEqual(["function_call", "done"]);
  expect(toAnthropic(rendered).messages[1].content).toEqual([
    { type: "tool_use", id: "a", name: "f", input: {} },
  ]);
  expect(toGemini(rendered).contents[1].parts).toEqual([{ functionCall: { id: "a", name: "f", args: {} } }]);
});

test("a result takes the name of the nearest call with its id", () => {
  const { contents } = toGemini(withHistory([question, calling("f"), result, calling("g"), result]));
  expect([2, 4].map((index) => contents[index].parts[0].functionResponse.name)).toEqual(["f", "g"]);
});

test("broken tool history is refused", () => {
  const noId = withHistory([question, calling("f"), { role: "tool", content: "x" }]);
  for (const build of BUILDERS) expect(refusalOf(() => build(noId))).toContain("no toolCallId");
  for (const build of [toGemini, toAISDK])
    expect(refusalOf(() => build(withHistory([question, result])))).toContain("no earlier call");
  const cutOff = withHistory([question, calling("f", '{"a":'), result]);
  for (const build of [toAnthropic, toGemini, toAISDK])
    expect(refusalOf(() => build(cutOff))).toContain("not a JSON object");
});
