import { describe, expect, test } from "vitest";
import { toAISDK, toAnthropic, toGemini, toOpenAIChat, toOpenAIResponses } from "../../src/llm/index.js";
import { project } from "../support/project.js";
import { BUILDERS, nodeOf, refusalOf, withConfig } from "./harness.js";

const SECRET = "s3cr3t-value";

function withSecrets(secrets, settings = "") {
  return project({
    "prompts/ask.md": "---\nmodel: m\nmax_tokens: 5\n---\nHi",
    "prompts/settings.toml": `[default.ask]\n${settings}`,
    "prompts/.secrets.toml": secrets,
  }).prompts;
}

describe.each(BUILDERS.map((build) => [build.name, build]))("%s", (name, build) => {
  test("refuses a key that it cannot map, and names the builder, the prompt and the ways out", () => {
    const message = refusalOf(() => build(withConfig({ temprature: 1 })));
    expect(message).toContain(`${name}() cannot send "ask"`);
    expect(message).toMatch(/"temprature".*Did you mean "temperature".*omit.*passThrough/s);
  });

  test("omits or passes through a key in any spelling", () => {
    const rendered = withConfig({ retry_count: 3, minP: 0.1 });
    const request = build(rendered, { omit: ["retryCount", "absent"], passThrough: ["min_p"] });
    expect((request.config ?? request).min_p).toBe(0.1);
    expect(JSON.stringify(request)).not.toMatch(/retry/i);
  });

  test("takes null as not set, and keeps 0", () => {
    const request = build(withConfig({ top_p: null, temperature: 0 }));
    expect(JSON.stringify(request)).not.toMatch(/top_?p/i);
    expect((request.config ?? request).temperature).toBe(0);
  });

  test.each([
    [{ max_output_tokens: 9 }, /"max_tokens" and the config key "max_output_tokens"/],
    [{ temperature: "0.2" }, /"temperature" must be a finite number, but is text/],
    [{ temperature: Number.NaN }, /finite number/],
    [{ model: null }, /has no "model"/],
    [{ stream: true }, /Streaming/],
  ])("refuses %o", (config, message) => {
    expect(refusalOf(() => build(withConfig(config)))).toMatch(message);
  });

  test("refuses a slip in its options", () => {
    expect(refusalOf(() => build(withConfig({}), { omitt: [] }))).toContain('Did you mean "omit"');
    expect(refusalOf(() => build(withConfig({}), { omit: "key" }))).toContain("a list of config keys");
  });

  test("takes only a result", () => {
    const node = nodeOf("Hi");
    for (const given of [node, { ...node.render() }, node.renderAsync(), "Hi", undefined])
      expect(refusalOf(() => build(given))).toContain("takes the result of a render");
  });

  test.each([
    ["an unknown key", `[default.ask]\napi_key = "${SECRET}"`, "", "api_key"],
    ["a known key", "[default.ask]\ntemperature = 0.125", "", "temperature"],
    ["a nested key", `[default.ask.labels]\ntoken = "${SECRET}"`, 'labels = { app = "a" }', "labels"],
    ["a list", `[default.ask]\nstop = ["${SECRET}"]`, "", "stop"],
    [
      "a computed value",
      `[default.secrets]\nKEY = "${SECRET}"`,
      'user = "@jinja u-{{ secrets.KEY }}"',
      "user",
    ],
  ])("keeps out a secret in %s, even when it is passed through", (_place, secrets, settings, key) => {
    const { ask } = withSecrets(secrets, settings);
    for (const options of [{}, { passThrough: [key] }]) {
      const message = refusalOf(() => build(ask.render(), options));
      expect(message).toContain(`"${key}" holds a secret`);
      expect(message).not.toMatch(/s3cr3t|0\.125/);
    }
    expect(build(ask.render(), { omit: [key] })).toEqual(build(withConfig({ max_tokens: 5 })));
  });

  test("gives each call a request of its own, which may be changed", () => {
    const rendered = withConfig({ extra: { list: [1] } });
    const extraOf = (request) => (request.config ?? request).extra;
    extraOf(build(rendered, { passThrough: ["extra"] })).list.push(2);
    expect(extraOf(build(rendered, { passThrough: ["extra"] }))).toEqual({ list: [1] });
  });
});

test("a secret that a hook moves to another key is found", () => {
  const prompts = withSecrets(`[default.ask]\napi_key = "${SECRET}"`);
  prompts.addHook("afterRender", (_node, rendered) => ({
    ...rendered,
    config: { model: "m", user: `id-${rendered.config.api_key}` },
  }));
  expect(refusalOf(() => toOpenAIChat(prompts.ask.render()))).toContain('"user" holds a secret');
});

test("a key is secret only in the environment that makes it so", () => {
  const prompts = withSecrets(`[production.ask]\nuser = "${SECRET}"`, 'user = "***"');
  expect(toOpenAIChat(prompts.ask.render()).user).toBe("***");
  expect(refusalOf(() => toOpenAIChat(prompts.forEnv("production").ask.render()))).toContain("secret");
});

test("a key that is passed through keeps its name, and cannot replace the messages", () => {
  const request = toOpenAIChat(withConfig({}), { passThrough: ["max_tokens"] });
  expect(request).toEqual({ model: "m", max_tokens: 50, messages: [{ role: "user", content: "Hi" }] });
  const passed = () => toOpenAIChat(withConfig({ messages: [] }), { passThrough: ["messages"] });
  expect(refusalOf(passed)).toContain('give "messages" different values');
});

test("a conflict names the key that gave the other value, and none that only shares its table", () => {
  const limits = withConfig({ logprobs: true, max_output_tokens: 9 });
  expect(refusalOf(() => toGemini(limits))).toContain('"max_tokens" and the config key "max_output_tokens"');
  const typed = nodeOf("Hi", { response_mime_type: "text/plain" }).withSchema({ type: "string" }).render();
  expect(refusalOf(() => toGemini(typed))).toContain('"response_mime_type" and the response schema');
});

test("a setting that a provider lacks is refused", () => {
  expect(refusalOf(() => toOpenAIChat(withConfig({ top_k: 3 })))).toContain('"top_k"');
  expect(refusalOf(() => toOpenAIResponses(withConfig({ stop: "x" })))).toContain('"stop"');
  expect(refusalOf(() => toAnthropic(withConfig({ seed: 1 })))).toContain('"seed"');
  expect(refusalOf(() => toGemini(withConfig({ http_options: {} })))).toContain('"http_options"');
  expect(refusalOf(() => toAISDK(withConfig({ n: 2 })))).toContain('"n"');
});

test("Anthropic needs max_tokens", () => {
  expect(refusalOf(() => toAnthropic(withConfig({ max_tokens: null })))).toContain('has no "max_tokens"');
});

test("the Responses API takes the chat API's response_format", () => {
  const named = { name: "n", schema: { type: "object" } };
  const { text } = toOpenAIResponses(
    withConfig({ response_format: { type: "json_schema", json_schema: named } }),
  );
  expect(text).toEqual({ format: { type: "json_schema", ...named } });
});

test("the AI SDK needs no config.model when it is given a model", () => {
  const model = { modelId: "x" };
  expect(toAISDK(withConfig({ model: null }), { model }).model).toBe(model);
  expect(toAISDK(withConfig({})).model).toBe("m");
});

test.each([toOpenAIChat, toOpenAIResponses])("a response_format that is only a word is refused", (build) => {
  expect(() => build(withConfig({ response_format: "json_object" }))).toThrow("must be a table");
});
