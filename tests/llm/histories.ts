// Generators of valid histories in each SDK's shape. With `isPortable`, they hold nothing that cannot cross providers.
import fc from "fast-check";
import { PDF, PNG } from "./harness.js";

const { constantFrom: anyOf, oneof, tuple } = fc;
const [png, pdf] = [PNG, PDF].map((url) => url.split(",")[1]);
const LINK = "https://files.example/a.jpg";
const text = fc.string({ unit: "grapheme", maxLength: 6 }).map((middle) => `<${middle}%41>`);
const key = anyOf("a", "text", "type", "constructor", "__proto__", "toJSON", "a.b", "cache_control_");
const value = oneof(text, fc.integer(), fc.boolean(), anyOf(null, [], {}, [1, { b: null }]));
const table = fc.array(tuple(key, value), { maxLength: 3 }).map(Object.fromEntries);
const json = table.map((one) => JSON.stringify(one, null, 1));
const some = (item, minLength = 1) => fc.array(item, { minLength, maxLength: 3 });

/** An object of these fields. A value that is no generator is constant, and a key that ends in "?" may be absent. */
function shape(fields) {
  const entries = Object.entries(fields).map(([name, one]) => [
    name.replace("?", ""),
    one instanceof fc.Arbitrary ? one : fc.constant(one),
  ]);
  const requiredKeys = Object.keys(fields).filter((name) => !name.endsWith("?"));
  return fc.record(Object.fromEntries(entries), { requiredKeys, noNullPrototype: true });
}

/** Rounds of a question, calls with their results, and an answer. Each "#" becomes the id of a call and its result. */
function history({ user, pair, step, answer }) {
  const round = tuple(user, some(tuple(some(pair), step), 0), answer);
  return some(round).map((rounds) => {
    let count = 0;
    const numbered = (both) => JSON.parse(JSON.stringify(both).replaceAll(':"#"', `:"call_${++count}"`));
    const stepOf = ([pairs, write]) => {
      const all = pairs.map(numbered);
      return write(
        all.map(([call]) => call),
        all.map(([, result]) => result),
      );
    };
    return rounds.flatMap(([question, steps, reply]) => [question, steps.flatMap(stepOf), reply].flat());
  });
}

function chat(isPortable) {
  const words = shape({ type: "text", text, "prompt_cache_breakpoint?": { mode: "explicit" } });
  const part = oneof(
    words,
    shape({
      type: "image_url",
      image_url: shape({ url: anyOf(PNG, LINK), "detail?": anyOf("low", "auto") }),
    }),
    shape({ type: "file", file: shape({ file_data: anyOf(PDF, pdf), "filename?": "report.pdf" }) }),
    ...(isPortable
      ? []
      : [
          anyOf(
            { type: "file", file: { file_id: "file-1" } },
            { type: "input_audio", input_audio: { data: "AAAA", format: "mp3" } },
            { type: "video_url", video_url: { url: LINK } },
          ),
        ]),
  );
  const extras = {
    role: "assistant",
    "reasoning_content?": text,
    "refusal?": null,
    "annotations?": [],
    "audio?": { id: "audio_1" },
  };
  return history({
    user: shape({ role: "user", content: oneof(text, some(part)), "name?": "ada" }),
    pair: tuple(
      oneof(
        shape({
          id: "#",
          type: "function",
          function: shape({ name: "find", arguments: json }),
          "extra_content?": { google: { thought_signature: "s" } },
        }),
        shape({ id: "#", type: "custom", custom: shape({ name: "find", input: text }) }),
      ),
      shape({ role: "tool", tool_call_id: "#", content: oneof(text, some(words)), "name?": "find" }),
    ),
    step: shape({ ...extras, "content?": oneof(text, anyOf(null, "")) }).map((said) => (calls, results) => [
      { ...said, tool_calls: calls },
      ...results,
    ]),
    answer: shape({
      ...extras,
      content: oneof(text, some(oneof(words, shape({ type: "refusal", refusal: text })))),
    }),
  });
}

