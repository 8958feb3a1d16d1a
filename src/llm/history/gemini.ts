import type { Message, Role, ToolCall } from "../../shared/messages.js";
import { isTable } from "../../shared/values.js";
import { readEach } from "./read-each.js";
import { type Piece, type SdkObject, ShapeError } from "./sdk-object.js";

const UPLOADED = /^gs:|^https:\/\/generativelanguage\.googleapis\.com\//;

function contentPiece(part: SdkObject): Piece {
  const { thought, text, inlineData, fileData } = part.data;
  if (thought) return part;
  if (text != null) return part.toText(undefined);
  if (inlineData) return part.toMedia("inlineData.data", part.optionalText("inlineData.mimeType"), "base64");
  if (!fileData) return part;
  const form = UPLOADED.test(part.text("fileData.fileUri")) ? "upload" : undefined;
  return part.toMedia("fileData.fileUri", part.optionalText("fileData.mimeType"), form);
}

function callOf(part: SdkObject, name: string, id: string): ToolCall {
  const rest = part.without("functionCall.id functionCall.name functionCall.args");
  // Empty text is how a call says that it has no arguments.
  const given = part.get("functionCall.args") == null ? "" : part.arguments("functionCall.args");
  return { id, name, arguments: given, ...rest.toNative(part.get("functionCall.id") ? {} : { noId: true }) };
}

function resultOf(part: SdkObject, name: string, toolCallId: string): Message {
  const { response = {}, parts, id } = Object(part.data.functionResponse);
  if (!isTable(response)) throw new ShapeError('"functionResponse.response" must be an object');
  const [key, ...others] = Object.keys(response);
  const isError = key === "error" && others.length === 0;
  const value = others.length === 0 && (isError || key === "output") ? response[key] : undefined;
  const text = typeof value === "string" ? value : JSON.stringify(response);
  const media = parts ? part.list("functionResponse.parts").map(contentPiece) : [];
  const read = "functionResponse.id functionResponse.name functionResponse.response functionResponse.parts";
  const message = part.without(read).toMessage("tool", [{ type: "text", text }, ...media], {
    form: typeof value === "string" ? undefined : "json",
    noId: id ? undefined : true,
  });
  return { ...message, name, toolCallId, ...(isError && { isError }) };
}

/** Gemini has only lists of parts, so a lone text can be a string. */
function simplified(message: Message): Message {
  const [only, ...others] = typeof message.content === "string" ? [] : message.content;
  const isLoneText = only?.type === "text" && !only.native && others.length === 0;
  return isLoneText ? { ...message, content: only.text } : message;
}

function roleOf(content: SdkObject): Role {
  const { role = "user" } = content.data;
  if (role === "user" || role === "function" || role === "tool") return "user";
  return role === "model" ? "assistant" : content.roleAmong("user", "assistant", "system");
}

/** `waiting` holds the earlier calls that have no result yet. */
function read(content: SdkObject, waiting: ToolCall[]): Message[] {
  const counts = new Map<string, number>();
  // Calls often have no id. One made of the name is the same for a result that is converted by itself later.
  const idFor = (name: string): string => {
    counts.set(name, (counts.get(name) ?? 0) + 1);
    return `${name}_${counts.get(name)}`;
  };
  const pieceOf = (part: SdkObject): Piece => {
    if ("type" in part.data) throw new ShapeError("it is for fromAISDK()");
    const kind = ["functionCall", "functionResponse"].find((key) => part.data[key]);
    if (!kind) return contentPiece(part);
    const [name, id] = [part.text(`${kind}.name`), part.optionalText(`${kind}.id`)];
    if (kind === "functionCall") {
      const call = callOf(part, name, id || idFor(name));
      waiting.push(call);
      return call;
    }
    const index = waiting.findIndex((call) => (id ? call.id === id : call.name === name));
    const [call] = index === -1 ? [] : waiting.splice(index, 1);
    return resultOf(part, name, call?.id ?? (id || idFor(name)));
  };
  const role = roleOf(content);
  // A reply that was cut off while thinking has no parts.
  const isCutOff = content.data.role === "model" && !("parts" in content.data || "content" in content.data);
  const pieces = isCutOff ? [] : content.list("parts").map(pieceOf);
  return content.without("role parts").toMessages(role, pieces).map(simplified);
}

/** Plain messages from the contents of Google's Gen AI SDK: a request's, a chat's history, and each `candidate.content`. */
export function fromGemini(contents: readonly object[]): Message[] {
  const waiting: ToolCall[] = [];
  return readEach("gemini", contents, (content) => read(content, waiting));
}
