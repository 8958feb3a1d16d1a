import type { Message, ToolCall } from "../../shared/messages.js";
import { isTable, type Table } from "../../shared/values.js";
import {
  argumentsOf,
  eachMessage,
  mediaPart,
  messageOf,
  messagesOf,
  nativeOf,
  optionalTextAt,
  type Piece,
  roleOf,
  ShapeError,
  tablesAt,
  textAt,
  textPart,
  without,
} from "./reading.js";

const API = "gemini";
const UPLOADED = /^gs:|^https:\/\/generativelanguage\.googleapis\.com\//;

function contentPiece(part: Table): Piece {
  if (part.thought) return { block: part };
  if (part.text != null) return { part: textPart(API, part, undefined) };
  if (part.inlineData)
    return {
      part: mediaPart(API, part, "inlineData.data", optionalTextAt(part, "inlineData.mimeType"), "base64"),
    };
  if (!part.fileData) return { block: part };
  const form = UPLOADED.test(textAt(part, "fileData.fileUri")) ? "upload" : undefined;
  return { part: mediaPart(API, part, "fileData.fileUri", optionalTextAt(part, "fileData.mimeType"), form) };
}

function callOf(part: Table, name: string, id: string): ToolCall {
  const { args, id: given } = Object(part.functionCall);
  const fields = without(part, "functionCall.id functionCall.name functionCall.args");
  // Empty text is how a call says that it has no arguments.
  return {
    id,
    name,
    arguments: argumentsOf(args ?? ""),
    ...nativeOf(API, { fields, noId: given ? undefined : true }),
  };
}

function resultOf(part: Table, name: string, toolCallId: string): Message {
  const { response = {}, parts, id } = Object(part.functionResponse);
  if (!isTable(response)) throw new ShapeError('"functionResponse.response" must be an object');
  const [key, ...others] = Object.keys(response);
  const isError = key === "error" && others.length === 0;
  const value = others.length === 0 && (isError || key === "output") ? response[key] : undefined;
  const text = typeof value === "string" ? value : JSON.stringify(response);
  const media = parts ? tablesAt(part, "functionResponse.parts").map(contentPiece) : [];
  const read = "functionResponse.id functionResponse.name functionResponse.response functionResponse.parts";
  const message = messageOf(API, "tool", [{ part: { type: "text", text } }, ...media], {
    fields: without(part, read),
    form: typeof value === "string" ? undefined : "json",
    noId: id ? undefined : true,
  });
  return { ...message, name, toolCallId, ...(isError && { isError }) };
}

/** Gemini has only lists of parts, so a lone text can be a string. */
function simplified(message: Message): Message {
  const [only, ...others] = typeof message.content === "string" ? [] : message.content;
  return only?.type === "text" && !only.native && others.length === 0
    ? { ...message, content: only.text }
    : message;
}

/** Plain messages from the contents of Google's Gen AI SDK: a request's, a chat's history, and each `candidate.content`. */
export function fromGemini(contents: readonly object[]): Message[] {
  const waiting: ToolCall[] = [];
  return eachMessage(API, contents, (content) => {
    const { role: given = "user", parts } = content;
    const role =
      given === "model"
        ? "assistant"
        : given === "function" || given === "tool"
          ? "user"
          : roleOf({ role: given }, "user", "assistant", "system");
    // A reply that was cut off while thinking has no parts.
    const isCutOff = parts === undefined && given === "model" && !("content" in content);
    const counts = new Map<string, number>();
    // Calls often have no id. One made of the name is the same for a result that is converted by itself later.
    const idFor = (name: string): string => {
      counts.set(name, (counts.get(name) ?? 0) + 1);
      return `${name}_${counts.get(name)}`;
    };
    const pieceOf = (part: Table): Piece => {
      if ("type" in part) throw new ShapeError("it is for fromAISDK()");
      if (part.functionCall) {
        const name = textAt(part, "functionCall.name");
        const call = callOf(part, name, optionalTextAt(part, "functionCall.id") || idFor(name));
        waiting.push(call);
        return { call };
      }
      if (!part.functionResponse) return contentPiece(part);
      const [name, id] = [textAt(part, "functionResponse.name"), optionalTextAt(part, "functionResponse.id")];
      const index = waiting.findIndex((call) => (id ? call.id === id : call.name === name));
      const [call] = index === -1 ? [] : waiting.splice(index, 1);
      return { result: resultOf(part, name, call?.id ?? (id || idFor(name))) };
    };
    const pieces = isCutOff ? [] : tablesAt(content, "parts").map(pieceOf);
    return messagesOf(API, role, pieces, without(content, "role parts")).map(simplified);
  });
}
