import type { Message } from "../../shared/messages.js";
import { isTable } from "../../shared/values.js";
import { DENIED } from "../ai-sdk-messages.js";
import { modelMessagesOf } from "./ai-sdk-ui.js";
import { readEach } from "./read-each.js";
import { type Piece, SdkObject, ShapeError } from "./sdk-object.js";

const API = "ai-sdk";
const MARK = "providerOptions.anthropic.cacheControl";

/** From ai 7 on, `data` may be tagged with its kind. A reference to an upload has no plain form. */
function mediaOf(block: SdkObject): Piece {
  const { data } = block;
  const mimeType = block.optionalText("mediaType");
  const bare = ["image", "data", "url"].find((key) => typeof data[key] === "string");
  if (bare) return block.toMedia(bare, mimeType);
  const tag = block.get("data.type");
  if (tag === "data") return block.toMedia("data.data", mimeType);
  if (tag === "url") return block.toMedia("data.url", mimeType, "URL");
  if (tag === "text") return block.toMedia("data.text", mimeType, "text");
  if (data.fileId || ["image", "data", "providerReference"].some((key) => isTable(data[key]))) return block;
  throw new ShapeError(`a part of the type "${data.type}" has no data`);
}

function contentPiece(block: SdkObject): Piece {
  const type = block.text("type");
  if (type === "text") return block.toText("text");
  if (/^(?:image|file|media)/.test(type)) return mediaOf(block);
  if (block.get("data.type") !== "url") return block;
  // The tagged form needs a URL object, which JSON cannot hold.
  return new SdkObject(API, { ...block.data, data: block.text("data.url") });
}

function resultOf(block: SdkObject): Message {
  const type = block.text("output.type");
  const { value, reason } = Object(block.data.output);
  const isDenied = type === "execution-denied";
  const form = isDenied ? "denied" : type.endsWith("json") ? "json" : type === "content" ? "list" : undefined;
  const said = isDenied ? (reason ?? DENIED) : form === "json" ? JSON.stringify(value ?? null) : value;
  const content = new SdkObject(API, { output: { value: said } }).content("output.value", contentPiece);
  const rest = block.without("type toolCallId toolName output.type output.value output.reason");
  return {
    ...rest.toMessage("tool", content, { form }),
    name: block.text("toolName"),
    toolCallId: block.text("toolCallId"),
    ...((isDenied || type.startsWith("error")) && { isError: true }),
  };
}

function pieceOf(block: SdkObject, role: string): Piece {
  const { type, providerExecuted, input = {} } = block.data;
  if (type === "tool-result" && role === "tool") return resultOf(block);
  // A tool that the provider ran is its own affair, like the result beside it.
  if (type !== "tool-call" || providerExecuted) return contentPiece(block);
  const call = { id: block.text("toolCallId"), name: block.text("toolName") };
  const rest = block.without("type toolCallId toolName input");
  if (isTable(input)) return { ...call, arguments: input, ...rest.toNative() };
  // The SDK keeps the text of a call that was not JSON.
  return { ...call, arguments: { input }, ...rest.toNative({ form: "custom" }) };
}

function read(message: SdkObject): Message[] {
  const role = message.roleAmong("system", "user", "assistant", "tool");
  // A system message has no parts, so its mark is on the message.
  if (role === "system" && message.get(MARK))
    return [message.readMarked(MARK, (rest) => read(rest.without(MARK))[0] as Message) as Message];
  const { content } = message.data;
  const rest = message.without("role content");
  if (typeof content === "string" && role !== "tool")
    return [rest.toMessage(role, content, { form: role === "assistant" ? "string" : undefined })];
  const pieces = message.list("content").map((block) => block.readMarked(MARK, (one) => pieceOf(one, role)));
  return role === "tool" && pieces.length === 0 ? [] : rest.toMessages(role, pieces);
}

/** Plain messages from the AI SDK's: model messages, such as `response.messages`, and the UI messages of `useChat`. */
export function fromAISDK(messages: readonly object[]): Message[] {
  const lastUser = Array.isArray(messages) ? messages.findLastIndex((one) => one?.role === "user") : -1;
  return readEach(API, messages, (message, index) => {
    if (!("parts" in message.data)) return read(message);
    return modelMessagesOf(message, index < lastUser).flatMap((one) => read(new SdkObject(API, one)));
  });
}
