// Requests that a provider would refuse: each is repaired, or is an error that says what to change.
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "../../src/llm/index.js";
import { BUILDERS, nodeOf, refusalOf, withConfig, withHistory, withSchema } from "./harness.js";
import { RULES } from "./rules.js";

const user = (content) => ({ role: "user", content });
const assistant = (content) => ({ role: "assistant", content });
const calling = (id, args = {}, name = "f") => ({
  role: "assistant",
  toolCalls: [{ id, name, arguments: args }],
});
const result = (toolCallId, content = "ok") => ({ role: "tool", toolCallId, content });
const text = (words, more) => ({ type: "text", text: words, ...more });
const object = (properties, more) => ({ type: "object", properties, ...more });
const [Q, A] = [user("Q"), assistant("A")];

describe("blank content", () => {
  test.each([[""], ["\n"], [[]], [[text(" ")]]])("a message of %j is left out", (blank) => {
    const rendered = withHistory([Q, assistant(blank), user(blank), Q]);
    for (const build of [toAnthropic, toAISDK]) expect(build(rendered).messages).toEqual([Q, Q]);
    expect(toGemini(rendered).contents).toHaveLength(2);
    RULES.chat(toOpenAIChat(rendered));
  });

  test("its cache mark stays", () => {
    const rendered = nodeOf("{% messages history %}{% cache %}").render({ history: [Q, assistant("\n")] });
    expect(toAnthropic(rendered).messages).toEqual([
      user([text("Q", { cache_control: { type: "ephemeral" } })]),
    ]);
  });

  test.each([
    [[calling("a"), assistant([text(" ", { cache: true })])]],
    [[{ ...calling("a"), content: [text("\n", { cache: true })] }]],
  ])("its cache mark passes over a message that has only tool calls", (middle) => {
    const rendered = withHistory([Q, ...middle, result("a")]);
    const mark = { type: "ephemeral" };
    expect(toAnthropic(rendered).messages[0]).toEqual(user([text("Q", { cache_control: mark })]));
    expect(toAISDK(rendered).messages[0].content[0].providerOptions.anthropic.cacheControl).toEqual(mark);
    RULES.anthropic(toAnthropic(rendered));
  });

  test("its cache mark does not shorten the one that it joins", () => {
    const history = [
      user([text("Q", { cache: true, cacheTtl: "1h" })]),
      assistant([text(" ", { cache: true })]),
    ];
    const [{ content }] = toAnthropic(withHistory(history)).messages;
    expect(content[0].cache_control).toEqual({ type: "ephemeral", ttl: "1h" });
  });

  test("a blank question is an error, since the model would continue its own reply", () => {
    for (const build of [toAnthropic, toGemini, toAISDK])
      expect(refusalOf(() => build(withHistory([Q, A, user(" ")])))).toContain("last user message is blank");
  });

  test("white space joins the text beside it, and does not end a reply that is to be continued", () => {
    const { messages } = toAnthropic(
      withHistory([user([text(" "), text("a"), text("\n"), text("b")]), assistant("c ")]),
    );
    expect(messages).toEqual([user([text(" a\n"), text("b")]), assistant("c")]);
  });

  test("a failed result is never empty", () => {
    const { messages } = toAnthropic(withHistory([Q, calling("a"), { ...result("a", ""), isError: true }]));
    expect(messages[2].content).toEqual([
      { type: "tool_result", tool_use_id: "a", content: "Error", is_error: true },
    ]);
  });
});

