// A tool loop for each SDK, as a user would write it. types.test.ts compiles this file, and loops.test.ts runs it.
import { createAnthropic } from "@ai-sdk/anthropic";
import { createOpenAI } from "@ai-sdk/openai";
import Anthropic from "@anthropic-ai/sdk";
import { type Content, createPartFromFunctionResponse, GoogleGenAI } from "@google/genai";
import * as ai6 from "ai";
import { createAnthropic as createAnthropic4 } from "ai-sdk-anthropic4";
import { createOpenAI as createOpenAI4 } from "ai-sdk-openai4";
import * as ai7 from "ai7";
import OpenAI from "openai";
import OpenAI7 from "openai7";
import type { Message, RenderedPrompt } from "../../src/index.js";
import {
  fromAISDK,
  fromAnthropic,
  fromGemini,
  fromOpenAIChat,
  fromOpenAIResponses,
  toAISDK,
  toAnthropic,
  toGemini,
  toOpenAIChat,
  toOpenAIResponses,
} from "../../src/llm/index.js";

const question = { role: "user", content: "Where is my order?" } as const;

export function loopsTo(baseURL: string, render: (history: Message[]) => RenderedPrompt) {
  const client = { baseURL, apiKey: "dummy" };
  const openai = new OpenAI(client);
  const openai7 = new OpenAI7(client);

  async function chat(
    create: (rendered: RenderedPrompt) => Promise<OpenAI.ChatCompletion | OpenAI7.ChatCompletion>,
  ) {
    const history: (OpenAI.ChatCompletionMessageParam | OpenAI7.ChatCompletionMessageParam)[] = [question];
    for (;;) {
      const [choice] = (await create(render(fromOpenAIChat(history)))).choices;
      if (!choice?.message.tool_calls) return choice?.message.content;
      history.push(choice.message);
      for (const { id } of choice.message.tool_calls)
        history.push({ role: "tool", tool_call_id: id, content: "sent" });
    }
  }

  async function responses(
    create: (rendered: RenderedPrompt) => Promise<OpenAI.Responses.Response | OpenAI7.Responses.Response>,
  ) {
    // This one keeps plain messages, and converts each reply as it comes.
    const history = fromOpenAIResponses([question]);
    for (;;) {
      const { output, output_text } = await create(render(history));
      const results = output.flatMap(
        (item): OpenAI.Responses.ResponseInput =>
          item.type === "function_call"
            ? [{ type: "function_call_output", call_id: item.call_id, output: "sent" }]
            : [],
      );
      if (results.length === 0) return output_text;
      history.push(...fromOpenAIResponses(output), ...fromOpenAIResponses(results));
    }
  }

  // Written out for each major, so that each is compiled against its own types with no cast.
  async function withAI6(model: (id: string) => ai6.LanguageModel) {
    const history: ai6.ModelMessage[] = [question];
    for (;;) {
      const { text, toolCalls, response } = await ai6.generateText(
        toAISDK(render(fromAISDK(history)), { model }),
      );
      if (toolCalls.length === 0) return text;
      const output = { type: "text", value: "sent" } as const;
      history.push(...response.messages, {
        role: "tool",
        content: toolCalls.map(({ toolCallId, toolName }) => ({
          type: "tool-result",
          toolCallId,
          toolName,
          output,
        })),
      });
    }
  }

  async function withAI7(model: (id: string) => ai7.LanguageModel) {
    const history: ai7.ModelMessage[] = [question];
    for (;;) {
      const { text, toolCalls, response } = await ai7.generateText(
        toAISDK(render(fromAISDK(history)), { model }),
      );
      if (toolCalls.length === 0) return text;
      const output = { type: "json", value: "sent" } as const;
      history.push(...response.messages, {
        role: "tool",
        content: toolCalls.map(({ toolCallId, toolName }) => ({
          type: "tool-result",
          toolCallId,
          toolName,
          output,
        })),
      });
    }
  }

  return {
    "openai 6, chat": () => chat((rendered) => openai.chat.completions.create(toOpenAIChat(rendered))),
    "openai 7, chat": () => chat((rendered) => openai7.chat.completions.create(toOpenAIChat(rendered))),
    "openai 6, responses": () =>
      responses((rendered) => openai.responses.create(toOpenAIResponses(rendered))),
    // `parse` adds fields of its own to a reply.
    "openai 7, responses": () =>
      responses((rendered) => openai7.responses.parse(toOpenAIResponses(rendered))),
    "ai 6, Anthropic": () => withAI6(createAnthropic(client)),
    "ai 6, OpenAI": () => withAI6(createOpenAI(client)),
    "ai 7, Anthropic": () => withAI7(createAnthropic4(client)),
    "ai 7, OpenAI": () => withAI7(createOpenAI4(client)),

    async "@anthropic-ai/sdk"() {
      const anthropic = new Anthropic(client);
      const history: (Anthropic.MessageParam | Anthropic.Message)[] = [question];
      for (;;) {
        const reply = await anthropic.messages.create(toAnthropic(render(fromAnthropic(history))));
        const calls = reply.content.filter((block) => block.type === "tool_use");
        if (calls.length === 0) return reply.content.find((block) => block.type === "text")?.text;
        history.push(reply, {
          role: "user",
          content: calls.map(({ id }) => ({ type: "tool_result", tool_use_id: id, content: "sent" })),
        });
      }
    },

    async "@google/genai"() {
      const { models } = new GoogleGenAI({
        apiKey: "dummy",
        vertexai: false,
        httpOptions: { baseUrl: baseURL },
      });
      const history: Content[] = [{ role: "user", parts: [{ text: question.content }] }];
      for (;;) {
        const reply = await models.generateContent(toGemini(render(fromGemini(history))));
        const [content, calls] = [reply.candidates?.[0]?.content, reply.functionCalls];
        if (!content || !calls) return reply.text;
        const parts = calls.map(({ id = "", name = "" }) =>
          createPartFromFunctionResponse(id, name, { state: "sent" }),
        );
        history.push(content, { role: "user", parts });
      }
    },
  };
}

/** Only compiled: a reply can be added to a request, and the converters take the SDKs' other types. */
export async function otherUses(
  rendered: RenderedPrompt,
  [openai, openai7, anthropic, gemini]: [OpenAI, OpenAI7, Anthropic, GoogleGenAI],
  shown: [
    ai6.UIMessage[],
    ai7.UIMessage[],
    Anthropic.Beta.BetaMessageParam[],
    OpenAI7.Responses.ResponseInput,
  ],
) {
  const chat = toOpenAIChat(rendered);
  for (const { message } of (await openai.chat.completions.create(chat)).choices) chat.messages.push(message);
  for (const { message } of (await openai7.chat.completions.create(chat)).choices)
    chat.messages.push(message);
  chat.messages = chat.messages.filter(({ role }) => role !== "system");
  const responses = toOpenAIResponses(rendered);
  responses.input.push(...(await openai7.responses.create(responses)).output);
  const claude = toAnthropic(rendered);
  claude.messages.push({ role: "assistant", content: (await anthropic.messages.create(claude)).content });
  await anthropic.beta.messages.create(claude);
  const google = toGemini(rendered);
  for (const { content } of (await gemini.models.generateContent(google)).candidates ?? [])
    if (content) google.contents.push(content);
  const request = toAISDK(rendered, { model: createOpenAI4() });
  request.messages.push(...(await ai7.generateText(request)).response.messages);
  ai7.streamText(request);
  return [fromAISDK(shown[0]), fromAISDK(shown[1]), fromAnthropic(shown[2]), fromOpenAIResponses(shown[3])];
}
