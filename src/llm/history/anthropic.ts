import type { Message } from "../../shared/messages.js";
import type { Table } from "../../shared/values.js";
import type { Details } from "../native.js";
import {
  argumentsOf,
  eachMessage,
  mediaPart,
  messagesOf,
  messageWith,
  nativeOf,
  optionalTextAt,
  type Piece,
  roleOf,
  tablesAt,
  textAt,
  textPart,
  withCacheMark,
  without,
} from "./reading.js";

const API = "anthropic";

function mediaOf(block: Table): Piece {
  const isImage = block.type === "image";
  const mimeType = optionalTextAt(block, "source.media_type");
  switch (textAt(block, "source.type")) {
    case "base64":
      return { part: mediaPart(API, block, "source.data", mimeType, "base64") };
    case "text":
      return { part: mediaPart(API, block, "source.data", "text/plain", "text") };
    case "url":
      return { part: mediaPart(API, block, "source.url", isImage ? undefined : "application/pdf") };
    case "file":
      return { part: mediaPart(API, block, "source.file_id", isImage ? "image/*" : undefined, "upload") };
    default:
      return { block };
  }
}

function resultOf(block: Table): Message {
  const { content, is_error: isFlagged, status } = block;
  const details: Details = {
    form: content === undefined ? "absent" : typeof content === "string" ? undefined : "list",
    fields: without(block, `type tool_use_id content${isFlagged === true ? " is_error" : ""}`),
  };
  return {
    ...messageWith(API, "tool", [{ content: content ?? "" }, "content"], pieceOf, details),
    toolCallId: textAt(block, "tool_use_id"),
    ...((isFlagged === true || status === "failed") && { isError: true }),
  };
}

function pieceOf(block: Table): Piece {
  switch (textAt(block, "type")) {
    case "text": {
      // Blank text is never sent by itself, whatever else it carries.
      const text = textAt(block, "text");
      return {
        part: text.trim()
          ? textPart(API, without(block, "parsed_output parsed"), "text")
          : { type: "text", text },
      };
    }
    case "image":
    case "document":
      return mediaOf(block);
    case "tool_use": {
      const call = {
        id: textAt(block, "id"),
        name: textAt(block, "name"),
        arguments: argumentsOf(block.input),
      };
      return { call: { ...call, ...nativeOf(API, { fields: without(block, "type id name input") }) } };
    }
    case "tool_result":
      return { result: resultOf(block) };
    default:
      return { block };
  }
}

function markedPieceOf(block: Table): Piece {
  const piece = withCacheMark(block, "cache_control", pieceOf);
  if (!("result" in piece) || typeof block.content !== "string" || typeof piece.result.content === "string")
    return piece;
  // The mark made a list of the text.
  return { result: { ...piece.result, ...nativeOf(API, { ...piece.result.native, form: "string" }) } };
}

function read(message: Table): Message[] {
  const role = roleOf(message, "system", "user", "assistant");
  // A reply also has an id, its usage and more, which a request refuses.
  const fields = role === "system" ? without(message, "role content") : {};
  const { content = role === "system" ? [] : undefined } = message;
  if (typeof content === "string") return [{ role, content, ...nativeOf(API, { fields }) }];
  return messagesOf(API, role, tablesAt({ content }, "content").map(markedPieceOf), fields);
}

/** Plain messages from those of Anthropic's Messages API: a request's, and whole replies. */
export function fromAnthropic(messages: readonly object[]): Message[] {
  return eachMessage(API, messages, read);
}