describe("system text after the history", () => {
  test.each([[[]], [[Q, A]], [[Q]]])("opens the request when the user speaks next (%#)", (history) => {
    const rendered = nodeOf("{% messages history %}\n<|system|>\nRules.\n<|user|>\nQ").render({ history });
    const messages = [...history, Q];
    expect(toAnthropic(rendered)).toMatchObject({ system: [text("Rules.")], messages });
    expect(toAISDK(rendered)).toMatchObject({
      system: [{ content: "Rules." }],
      messages: messages.map((one) => (one === A ? assistant([text("A")]) : one)),
    });
    expect(toGemini(rendered).config.systemInstruction).toEqual({ parts: [{ text: "Rules." }] });
    expect(toAISDK(rendered, { model: { provider: "openai.chat" } }).messages).toHaveLength(
      history.length ? history.length + 2 : 1,
    );
  });

  test.each([
    ["claude-3-7-sonnet-latest", false],
    ["claude-sonnet-4-6", false],
    ["claude-opus-4-20250514", false],
    ["us.anthropic.claude-opus-4-7", false],
    ["claude-opus-4-8", true],
    ["claude-sonnet-5", true],
  ])("after the user's turn, for %s, stays: %s", (model, stays) => {
    const rendered = withHistory([Q, { role: "system", content: "Late." }], { model });
    for (const build of [toAnthropic, toAISDK]) {
      expect(build(rendered).messages).toHaveLength(stays ? 2 : 1);
      expect(JSON.stringify(build(rendered))).toContain("Late.");
    }
  });
});

describe("cache marks", () => {
  const lifetimesOf = (template, config) => {
    const request = toAnthropic(nodeOf(template, config).render());
    RULES.anthropic(request);
    return request.messages[0].content
      .map(({ cache_control: mark }) => (mark ? (mark.ttl ?? "5m") : "-"))
      .join(" ");
  };
  const five = "{% for n in range(5) %}{{ n }}{% cache %}{% endfor %}";

  test.each([
    [five, {}, "5m - 5m 5m 5m"],
    [five, { cache_control: { type: "ephemeral" } }, "5m - - 5m 5m"],
    [five, { tools: [{ name: "f", cache_control: { type: "ephemeral" } }] }, "- - 5m 5m 5m"],
    ["a{% cache %}b", { cache_control: { type: "ephemeral", ttl: "1h" } }, "1h -"],
    ['a{% cache %}b{% cache "1h" %}c{% cache %}', {}, "1h 1h 5m"],
  ])("%s with %j", (template, config, expected) => expect(lifetimesOf(template, config)).toBe(expected));

  test("the request's own mark agrees with that of the last block", () => {
    const rendered = nodeOf('a{% cache "1h" %}', { cache_control: { type: "ephemeral" } }).render();
    expect(toAnthropic(rendered).cache_control.ttl).toBe("1h");
  });
});

describe("tool settings with no tools", () => {
  test.each([toOpenAIChat, toOpenAIResponses, toAnthropic])("are left out", (build) => {
    for (const tools of [null, []])
      expect(build(withConfig({ tool_choice: "auto", parallel_tool_calls: true, tools }))).toEqual(
        build(withConfig({})),
      );
  });

  test("draw one warning where they would matter to tools that code adds", () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    for (const config of [{ tool_choice: "auto" }, { tool_choice: "none" }, { parallel_tool_calls: false }])
      for (let again = 0; again < 2; again++)
        expect(toOpenAIChat(withConfig(config))).toEqual(toOpenAIChat(withConfig({})));
    expect(warn.mock.calls).toEqual(
      ["tool_choice", "parallel_tool_calls"].map((key) => [
        expect.stringContaining(`leaves "${key}" out`),
        { type: "PromptWarning", code: "PROMPT_NO_TOOLS" },
      ]),
    );
    warn.mockRestore();
  });

  test("a demand for a call is an error for OpenAI, and is sent to the others", () => {
    const rendered = withConfig({ tool_choice: { name: "f" } });
    for (const build of [toOpenAIChat, toOpenAIResponses])
      expect(refusalOf(() => build(rendered))).toContain("has no tools");
    expect(toAnthropic(rendered).tool_choice).toEqual({ type: "tool", name: "f" });
    expect(toGemini(rendered).config.toolConfig.functionCallingConfig.allowedFunctionNames).toEqual(["f"]);
  });

  test("Gemini's choice is only for functions", () => {
    const { config } = toGemini(withConfig({ tool_choice: "auto", tools: [{ google_search: {} }] }));
    expect(config.toolConfig).toBeUndefined();
  });

  test("are kept for tools that code adds", () => {
    const rendered = withConfig({ tool_choice: "required" });
    expect(toAISDK(rendered).toolChoice).toBe("required");
    expect(toOpenAIChat(rendered, { passThrough: ["tool_choice"] }).tool_choice).toBe("required");
  });
});

