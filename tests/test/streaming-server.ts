import { loopback } from "../support/loopback.js";

const data = (value) => `data: ${JSON.stringify(value)}\n\n`;
const event = (type, rest) => `event: ${type}\n${data({ type, ...rest })}`;
const choice = (delta, finish_reason = null) => data({ choices: [{ index: 0, delta, finish_reason }] });
const candidate = (part, rest) => ({ candidates: [{ content: { role: "model", parts: [part] }, ...rest }] });

/** The events in which each provider says "Hello" and calls a tool. The first two carry only a part of the text. */
export const STREAMS = {
  openai: [
    choice({ role: "assistant", content: "" }),
    choice({ content: "Hel" }),
    choice({ content: "lo" }),
    choice({
      tool_calls: [{ index: 0, id: "c1", type: "function", function: { name: "find", arguments: '{"id"' } }],
    }),
    choice({ tool_calls: [{ index: 0, function: { arguments: ": 7}" } }] }),
    choice({}, "tool_calls"),
    data({ choices: [], usage: { prompt_tokens: 11, completion_tokens: 5 } }),
    "data: [DONE]\n\n",
  ],
  anthropic: [
    event("message_start", {
      message: { content: [], usage: { input_tokens: 9, cache_read_input_tokens: 2, output_tokens: 1 } },
    }) + event("content_block_start", { index: 0, content_block: { type: "text", text: "" } }),
    event("content_block_delta", { index: 0, delta: { type: "text_delta", text: "Hel" } }),
    event("content_block_delta", { index: 0, delta: { type: "text_delta", text: "lo" } }),
    event("content_block_stop", { index: 0 }),
    event("content_block_start", {
      index: 1,
      content_block: { type: "tool_use", id: "c1", name: "find", input: {} },
    }),
    event("content_block_delta", { index: 1, delta: { type: "input_json_delta", partial_json: '{"id"' } }),
    event("content_block_delta", { index: 1, delta: { type: "input_json_delta", partial_json: ": 7}" } }),
    event("content_block_stop", { index: 1 }),
    event("message_delta", { delta: { stop_reason: "tool_use" }, usage: { output_tokens: 5 } }),
    event("message_stop"),
  ],
  gemini: [
    data(candidate({ text: "Hmm.", thought: true })),
    data(candidate({ text: "Hel" })),
    data(candidate({ text: "lo" })),
    data({
      ...candidate({ functionCall: { name: "find", args: { id: 7 } } }, { finishReason: "STOP" }),
      usageMetadata: { promptTokenCount: 11, candidatesTokenCount: 3, thoughtsTokenCount: 2 },
    }),
  ],
};

export const streamOf = (events) => ({
  headers: { "content-type": "text/event-stream" },
  body: events.join(""),
});

/** Gives the answers in turn, and then the provider's whole stream. */
export function streamingServer(provider, ...answers) {
  return loopback(() => answers.shift() ?? streamOf(STREAMS[provider]));
}
