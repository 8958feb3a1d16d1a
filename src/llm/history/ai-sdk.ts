import type { ContentPart, Message } from "../../shared/messages.js";
import { isTable, type Table } from "../../shared/values.js";
import { DENIED } from "../ai-sdk-messages.js";
import { type Details, valueAt } from "../native.js";
import { modelMessagesOf } from "./ai-sdk-ui.js";
import {
  eachMessage,
  mediaPart,
  messagesOf,
  messageWith,
  nativeOf,
  optionalTextAt,
  type Piece,
  roleOf,
  ShapeError,
  tablesAt,
  textAt,
  textPart,
  withCacheMark,
  without,
} from "./reading.js";

const API = "ai-sdk";
const MARK = "providerOptions.anthropic.cacheControl";

/** Undefined for a reference to an upload. From ai 7 on, `data` may be tagged with its kind. */
function mediaOf(block: Table): ContentPart | undefined {
  const mimeType = optionalTextAt(block, "mediaType");
  const bare = ["image", "data", "url"].find((key) => typeof block[key] === "string");
  if (bare) return mediaPart(API, block, bare, mimeType);
  const tag = valueAt(block, "data.type");
  if (tag === "data") return mediaPart(API, block, "data.data", mimeType);
  if (tag === "url") return mediaPart(API, block, "data.url", mimeType, "URL");
  if (tag === "text") return mediaPart(API, block, "data.text", mimeType, "text");
  if (block.fileId || ["image", "data", "providerReference"].some((key) => isTable(block[key])))
    return undefined;
  throw new ShapeError(`a part of the type "${block.type}" has no data`);
}

function contentPiece(block: Table): Piece {
  const type = textAt(block, "type");
  if (type === "text") return { part: textPart(API, block, "text") };
  const part = /^(?:image|file|media)/.test(type) ? mediaOf(block) : undefined;
  if (part) return { part };
  // The tagged form needs a URL object, which JSON cannot hold.
  return {
    block: valueAt(block, "data.type") === "url" ? { ...block, data: textAt(block, "data.url") } : block,
  };
}

function resultOf(block: Table): Message {
  const type = textAt(block, "output.type");
  const { value, reason } = Object(block.output);
  const isDenied = type === "execution-denied";
  const isJson = type.endsWith("json");
  const details: Details = {
    form: isDenied ? "denied" : isJson ? "json" : type === "content" ? "list" : undefined,
    fields: without(block, "type toolCallId toolName output.type output.value output.reason"),
  };
  const said = isDenied ? (reason ?? DENIED) : isJson ? JSON.stringify(value ?? null) : value;
  return {
    ...messageWith(API, "tool", [{ output: { value: said } }, "output.value"], contentPiece, details),
    name: textAt(block, "toolName"),
    toolCallId: textAt(block, "toolCallId"),
    ...((isDenied || type.startsWith("error")) && { isError: true }),
  };
}

function pieceOf(block: Table, role: string): Piece {
  if (block.type === "tool-result" && role === "tool") return { result: resultOf(block) };
  // A tool that the provider ran is its own affair, like the result beside it.
  if (block.type !== "tool-call" || block.providerExecuted) return contentPiece(block);
  const { input = {} } = block;
  const call = { id: textAt(block, "toolCallId"), name: textAt(block, "toolName") };
  const fields = without(block, "type toolCallId toolName input");
  // The SDK keeps the text of a call that was not JSON.
  if (isTable(input)) return { call: { ...call, arguments: input, ...nativeOf(API, { fields }) } };
  return { call: { ...call, arguments: { input }, ...nativeOf(API, { fields, form: "custom" }) } };
}

function read(message: Table): Message[] {
  const role = roleOf(message, "system", "user", "assistant", "tool");
  const { content } = message;
  const fields = without(message, "role content");
  if (role === "system" && valueAt(message, MARK)) {
    // Its mark is on the message, since it has no parts.
    const marked = withCacheMark(message, MARK, (rest) => ({
      result: read(without(rest, MARK))[0] as Message,
    }));
    return "result" in marked ? [marked.result] : [];
  }
  if (typeof content === "string" && role !== "tool")
    return [
      { role, content, ...nativeOf(API, { fields, form: role === "assistant" ? "string" : undefined }) },
    ];
  const pieces = tablesAt(message, "content").map((block) =>
    withCacheMark(block, MARK, (rest) => pieceOf(rest, role)),
  );
  return role === "tool" && pieces.length === 0 ? [] : messagesOf(API, role, pieces, fields);
}

/** Plain messages from the AI SDK's: model messages, such as `response.messages`, and the UI messages of `useChat`. */
export function fromAISDK(messages: readonly object[]): Message[] {
  const lastUser = Array.isArray(messages)
    ? messages.findLastIndex((message) => message?.role === "user")
    : -1;
  return eachMessage(API, messages, (message, index) =>
    ("parts" in message ? modelMessagesOf(message, index < lastUser) : [message]).flatMap(read),
  );
}