test.each(BUILDERS)("half an emoji becomes U+FFFD (%#)", (build) => {
  const cut = "a😀".slice(0, 2);
  const history = [user(`${cut}😀`), calling("a", { [cut]: cut }), result("a", cut)];
  const sent = JSON.stringify(build(withHistory(history, { tools: [{ name: "f", description: cut }] })));
  expect(sent).not.toMatch(/\\ud83d/);
  expect(sent.match(/a\ufffd/g)).toHaveLength(5);
  expect(sent).toContain("😀");
});

describe("tools", () => {
  const parametersOf = (tool) => {
    const rendered = withConfig({ tools: [{ name: "f", ...tool }] });
    const { parameters } = toOpenAIChat(rendered).tools[0].function;
    expect(toAnthropic(rendered).tools[0].input_schema).toEqual(parameters);
    return parameters;
  };

  test("an MCP tool needs no properties or items, and may describe itself to its client", () => {
    const about = {
      title: "F",
      annotations: { readOnlyHint: true },
      outputSchema: object({}),
      icons: [],
      _meta: {},
    };
    expect(parametersOf({ ...about, inputSchema: { type: "object" } })).toEqual(object({}));
    expect(parametersOf({ inputSchema: object({ a: { type: "array" } }) })).toEqual(
      object({ a: { type: "array", items: {} } }),
    );
  });

  test("a union or an intersection becomes one object", () => {
    const [a, b] = ["a", "b"].map((kind) => z.object({ kind: z.literal(kind), [kind]: z.string() }));
    const { description, ...shape } = parametersOf({ parameters: z.discriminatedUnion("kind", [a, b]) });
    const string = { type: "string" };
    const kind = { anyOf: ["a", "b"].map((one) => ({ ...string, const: one })) };
    expect(shape).toEqual(object({ kind, a: string, b: string }, { required: ["kind"] }));
    expect(description).toContain('"required":["kind","b"]');
    const both = { allOf: [object({ a: string }), object({ b: string })] };
    expect(parametersOf({ parameters: both })).toEqual(object({ a: string, b: string }));
    expect(refusalOf(() => parametersOf({ parameters: z.union([a, b]), strict: true }))).toContain(
      "Put the union in a property",
    );
  });

  test.each([
    ["anyOf", false],
    ["oneOf", false],
    ["allOf", false],
    ["allOf", true],
  ])("a $ref into a branch of %s still has its target (strict: %s)", (keyword, strict) => {
    const city = { type: "string", description: "A city." };
    const branches = [
      object({ from: city }),
      object({ to: { $ref: `#/${keyword}/0/properties/from` } }, { required: ["to"] }),
    ];
    const tools = [{ name: "f", strict, parameters: { [keyword]: branches } }];
    const rendered = withConfig({ tools });
    for (const sent of [
      toAnthropic(rendered).tools[0].input_schema,
      toOpenAIResponses(rendered).tools[0].parameters,
    ])
      expect(sent.$defs[sent.properties.to.$ref.replace("#/$defs/", "")]).toEqual(city);
  });

  test("a name must be one that the provider takes", () => {
    for (const build of BUILDERS) {
      const rendered = withConfig({ model: "gpt-5", tools: [{ name: "orders.find by id" }] });
      expect(refusalOf(() => build(rendered))).toMatch(/no tool named "orders.find by id".*Rename it/s);
    }
    expect(toGemini(withConfig({ tools: [{ name: "orders.find" }] })).config.tools).toHaveLength(1);
  });

  test.each([
    ["gpt-5", { minimum: 1 }],
    ["anthropic/claude-sonnet-5", { description: 'JSON Schema: {"minimum":1}' }],
  ])("a strict tool for %s through the AI SDK", (model, bound) => {
    const tools = [{ name: "f", strict: true, parameters: z.object({ n: z.number().min(1) }) }];
    const { jsonSchema } = toAISDK(withConfig({ model, tools })).tools.f.inputSchema["~standard"];
    expect(jsonSchema.input().properties.n).toEqual({ type: "number", ...bound });
  });
});

