import type { ContentPart, Message, ToolCall } from "../../shared/messages.js";
import { isTable, type Table } from "../../shared/values.js";
import { type Details, NATIVE_VERSION } from "../native.js";
import { isOpenAICall } from "../openai.js";
import { filePart, withBreakpoint } from "./openai.js";
import {
  argumentsOf,
  eachMessage,
  mediaPart,
  messageWith,
  nativeOf,
  optionalTextAt,
  type Piece,
  roleOf,
  tablesAt,
  textAt,
  textPart,
  without,
} from "./reading.js";

const API = "openai-chat";

function partOf(block: Table): ContentPart | undefined {
  switch (textAt(block, "type")) {
    case "text":
      return textPart(API, block, "text");
    case "refusal":
      return textPart(API, block, "text", "refusal");
    case "image_url":
      return mediaPart(API, block, "image_url.url");
    case "input_audio":
      return mediaPart(
        API,
        block,
        "input_audio.data",
        `audio/${textAt(block, "input_audio.format").replace("mp3", "mpeg")}`,
      );
    case "file":
      return filePart(API, block, "file.");
    default:
      return undefined;
  }
}

const pieceOf = (block: Table): Piece => withBreakpoint(block, partOf(block));

function callOf(given: Table): ToolCall {
  const isCustom = given.type === "custom";
  const call = {
    id: textAt(given, "id"),
    name: textAt(given, isCustom ? "custom.name" : "function.name"),
    arguments: isCustom
      ? { input: textAt(given, "custom.input") }
      : argumentsOf(Object(given.function).arguments),
  };
  const fields = without(
    given,
    "id type custom.name custom.input function.name function.arguments function.parsed_arguments",
  );
  const native = nativeOf(API, { fields, form: isCustom ? "custom" : undefined });
  // Other servers speak this API too, and need their own ids back, though OpenAI would refuse them.
  return { ...call, ...(!isOpenAICall(call) && nativeOf(API, { version: NATIVE_VERSION })), ...native };
}

function assistantMessage(message: Table): Message {
  const { content, function_call: legacy, audio } = message;
  const given = message.tool_calls == null ? [] : tablesAt(message, "tool_calls");
  if (isTable(legacy)) given.push({ id: textAt(legacy, "name"), function: legacy });
  const toolCalls = given.map(callOf);
  const refusal = content == null ? optionalTextAt(message, "refusal") : undefined;
  const isAbsent = toolCalls.length > 0 && (content === undefined || content === "");
  const read = "role name tool_calls parsed audio.data audio.expires_at audio.transcript";
  const details: Details = {
    form: refusal ? "refusal" : isAbsent ? "absent" : Array.isArray(content) ? "list" : undefined,
    fields: without(
      message,
      [read, legacy && "function_call", refusal && "refusal", !isAbsent && "content"]
        .filter(Boolean)
        .join(" "),
    ),
  };
  const said = content ?? refusal ?? Object(audio).transcript ?? "";
  return {
    ...messageWith(API, "assistant", [{ content: said }, "content"], pieceOf, details),
    ...(toolCalls.length > 0 && { toolCalls }),
  };
}

function read(message: Table): Message {
  // The older way to answer a call. It goes back as the newer one, with the function's name as the id.
  if (message.role === "function")
    return read({ role: "tool", tool_call_id: textAt(message, "name"), content: message.content ?? "" });
  const role = roleOf(message, "system", "developer", "user", "assistant", "tool");
  const form = role !== "user" && Array.isArray(message.content) ? "list" : undefined;
  const fields = without(message, `role content ${role === "tool" ? "tool_call_id" : "name"}`);
  const plain =
    role === "assistant"
      ? assistantMessage(message)
      : messageWith(API, role, [message, "content"], pieceOf, { form, fields });
  if (role === "tool") return { ...plain, toolCallId: textAt(message, "tool_call_id") };
  const name = optionalTextAt(message, "name");
  return { ...plain, ...(name && { name }) };
}

/** Plain messages from those of OpenAI's Chat Completions API: a request's, and each `choice.message`. */
export function fromOpenAIChat(messages: readonly object[]): Message[] {
  return eachMessage(API, messages, (message) => [read(message)]);
}
