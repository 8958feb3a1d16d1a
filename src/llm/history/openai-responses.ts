import type { ContentPart, Message, ToolCall } from "../../shared/messages.js";
import type { Table } from "../../shared/values.js";
import { detailsOf, instructs } from "../native.js";
import { filePart, withBreakpoint } from "./openai.js";
import {
  argumentsOf,
  eachMessage,
  mediaPart,
  messageOf,
  messageWith,
  nativeOf,
  type Piece,
  roleOf,
  ShapeError,
  textAt,
  textPart,
  without,
} from "./reading.js";

const API = "openai-responses";

function partOf(block: Table): ContentPart | undefined {
  switch (textAt(block, "type")) {
    case "input_text":
    case "output_text":
      return textPart(API, without(block, "parsed"), "input_text");
    case "refusal":
      return textPart(API, without(block, "parsed"), "input_text", "refusal");
    case "input_image":
      return block.file_id
        ? mediaPart(API, block, "file_id", "image/*", "upload")
        : mediaPart(API, block, "image_url");
    case "input_audio":
      return block.audio_url ? mediaPart(API, block, "audio_url") : undefined;
    case "input_file":
      return filePart(API, block, "");
    case "text":
      throw new ShapeError('a part has the type "text", where this API has "input_text" and "output_text"');
    default:
      return undefined;
  }
}

const pieceOf = (block: Table): Piece => withBreakpoint(block, partOf(block));

function callOf(item: Table): ToolCall {
  const isCustom = item.type === "custom_tool_call";
  const fields = without(item, "type call_id name arguments input parsed_arguments");
  return {
    id: textAt(item, "call_id"),
    name: textAt(item, "name"),
    arguments: isCustom ? { input: textAt(item, "input") } : argumentsOf(item.arguments),
    ...nativeOf(API, { fields, form: isCustom ? "custom" : undefined }),
  };
}

/** An item is a whole message, or a piece of the assistant's. */
function read(given: Table): Message | Piece {
  if (given.object === "response")
    throw new ShapeError("it is a whole response, whose items are in its output");
  // Replies have this field, and requests refuse it.
  const item = without(given, "created_by");
  const { type = "role" in item || !("id" in item) ? "message" : "item_reference" } = item;
  if (type === "message") {
    const role = roleOf(item, "system", "developer", "user", "assistant");
    const message = messageWith(API, role, [item, "content"], pieceOf, {
      fields: without(item, "role content"),
    });
    if (role === "assistant" && message.native?.blocks)
      throw new ShapeError("the assistant says something other than text");
    return message;
  }
  if (type === "function_call" || type === "custom_tool_call") return { call: callOf(item) };
  if ((type === "function_call_output" || type === "custom_tool_call_output") && item.call_id) {
    const form = type === "function_call_output" ? undefined : "custom";
    const details = { fields: without(item, "type call_id output"), form } as const;
    return {
      ...messageWith(API, "tool", [item, "output"], pieceOf, details),
      toolCallId: textAt(item, "call_id"),
    };
  }
  return instructs(item)
    ? messageOf(API, "developer", [{ block: item }], { form: "items" })
    : { block: item };
}

/** One plain message for a run of the model's items, so that its reasoning, text and calls stay together. */
function assistantMessage(run: readonly (Message | Piece)[]): Message {
  const said = run.find((item) => "role" in item);
  // The message item takes one slot, however many parts it has.
  const pieces = run.map((item): Piece => ("role" in item ? { part: { type: "text", text: "" } } : item));
  const message = messageOf(API, "assistant", pieces, { fields: said && detailsOf(said).fields });
  return { ...message, content: said?.content ?? "" };
}

/** Plain messages from the items of OpenAI's Responses API: a request's `input`, and each `response.output`. */
export function fromOpenAIResponses(items: readonly object[]): Message[] {
  const groups: (Message | (Message | Piece)[])[] = [];
  for (const item of eachMessage(API, items, (given) => [read(given)])) {
    const run = groups.at(-1);
    if ("role" in item && item.role !== "assistant") groups.push(item);
    else if (Array.isArray(run) && !("role" in item && run.some((earlier) => "role" in earlier)))
      run.push(item);
    else groups.push([item]);
  }
  return groups.map((group) => (Array.isArray(group) ? assistantMessage(group) : group));
}