describe("calls and results", () => {
  const idsOf = ({ messages }) =>
    messages.flatMap(({ content }) => content[0].id ?? content[0].tool_use_id ?? []);

  test("ids from another provider become valid and distinct, and stay the same as the history grows", () => {
    const history = [
      Q,
      ...["functions.f:0", "functions.f.0", "functions.f:0", "functions_f_0"].flatMap((id) => [
        calling(id),
        result(id),
      ]),
    ];
    const ids = ["", "_2", "_3", "_4"].flatMap((suffix) => Array(2).fill(`functions_f_0${suffix}`));
    expect(idsOf(toAnthropic(withHistory(history)))).toEqual(ids);
    expect(idsOf(toAnthropic(withHistory(history.slice(0, 5))))).toEqual(ids.slice(0, 4));
  });

  test("OpenAI gets short ids and plain names", () => {
    const id = "x".repeat(70);
    const rendered = withHistory([Q, calling(id, {}, "orders.find"), result(id)]);
    RULES.chat(toOpenAIChat(rendered));
    RULES.responses(toOpenAIResponses(rendered));
  });

  test("a 19-digit id keeps its digits", () => {
    const given =
      '{"id":1234567890123456789,"note":"1234567890123456789","n":0.1234567890123456789,"safe":9007199254740991}';
    const rendered = withHistory([Q, calling("a", given), result("a")]);
    const input = { ...JSON.parse(given), id: "1234567890123456789" };
    for (const build of [toAnthropic, toAISDK])
      expect(build(rendered).messages[1].content[0].input).toEqual(input);
    expect(toGemini(rendered).contents[1].parts[0].functionCall.args).toEqual(input);
    expect(toOpenAIChat(rendered).messages[1].tool_calls[0].function.arguments).toBe(given);
  });

  test("a number too large for JavaScript is not sent as null", () => {
    const rendered = withHistory([
      Q,
      calling("a", '{"a":[1e400,-2.5E+999],"b":1e300,"c":true}'),
      result("a"),
    ]);
    const input = { a: ["1e400", "-2.5E+999"], b: 1e300, c: true };
    for (const build of [toAnthropic, toAISDK])
      expect(build(rendered).messages[1].content[0].input).toEqual(input);
    expect(toGemini(rendered).contents[1].parts[0].functionCall.args).toEqual(input);
  });

  test("a result moves up to its call", () => {
    const rendered = withHistory([Q, calling("a"), user("Hurry."), result("a")]);
    expect(toOpenAIChat(rendered).messages.map(({ role }) => role)).toEqual([
      "user",
      "assistant",
      "tool",
      "user",
    ]);
    RULES.anthropic(toAnthropic(rendered));
    RULES.gemini(toGemini(rendered));
  });

  test("a call with no result, and a result with no call, are errors", () => {
    const refusal = (build, history) => refusalOf(() => build(withHistory(history, { model: "gpt-5" })));
    for (const build of [toOpenAIChat, toOpenAIResponses, toAnthropic])
      expect(refusal(build, [Q, calling("a"), Q])).toContain('"a" has no result');
    for (const build of [toOpenAIChat, toAnthropic, toGemini, toAISDK]) {
      expect(refusal(build, [result("a"), Q])).toContain("no earlier call");
      expect(refusal(build, [Q, calling("a"), result("a"), result("a")])).toContain("still waits");
    }
    // It may answer a call of the previous response.
    expect(toOpenAIResponses(withHistory([result("a")])).input).toHaveLength(1);
  });
});

