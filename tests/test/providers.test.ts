import { once } from "node:events";
import { createServer } from "node:http";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { modelOf } from "../../src/tools/test/model-flags.js";
import { project } from "../support/project.js";
import { STREAMS, streamingServer, streamOf } from "./streaming-server.js";

const KEY = "dummy-key-0123456789";
const PATHS = {
  openai: "/chat/completions",
  anthropic: "/v1/messages",
  gemini: "/v1beta/models/small:streamGenerateContent?alt=sse",
};

beforeEach(() => {
  for (const name of ["OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GEMINI_API_KEY"]) vi.stubEnv(name, KEY);
  for (const name of ["ANTHROPIC_AUTH_TOKEN", "GOOGLE_API_KEY"]) vi.stubEnv(name, undefined);
});

const failure = (status, message, headers = { "retry-after": "0" }, more = {}) => ({
  status,
  headers,
  body: { error: { message, details: [{ retryDelay: `${headers["retry-after"]}s` }], ...more } },
});

describe.each(Object.keys(STREAMS))("%s, through its SDK", (provider) => {
  const start = STREAMS[provider].slice(0, 2);
  async function ask({ url }, flags = {}, options = {}, settings = "") {
    const { prompts } = project({
      "prompts/a.md": `---\nmodel: small\nmax_tokens: 9\n${settings}\n---\nGreet Ada.`,
      "prompts/.secrets.toml": '[default.a]\napi_key = "from-the-secrets-file"',
    });
    const model = await modelOf({ provider, baseUrl: url, ...flags });
    return model(prompts.get("a").render(), options);
  }

  test("streams the text, and gives tool calls and tokens", async () => {
    const server = await streamingServer(provider);
    const texts = [];
    expect(await ask(server, {}, { onText: (text) => texts.push(text) })).toEqual({
      text: "Hello",
      tool_calls: [{ name: "find", arguments: { id: 7 } }],
      input_tokens: 11,
      output_tokens: 5,
      ms: expect.any(Number),
      by: provider,
    });
    expect(texts).toEqual(["Hel", "Hello"]);
    expect(server.requests).toMatchObject([
      { url: PATHS[provider], body: expect.stringContaining("Greet Ada.") },
    ]);
    expect(JSON.stringify(server.requests[0].headers)).toContain(KEY);
    expect(JSON.stringify(server.requests)).not.toContain("from-the-secrets-file");
  });

  test("tells when the reply was stopped at the token limit", async () => {
    const reason = { openai: "length", anthropic: "max_tokens", gemini: "MAX_TOKENS" }[provider];
    const events = STREAMS[provider].map((event) => event.replace(/(?<=[rR]eason":")\w+/, reason));
    expect((await ask(await streamingServer(provider, streamOf(events)))).stopped).toBe(reason);
  });

  test("needs no key for a local server, and leaves out the keys of --omit", async () => {
    for (const name of ["OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GEMINI_API_KEY"]) vi.stubEnv(name, undefined);
    const server = await streamingServer(provider);
    await expect(ask(server, {}, {}, "team: billing")).rejects.toThrow(/"team".*--omit/s);
    expect((await ask(server, { omit: ["team"] }, {}, "team: billing")).text).toBe("Hello");
  });

  test("tries again after rate limits, and gives up after six", async () => {
    const limited = failure(429, "Slow down");
    const server = await streamingServer(provider, limited, limited);
    expect((await ask(server)).text).toBe("Hello");
    expect(server.requests).toHaveLength(3);
    server.intercept = () => limited;
    await expect(ask(server)).rejects.toThrow(/failed 6 times.*Slow down/);
    expect(server.requests).toHaveLength(9);
  });

  test("does not wait an hour, nor try again with a wrong key, which it does not show", async () => {
    const server = await streamingServer(
      provider,
      failure(429, "Later", { "retry-after": "3600" }),
      failure(401, `Bad key ${KEY}`),
    );
    await expect(ask(server)).rejects.toThrow("Later");
    await expect(ask(server)).rejects.toThrow("Bad key ***");
    expect(server.requests).toHaveLength(2);
  });

  test.runIf(provider === "openai")("a 404 says how a base URL ends", async () => {
    await expect(ask(await streamingServer(provider, failure(404, "No")))).rejects.toThrow("ends in /v1");
  });

  test("a stream that ends early, or is dropped, is never taken for a reply", async () => {
    const head = "HTTP/1.1 200 OK\r\ncontent-type: text/event-stream\r\ncontent-length: 99999\r\n\r\n";
    const midEvent = streamOf([...start, STREAMS[provider][2].slice(0, -12)]);
    const server = await streamingServer(provider, { raw: head + start.join("") }, midEvent, streamOf(start));
    await expect(ask(server)).rejects.toThrow(/failed 3 times.*cut off/);
    expect((await ask(await streamingServer(provider, streamOf(start)))).text).toBe("Hello");
  });

  test("a server that never answers meets the time limit", async () => {
    const server = await streamingServer(provider, { hangs: true });
    await expect(ask(server, { timeout: 0.2 })).rejects.toThrow("no whole reply within 0.2 s");
  });

  test("a stream that stalls is closed by the time limit, or by a signal", async () => {
    const closed = [];
    const server = createServer((_request, response) => {
      closed.push(once(response, "close"));
      response.writeHead(200, { "content-type": "text/event-stream" }).write(start.join(""));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const url = `http://127.0.0.1:${server.address().port}`;
    await expect(ask({ url }, { timeout: 0.3 })).rejects.toThrow("no whole reply");
    const controller = new AbortController();
    const onText = () => controller.abort(new Error("Stopped"));
    await expect(ask({ url }, {}, { signal: controller.signal, onText })).rejects.toThrow("Stopped");
    await Promise.all(closed);
  });
});
