import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { type Span, SpanStatusCode, trace } from "@opentelemetry/api";
import OpenAI from "openai";
import { ConfigValueError, PromptManager, ResponseError } from "promptconf";
import { fromOpenAIChat, toOpenAIChat } from "promptconf/llm";
import { instrument, promptAttributes } from "promptconf/otel";
import { z } from "zod";
import { Ticket } from "./prompts/schemas.js";
import type { Prompts } from "./prompts.generated.js";
import "./telemetry.js";

const MOST_BYTES = 256 * 1024;

/** A ticket, and the conversation so far as OpenAI's SDK writes it. A client may not give instructions. */
const Body = Ticket.extend({
  history: z.array(z.looseObject({ role: z.enum(["user", "assistant", "tool"]) })).default([]),
});

const prompts = new PromptManager<Prompts>(new URL("prompts/", import.meta.url));
prompts.validate();
instrument(prompts);
const tracer = trace.getTracer("triage-service");
// It reads OPENAI_API_KEY and OPENAI_BASE_URL.
const openai = new OpenAI();

/** Undefined for a body that is too long, or is no JSON. */
async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MOST_BYTES) chunks.push(chunk);
  }
  try {
    return size <= MOST_BYTES ? JSON.parse(Buffer.concat(chunks).toString()) : undefined;
  } catch {
    return undefined;
  }
}

async function answer(request: IncomingMessage, span: Span): Promise<[status: number, body: object]> {
  if (request.method !== "POST" || request.url !== "/triage") return [404, { error: "Use POST /triage." }];
  const ticket = Body.safeParse(await readJson(request));
  if (!ticket.success) return [400, { error: "That is not a ticket.", issues: ticket.error.issues }];

  const rendered = prompts.triage.render({ ...ticket.data, history: fromOpenAIChat(ticket.data.history) });
  span.setAttributes(promptAttributes(rendered));
  const completion = await openai.chat.completions.create(toOpenAIChat(rendered));
  const { team, urgent, orderId, reply } = rendered.parse(completion.choices[0]?.message.content);
  return [200, { queue: urgent ? `${team}-urgent` : team, orderId, reply }];
}

function failure(error: unknown): [status: number, body: object] {
  console.error(error);
  if (error instanceof ConfigValueError) return [400, { error: "That history cannot be sent." }];
  const isUpstream = error instanceof ResponseError || error instanceof OpenAI.APIError;
  return isUpstream
    ? [502, { error: "The model gave no usable answer." }]
    : [500, { error: "Internal error." }];
}

const server = createServer(async (request, response) => {
  // A real service would take the plan from the signed-in account.
  const env = request.headers["x-plan"] === "premium" ? "premium" : "standard";
  await tracer.startActiveSpan("triage", async (span) => {
    const [status, body] = await prompts.usingEnv(env, () => answer(request, span)).catch(failure);
    if (status >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
    span.end();
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
});

server.listen(Number(process.env.PORT ?? 3000), "127.0.0.1", () => {
  console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
