import { expect, test } from "vitest";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "../../src/llm/index.js";
import { BUILDERS, refusalOf, withConfig } from "./harness.js";

const parameters = { type: "object", properties: { city: { type: "string" } } };
const about = { name: "weather", description: "Tells it." };

test.each([
  ["OpenAI's chat shape", { type: "function", function: { ...about, parameters } }],
  ["OpenAI's responses shape", { type: "function", ...about, parameters }],
  ["Anthropic's shape", { ...about, input_schema: parameters }],
  ["Gemini's shape", { functionDeclarations: [{ ...about, parametersJsonSchema: parameters }] }],
  ["MCP's shape", { ...about, inputSchema: parameters }],
])("a tool in %s means the same to every builder", (_shape, tool) => {
  const [given, neutral] = [tool, { ...about, parameters }].map((one) => withConfig({ tools: [one] }));
  for (const build of [toOpenAIChat, toOpenAIResponses, toAnthropic, toGemini])
    expect(build(given)).toEqual(build(neutral));
  expect(toAISDK(given).tools.weather.inputSchema["~standard"].jsonSchema.input()).toEqual(parameters);
});

test("a provider's built-in tools and own fields go to it as written, and are refused where they cannot belong", () => {
  const search = withConfig({ tools: [{ type: "web_search" }] });
  expect(toOpenAIResponses(search).tools).toEqual([{ type: "web_search" }]);
  for (const build of [toGemini, toAISDK]) expect(refusalOf(() => build(search))).toContain("tools[0]");
  expect(refusalOf(() => toAnthropic(withConfig({ tools: [{ googleSearch: {} }] })))).toContain("tools[0]");

  const cached = { ...about, input_schema: parameters, cache_control: { type: "ephemeral" } };
  expect(toAnthropic(withConfig({ tools: [cached] })).tools).toEqual([cached]);
  expect(refusalOf(() => toOpenAIChat(withConfig({ tools: [cached] })))).toContain('"cache_control"');
});

test("a strict tool gets the strict form", () => {
  const rendered = withConfig({ tools: [{ ...about, parameters, strict: true }] });
  expect(toOpenAIResponses(rendered).tools[0]).toMatchObject({
    strict: true,
    parameters: { required: ["city"], additionalProperties: false },
  });
  expect(toAnthropic(rendered).tools[0]).toMatchObject({
    strict: true,
    input_schema: { required: [], additionalProperties: false },
  });
  expect(refusalOf(() => toGemini(rendered))).toContain("VALIDATED");
});

test("a tool needs no parameters, and an empty list is not sent", () => {
  expect(toAnthropic(withConfig({ tools: [{ name: "now" }] })).tools).toEqual([
    { name: "now", input_schema: { type: "object", properties: {} } },
  ]);
  for (const build of BUILDERS) expect(build(withConfig({ tools: [] }))).toEqual(build(withConfig({})));
});

test.each([
  [{ weather: {} }, "not a list"],
  [["weather"], "tools[0] is text"],
  [[{ description: "x" }], "tools[0] is neither"],
  [[{ name: "a", paramters: parameters }], 'Did you mean "parameters"'],
  [[{ name: "a", parameters: { city: "string" } }], 'The schema of the tool "a"'],
  [[{ name: "a", parameters: { type: "string" } }], "not an object"],
  [[{ name: "a" }, { name: "a" }], 'two tools are named "a"'],
])("the tools %j are refused", (tools, message) => {
  for (const build of BUILDERS) expect(refusalOf(() => build(withConfig({ tools })))).toContain(message);
});

test.each([
  ["required", "required", { type: "any" }, { mode: "ANY" }, "required"],
  [{ type: "any" }, "required", { type: "any" }, { mode: "ANY" }, "required"],
  ["none", "none", { type: "none" }, { mode: "NONE" }, "none"],
  [
    { type: "function", function: { name: "a" } },
    { type: "function", name: "a" },
    { type: "tool", name: "a" },
    { mode: "ANY", allowedFunctionNames: ["a"] },
    { type: "tool", toolName: "a" },
  ],
])("tool_choice %j", (choice, responses, anthropic, gemini, ai) => {
  const rendered = withConfig({ tool_choice: choice, tools: [{ name: "a" }] });
  expect(toOpenAIResponses(rendered).tool_choice).toEqual(responses);
  expect(toAnthropic(rendered).tool_choice).toEqual(anthropic);
  expect(toGemini(rendered).config.toolConfig.functionCallingConfig).toEqual(gemini);
  expect(toAISDK(rendered).toolChoice).toEqual(ai);
});

test("an unknown tool_choice is refused", () => {
  for (const build of BUILDERS)
    expect(refusalOf(() => build(withConfig({ tool_choice: "always" })))).toContain('"required"');
});

test("Anthropic takes parallel_tool_calls inside tool_choice", () => {
  const choiceFor = (config) => toAnthropic(withConfig({ ...config, tools: [about] })).tool_choice;
  expect(choiceFor({ parallel_tool_calls: false })).toEqual({
    type: "auto",
    disable_parallel_tool_use: true,
  });
  expect(choiceFor({ parallel_tool_calls: false, tool_choice: "none" })).toEqual({ type: "none" });
  expect(choiceFor({ parallel_tool_calls: true })).toBeUndefined();
});