describe.each(["qwen3", "llama3.1:8b", "acme/tuned", "openai/gpt-oss-20b"])(
  "%s, on another server",
  (model) => {
    const id = `chatcmpl-tool-${"a".repeat(32)}`;
    const history = [result("x"), Q, calling("lost"), Q, calling(id, {}, "orders.find"), Q, result(id)];
    const parameters = { type: "object", anyOf: [object({ a: {} }), object({ b: {} })] };

    test("gets its history as it is", () => {
      const { messages } = toOpenAIChat(withHistory(history, { model }));
      expect(messages.map(({ role }) => role)).toEqual(history.map(({ role }) => role));
      expect(messages[4].tool_calls).toMatchObject([{ id, function: { name: "orders.find" } }]);
      const { input } = toOpenAIResponses(withHistory(history, { model }));
      expect(input.flatMap((item) => item.call_id ?? [])).toEqual(["x", "lost", id, id]);
      const sdk = toAISDK(withHistory(history.slice(1), { model }));
      expect(sdk.messages[5].content).toMatchObject([{ toolCallId: id, toolName: "orders.find" }]);
      expect(refusalOf(() => toAISDK(withHistory(history, { model })))).toContain("no earlier call");
    });

    test("gets its tools, tool settings, literals and files as they are", () => {
      const rendered = withConfig({ model, tools: [{ name: "orders.find", parameters }] });
      expect(toOpenAIChat(rendered).tools[0].function).toEqual({ name: "orders.find", parameters });
      expect(toOpenAIResponses(rendered).tools).toMatchObject([{ name: "orders.find", parameters }]);
      expect(toAISDK(rendered).tools["orders.find"].inputSchema["~standard"].jsonSchema.input()).toEqual(
        parameters,
      );
      expect(toOpenAIChat(withConfig({ model, tool_choice: "required" })).tool_choice).toBe("required");
      const nails = nodeOf('{% media "data:text/csv;base64,YSxi" %}', { model }).withSchema(
        z.object({ a: z.enum(['5" nail']) }),
      );
      const request = toOpenAIChat(nails.render());
      expect(request.response_format.json_schema.schema.properties.a.enum).toEqual(['5" nail']);
      expect(request.messages[0].content[0].type).toBe("file");
    });
  },
);

test("an unpaired call is left to a provider that is not known to refuse it", () => {
  const rendered = withHistory([Q, calling("a"), Q], { model: "my-deployment" });
  expect(toOpenAIChat(rendered).messages).toHaveLength(3);
  expect(toGemini(rendered).contents).toHaveLength(3);
});

test("a model for ai 6 gets images as images", () => {
  const rendered = withHistory([user([{ type: "media", url: "https://files.example/a" }])]);
  expect(toAISDK(rendered, { model: { specificationVersion: "v3" } }).messages).toEqual([
    user([{ type: "image", image: "https://files.example/a" }]),
  ]);
});

