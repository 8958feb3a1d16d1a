import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

function replyTo(path, content, toolCalls) {
  const usage = { input_tokens: 1, output_tokens: 1 };
  if (path.endsWith("/chat/completions")) {
    const message = { role: "assistant", content, tool_calls: toolCalls };
    return { choices: [{ index: 0, message, finish_reason: toolCalls ? "tool_calls" : "stop" }] };
  }
  if (path.endsWith("/responses"))
    return {
      object: "response",
      output: [{ type: "message", content: [{ type: "output_text", text: content }] }],
    };
  if (path.endsWith("/messages"))
    return { type: "message", content: [{ type: "text", text: content }], stop_reason: "end_turn", usage };
  return { candidates: [{ content: { role: "model", parts: [{ text: content }] } }] };
}

function chatStream(text) {
  const event = (choice) => `data: ${JSON.stringify({ choices: [{ index: 0, ...choice }] })}\n\n`;
  const pieces = text.match(/.{1,5}/gs).map((content) => event({ delta: { content } }));
  return `${pieces.join("")}${event({ delta: {}, finish_reason: "stop" })}data: [DONE]\n\n`;
}

/** An HTTP server on loopback that keeps the requests. `respond(body, path)` gives JSON, or the text of a stream. */
export async function loopback(respond) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const body = await json(request);
    requests.push({ path: request.url, body });
    response.setHeader("content-type", body.stream ? "text/event-stream" : "application/json");
    try {
      const reply = await respond(body, request.url);
      response.end(body.stream ? reply : JSON.stringify(reply));
    } catch (error) {
      response.statusCode = 400;
      response.end(
        JSON.stringify({ type: "error", error: { type: "invalid_request_error", message: error.message } }),
      );
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

/** Stands in for every provider, and replies with `answer(body)`. */
export function modelServer(answer = () => "{}", toolCalls = undefined) {
  return loopback(async (body, path) => {
    const text = await answer(body);
    return body.stream ? chatStream(text) : replyTo(path, text, toolCalls);
  });
}
