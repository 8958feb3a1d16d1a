import type { Message, ToolCall } from "../../shared/messages.js";
import { isTable } from "../../shared/values.js";
import { NATIVE_VERSION } from "../native.js";
import { isOpenAICall } from "../openai.js";
import { fileOf, withBreakpoint } from "./openai.js";
import { readEach } from "./read-each.js";
import { type Piece, SdkObject } from "./sdk-object.js";

const API = "openai-chat";

function partOf(block: SdkObject): Piece {
  const type = block.text("type");
  if (type === "text" || type === "refusal") return block.toText("text", type);
  if (type === "image_url") return block.toMedia("image_url.url");
  if (type === "file") return fileOf(block, "file.");
  if (type !== "input_audio") return block;
  return block.toMedia(
    "input_audio.data",
    `audio/${block.text("input_audio.format").replace("mp3", "mpeg")}`,
  );
}

const pieceOf = (block: SdkObject): Piece => withBreakpoint(block, partOf(block));

function callOf(given: SdkObject): ToolCall {
  const form = given.data.type === "custom" ? "custom" : undefined;
  const call = {
    id: given.text("id"),
    name: given.text(form ? "custom.name" : "function.name"),
    arguments: form ? { input: given.text("custom.input") } : given.arguments("function.arguments"),
  };
  const read = "id type custom.name custom.input function.name function.arguments function.parsed_arguments";
  // Other servers speak this API too, and need their own ids back, though OpenAI would refuse them.
  const version = isOpenAICall(call) ? undefined : NATIVE_VERSION;
  return { ...call, ...given.without(read).toNative({ form, version }) };
}

function assistantMessage(message: SdkObject): Message {
  const { content, function_call: legacy, tool_calls: calls } = message.data;
  const given = calls == null ? [] : message.list("tool_calls");
  if (isTable(legacy))
    given.push(new SdkObject(API, { id: new SdkObject(API, legacy).text("name"), function: legacy }));
  const toolCalls = given.map(callOf);
  const refusal = content == null ? message.optionalText("refusal") : undefined;
  const isAbsent = toolCalls.length > 0 && (content === undefined || content === "");
  const form = refusal ? "refusal" : isAbsent ? "absent" : Array.isArray(content) ? "list" : undefined;
  const said = new SdkObject(API, { content: content ?? refusal ?? message.get("audio.transcript") ?? "" });
  const read = "role name tool_calls parsed audio.data audio.expires_at audio.transcript";
  const alsoRead = [legacy && "function_call", refusal && "refusal", !isAbsent && "content"].filter(Boolean);
  const rest = message.without([read, ...alsoRead].join(" "));
  const plain = rest.toMessage("assistant", said.content("content", pieceOf), { form });
  return { ...plain, ...(toolCalls.length > 0 && { toolCalls }) };
}

function read(message: SdkObject): Message {
  const { role: given, content } = message.data;
  // The older way to answer a call. It goes back as the newer one, with the function's name as the id.
  if (given === "function")
    return read(
      new SdkObject(API, { role: "tool", tool_call_id: message.text("name"), content: content ?? "" }),
    );
  const role = message.roleAmong("system", "developer", "user", "assistant", "tool");
  const form = role !== "user" && Array.isArray(content) ? "list" : undefined;
  const rest = message.without(`role content ${role === "tool" ? "tool_call_id" : "name"}`);
  const plain =
    role === "assistant"
      ? assistantMessage(message)
      : rest.toMessage(role, message.content("content", pieceOf), { form });
  if (role === "tool") return { ...plain, toolCallId: message.text("tool_call_id") };
  const name = message.optionalText("name");
  return { ...plain, ...(name && { name }) };
}

/** Plain messages from those of OpenAI's Chat Completions API: a request's, and each `choice.message`. */
export function fromOpenAIChat(messages: readonly object[]): Message[] {
  return readEach(API, messages, (message) => [read(message)]);
}