describe("response schemas", () => {
  const children = { type: "array", items: { $ref: "#/$defs/Node" } };
  const tree = (required) =>
    object({ root: { $ref: "#/$defs/Node" } }, { $defs: { Node: object({ children }, { required }) } });

  test("Anthropic takes no recursion, and Gemini only through an optional property", () => {
    for (const schema of [tree([]), object({ next: { $ref: "#" } })]) {
      expect(refusalOf(() => toAnthropic(withSchema(schema)))).toContain("recursion");
      expect(
        refusalOf(() => toAISDK(nodeOf("Hi", { model: "claude-sonnet-5" }).withSchema(schema).render())),
      ).toContain("recursion");
      expect(JSON.stringify(toGemini(withSchema(schema)))).toContain("$ref");
    }
    expect(refusalOf(() => toGemini(withSchema(tree(["children"]))))).toMatch(
      /at #\/\$defs\/Node.*optional/s,
    );
    const twice = object(
      { a: { $ref: "#/$defs/T" }, b: { $ref: "#/$defs/T" } },
      { $defs: { T: { type: "string" } } },
    );
    expect(toAnthropic(withSchema(twice)).output_config.format.schema.$defs).toEqual(twice.$defs);
  });

  test.each([
    [false, { anyOf: [{ type: "string" }] }],
    [{ type: "number" }, { anyOf: [{ type: "string" }, { type: "number" }] }],
    [undefined, undefined],
  ])("Gemini may write the keys of patternProperties, beside others of %j", (others, expected) => {
    const patternProperties = { "^x_": { type: "string" } };
    const schema = { type: "object", patternProperties, additionalProperties: others, required: ["x_a"] };
    const sent = toGemini(withSchema(schema)).config.responseJsonSchema;
    expect(sent.additionalProperties).toEqual(expected);
    expect(sent.properties).toEqual({ x_a: { type: "string" } });
    expect(sent.description).toContain("^x_");
  });

  test("OpenAI is told of a literal with a quote, and refuses such a key", () => {
    const schemaOf = (schema) => toOpenAIChat(withSchema(schema)).response_format.json_schema.schema;
    expect(schemaOf(z.object({ a: z.enum(['5" nail']) })).properties.a).toEqual({
      type: "string",
      description: 'JSON Schema: {"enum":["5\\" nail"]}',
    });
    expect(refusalOf(() => schemaOf(z.object({ 'a"': z.string() })))).toContain("a key with a quote");
  });

  test.each([
    ["^[A-Z]{2}-\\d+(?:a|b)$", true],
    ["^(?!x)", false],
    ["(a)\\1", false],
    ["\\bword", false],
    ["a{1,500}", false],
  ])("Anthropic enforces the pattern %s: %s", (pattern, isEnforced) => {
    const { schema } = toAnthropic(withSchema(object({ a: { type: "string", pattern } }))).output_config
      .format;
    expect(Object.keys(schema.properties.a)).toEqual(["type", isEnforced ? "pattern" : "description"]);
  });
});

describe("media", () => {
  const withMedia = (url) => nodeOf("{% media url %}").render({ url });

  test("OpenAI's chat API gets a text file as text, and no other file but PDF", () => {
    expect(toOpenAIChat(withMedia("data:text/csv;base64,YSxi")).messages[0].content).toEqual([text("a,b")]);
    expect(refusalOf(() => toOpenAIChat(withMedia("data:application/zip;base64,YSxi")))).toContain(
      "no application/zip",
    );
  });

  test.each(["docx", "XLSX", "pptx", "doc"])("a link to a .%s is no image", (extension) => {
    const url = `https://files.example/a.${extension}?v=1`;
    expect(toOpenAIResponses(withMedia(url)).input[0].content).toEqual([
      { type: "input_file", file_url: url },
    ]);
    for (const build of [toOpenAIChat, toAnthropic])
      expect(refusalOf(() => build(withMedia(url)))).toContain("by URL");
  });
});

describe("reasoning_effort", () => {
  test.each([
    ["gemini-2.5-flash", { effort: "low" }, { thinkingBudget: 1024 }],
    ["gemini-2.5-flash", { effort: "none" }, { thinkingBudget: 0 }],
    ["gemini-2.5-pro", { effort: "high" }, { thinkingBudget: 24576 }],
    ["gemini-3-pro-preview", { effort: "high" }, { thinkingLevel: "HIGH" }],
    ["gemini-2.5-pro", { effort: "none" }, /no reasoning effort "none"/],
    ["gemini-3-pro-preview", { effort: "xhigh" }, /Choose minimal/],
    ["gemini-3-pro-preview", { effort: "low", thinking_budget: 9 }, /both/],
  ])("for %s with %j", (model, config, expected) => {
    const thinking = () => toGemini(withConfig({ model, ...config })).config.thinkingConfig;
    if (expected instanceof RegExp) expect(refusalOf(thinking)).toMatch(expected);
    else expect(thinking()).toEqual(expected);
  });

  test("is ai 7's reasoning, and an error for a model that would ignore it", () => {
    const rendered = withConfig({ reasoning_effort: "low" });
    expect(toAISDK(rendered).reasoning).toBe("low");
    expect(refusalOf(() => toAISDK(rendered, { model: { specificationVersion: "v3" } }))).toContain(
      "provider_options",
    );
  });
});