function responses(isPortable) {
  const words = shape({ type: "input_text", text, "prompt_cache_breakpoint?": { mode: "explicit" } });
  const part = oneof(
    words,
    shape({
      type: "input_image",
      image_url: anyOf(PNG, LINK),
      detail: anyOf("high", "auto"),
      "file_id?": null,
    }),
    anyOf({ type: "input_file", file_data: PDF, filename: "report.pdf" }),
    ...(isPortable
      ? []
      : [
          anyOf(
            { type: "input_image", file_id: "file-1", detail: "low" },
            { type: "input_file", file_url: "https://files.example/1" },
          ),
        ]),
  );
  const said = oneof(
    shape({ type: "output_text", text, annotations: anyOf([], [{ type: "url_citation", url: LINK }]) }),
    shape({ type: "refusal", refusal: text }),
  );
  const phase = anyOf("commentary", "final_answer", null);
  const message = shape({
    type: "message",
    id: "msg_1",
    role: "assistant",
    status: "completed",
    content: some(said),
    "phase?": phase,
  });
  const thought = shape({
    type: "reasoning",
    id: "rs_1",
    summary: some(shape({ type: "summary_text", text }), 0),
    "encrypted_content?": text,
  });
  const output = some(
    oneof(
      tuple(thought, message),
      message,
      shape({ role: "assistant", content: text, "phase?": phase }),
      anyOf({ type: "web_search_call", id: "ws_1" }, { type: "item_reference", id: "msg_0" }),
    ),
  );
  const result = oneof(text, some(isPortable ? words : part));
  return history({
    user: shape({ role: "user", content: oneof(text, some(part)), "type?": "message" }),
    pair: oneof(
      tuple(
        shape({ type: "function_call", call_id: "#", name: "find", arguments: json, "id?": "fc_1" }),
        shape({ type: "function_call_output", call_id: "#", output: result, "status?": "completed" }),
      ),
      tuple(
        shape({ type: "custom_tool_call", call_id: "#", name: "find", input: text }),
        shape({ type: "custom_tool_call_output", call_id: "#", output: text }),
      ),
    ),
    step: tuple(some(output, 0), some(output, 0)).map(
      ([before, between]) =>
        ([first, ...others], results) =>
          [before, first, between, others, results].flat(3),
    ),
    answer: output.map((items) => items.flat()),
  });
}

function anthropic(isPortable) {
  const words = shape({
    type: "text",
    text,
    "citations?": anyOf(null, [{ type: "char_location", cited_text: "x" }]),
  });
  const part = oneof(
    words,
    shape({
      type: "image",
      source: anyOf({ type: "base64", media_type: "image/png", data: png }, { type: "url", url: LINK }),
    }),
    shape({
      type: "document",
      "title?": text,
      source: oneof(
        anyOf({ type: "base64", media_type: "application/pdf", data: pdf }),
        shape({ type: "text", media_type: "text/plain", data: text }),
      ),
    }),
    ...(isPortable
      ? []
      : [
          anyOf(
            { type: "image", source: { type: "file", file_id: "file_1" } },
            { type: "search_result", source: LINK, title: "t", content: [] },
            { type: "document", source: { type: "content", content: "x" } },
          ),
        ]),
  );
  const said = oneof(
    words,
    shape({ type: "thinking", thinking: text, signature: text }),
    anyOf(
      { type: "redacted_thinking", data: "x" },
      { type: "server_tool_use", id: "srv_1", name: "web_search", input: {} },
    ),
  );
  const failure = anyOf({}, { is_error: true }, { is_error: false }, { status: "failed" });
  const result = oneof(
    tuple(shape({ content: oneof(text, some(isPortable ? words : part)) }), failure).map((both) =>
      Object.assign({}, ...both),
    ),
    anyOf({}, { content: "" }, { content: [] }),
  );
  const plain = history({
    user: shape({ role: "user", content: oneof(text, some(part)) }),
    pair: tuple(
      shape({ type: "tool_use", id: "#", name: "find", input: table, "caller?": { type: "direct" } }),
      result.map((rest) => ({ type: "tool_result", tool_use_id: "#", ...rest })),
    ),
    step: tuple(some(said, 0), some(said, 0), some(part, 0)).map(
      ([before, between, more]) =>
        ([first, ...others], results) => [
          { role: "assistant", content: [...before, first, ...between, ...others] },
          { role: "user", content: [...results, ...more] },
        ],
    ),
    answer: shape({ role: "assistant", content: oneof(text, some(said)) }),
  });
  return tuple(plain, some(fc.nat(), 0), anyOf({}, { ttl: "1h" }, { ttl: "5m" })).map(
    ([given, places, lifetime]) => {
      const messages = JSON.parse(JSON.stringify(given));
      const blocks = messages
        .flatMap(({ content }) => content)
        .filter((block) => block.type && !/thinking/.test(block.type));
      for (const place of places)
        Object.assign(blocks[place % blocks.length] ?? {}, {
          cache_control: { type: "ephemeral", ...lifetime },
        });
      return messages;
    },
  );
}

