import type { Message } from "../../shared/messages.js";
import { readEach } from "./read-each.js";
import { type Piece, SdkObject } from "./sdk-object.js";

function mediaOf(block: SdkObject): Piece {
  const isImage = block.data.type === "image";
  const mimeType = block.optionalText("source.media_type");
  const kind = block.text("source.type");
  if (kind === "base64") return block.toMedia("source.data", mimeType, "base64");
  if (kind === "text") return block.toMedia("source.data", "text/plain", "text");
  if (kind === "url") return block.toMedia("source.url", isImage ? undefined : "application/pdf");
  return kind === "file" ? block.toMedia("source.file_id", isImage ? "image/*" : undefined, "upload") : block;
}

function resultOf(block: SdkObject): Message {
  const { content, is_error: isFlagged, status } = block.data;
  const form = content === undefined ? "absent" : typeof content === "string" ? undefined : "list";
  const rest = block.without(`type tool_use_id content${isFlagged === true ? " is_error" : ""}`);
  return {
    ...rest.toMessage("tool", content == null ? "" : block.content("content", pieceOf), { form }),
    toolCallId: block.text("tool_use_id"),
    ...((isFlagged === true || status === "failed") && { isError: true }),
  };
}

function pieceOf(block: SdkObject): Piece {
  const type = block.text("type");
  if (type === "image" || type === "document") return mediaOf(block);
  if (type === "tool_result") return resultOf(block);
  if (type === "tool_use") {
    const call = { id: block.text("id"), name: block.text("name"), arguments: block.arguments("input") };
    return { ...call, ...block.without("type id name input").toNative() };
  }
  if (type !== "text") return block;
  // Blank text is never sent by itself, whatever else it carries.
  const text = block.text("text");
  return text.trim() ? block.without("parsed_output parsed").toText("text") : { type, text };
}

function markedPieceOf(block: SdkObject): Piece {
  const piece = block.readMarked("cache_control", pieceOf);
  // A mark makes a list of a result's text.
  const wasText = "role" in piece && typeof block.data.content === "string" && Array.isArray(piece.content);
  return wasText ? { ...piece, ...block.toNative({ fields: piece.native?.fields, form: "string" }) } : piece;
}

function read(message: SdkObject): Message[] {
  const role = message.roleAmong("system", "user", "assistant");
  const { content } = message.data;
  // A reply also has an id, its usage and more, which a request refuses.
  const rest = role === "system" ? message.without("role content") : new SdkObject(message.api, {});
  if (typeof content === "string") return [rest.toMessage(role, content)];
  const blocks = content === undefined && role === "system" ? [] : message.list("content");
  return rest.toMessages(role, blocks.map(markedPieceOf));
}

/** Plain messages from those of Anthropic's Messages API: a request's, and whole replies. */
export function fromAnthropic(messages: readonly object[]): Message[] {
  return readEach("anthropic", messages, read);
}