function gemini(isPortable) {
  const picture = shape({ inlineData: shape({ mimeType: "image/png", data: png, "displayName?": "a" }) });
  const part = oneof(
    shape({ text }),
    picture,
    shape({ fileData: { fileUri: LINK, mimeType: "image/jpeg" }, "mediaResolution?": { level: "LOW" } }),
    ...(isPortable
      ? []
      : [
          anyOf(
            { fileData: { fileUri: "https://youtu.be/x" }, videoMetadata: { fps: 1 } },
            { fileData: { fileUri: "gs://b/a.pdf", mimeType: "application/pdf" } },
            { inlineData: { mimeType: "audio/pcm;rate=16000", data: "AAAA" } },
          ),
        ]),
  );
  const said = oneof(
    shape({ text, "thought?": true, "thoughtSignature?": text }),
    anyOf({ text: "", thoughtSignature: "s" }, { executableCode: { code: "1" } }),
    ...(isPortable ? [] : [picture]),
  );
  const response = oneof(table, shape({ output: oneof(text, table) }), shape({ error: oneof(text, table) }));
  return history({
    user: shape({ role: "user", parts: some(part) }),
    pair: tuple(
      shape({ functionCall: shape({ name: "find", "args?": table, "id?": "#" }), thoughtSignature: text }),
      shape({ name: "find", response, ...(!isPortable && { "parts?": some(picture) }) }),
      fc.boolean(),
    ).map(([call, result, hasId]) => [
      call,
      { functionResponse: { ...result, ...(hasId && call.functionCall.id && { id: "#" }) } },
    ]),
    step: tuple(some(said, 0), some(said, 0), some(part, 0)).map(
      ([before, after, more]) =>
        (calls, results) => [
          { role: "model", parts: [...before, ...calls, ...after] },
          { role: "user", parts: [...results, ...more] },
        ],
    ),
    answer: shape({ role: "model", parts: some(said) }),
  });
}

function ai(isPortable) {
  const options = {
    "providerOptions?": anyOf(
      { openai: { itemId: "i" } },
      { google: { thoughtSignature: "s" }, anthropic: { signature: "s" } },
    ),
  };
  const words = shape({ type: "text", text, ...options });
  const part = oneof(
    words,
    shape({ type: "image", image: anyOf(PNG, png, LINK), ...options }),
    shape({
      type: "file",
      mediaType: "application/pdf",
      data: anyOf(PDF, pdf, { type: "data", data: pdf }),
      "filename?": "a.pdf",
    }),
    shape({ type: "file", mediaType: "text/plain", data: shape({ type: "text", text }) }),
    ...(isPortable
      ? []
      : [
          anyOf({
            type: "file",
            mediaType: "image",
            data: { type: "reference", reference: { openai: "file-1" } },
          }),
        ]),
  );
  const ran = { toolCallId: "ws_1", toolName: "search" };
  const said = oneof(
    words,
    shape({ type: "reasoning", text, ...options }),
    anyOf(
      { type: "tool-call", ...ran, input: {}, providerExecuted: true },
      { type: "tool-result", ...ran, output: { type: "json", value: [] } },
    ),
    ...(isPortable ? [] : [part]),
  );
  const item = anyOf(
    { type: "image-data", data: png, mediaType: "image/png" },
    { type: "file-url", url: LINK },
    { type: "file-id", fileId: "file-1" },
    { type: "custom" },
  );
  const output = oneof(
    shape({ type: anyOf("text", "error-text"), value: text, ...options }),
    shape({ type: anyOf("json", "error-json"), value: oneof(value, table) }),
    shape({ type: "execution-denied", "reason?": text }),
    shape({ type: "content", value: some(isPortable ? words : oneof(words, item)) }),
  );
  const about = { toolCallId: "#", toolName: "find", ...options };
  const approval = { type: "tool-approval-response", approvalId: "p", approved: true };
  return history({
    user: shape({ role: "user", content: oneof(text, some(part)), ...options }),
    pair: tuple(
      shape({ type: "tool-call", ...about, input: oneof(table, text) }),
      shape({ type: "tool-result", ...about, output }),
    ),
    step: tuple(some(said, 0), some(said, 0), anyOf([], [approval]), shape(options), fc.boolean()).map(
      ([before, after, approvals, outer, isSplit]) =>
        (calls, results) => [
          { role: "assistant", content: [...before, ...calls, ...after] },
          ...(isSplit ? [...approvals, ...results].map((one) => [one]) : [[...approvals, ...results]]).map(
            (content) => ({ role: "tool", content, ...outer }),
          ),
        ],
    ),
    answer: shape({ role: "assistant", content: oneof(text, some(said)), ...options }),
  });
}

export const HISTORIES = { chat, responses, anthropic, gemini, ai };
