import type { Message, ToolCall } from "../../shared/messages.js";
import { runsOf } from "../conversation.js";
import { instructs } from "../native.js";
import { fileOf, withBreakpoint } from "./openai.js";
import { readEach } from "./read-each.js";
import { type Piece, SdkObject, ShapeError } from "./sdk-object.js";

const API = "openai-responses";

function partOf(block: SdkObject): Piece {
  const type = block.text("type");
  if (type === "text")
    throw new ShapeError('a part has the type "text", where this API has "input_text" and "output_text"');
  if (type === "input_text" || type === "output_text") return block.without("parsed").toText("input_text");
  if (type === "refusal") return block.without("parsed").toText("input_text", "refusal");
  if (type === "input_image")
    return block.data.file_id ? block.toMedia("file_id", "image/*", "upload") : block.toMedia("image_url");
  if (type === "input_audio" && block.data.audio_url) return block.toMedia("audio_url");
  return type === "input_file" ? fileOf(block, "") : block;
}

const pieceOf = (block: SdkObject): Piece => withBreakpoint(block, partOf(block));

function callOf(item: SdkObject, form: "custom" | undefined): ToolCall {
  return {
    id: item.text("call_id"),
    name: item.text("name"),
    arguments: form ? { input: item.text("input") } : item.arguments("arguments"),
    ...item.without("type call_id name arguments input parsed_arguments").toNative({ form }),
  };
}

/** An item is a whole message, or a piece of the assistant's. */
function read(given: SdkObject): Piece {
  if (given.data.object === "response")
    throw new ShapeError("it is a whole response, whose items are in its output");
  // Replies have this field, and requests refuse it.
  const item = given.without("created_by");
  const { data } = item;
  const { type = "role" in data || !("id" in data) ? "message" : "item_reference" } = data;
  if (type === "message") {
    const role = item.roleAmong("system", "developer", "user", "assistant");
    const message = item.without("role content").toMessage(role, item.content("content", pieceOf));
    if (role === "assistant" && message.native?.blocks)
      throw new ShapeError("the assistant says something other than text");
    return message;
  }
  const form = type === "custom_tool_call" || type === "custom_tool_call_output" ? "custom" : undefined;
  if (type === "function_call" || type === "custom_tool_call") return callOf(item, form);
  if ((type === "function_call_output" || form) && data.call_id) {
    const result = item
      .without("type call_id output")
      .toMessage("tool", item.content("output", pieceOf), { form });
    return { ...result, toolCallId: item.text("call_id") };
  }
  return instructs(data) ? item.toMessage("developer", [item], { form: "items", fields: undefined }) : item;
}

const isModels = (item: Piece): boolean => !("role" in item) || item.role === "assistant";

/** The model's reasoning, text and calls stay together in one plain message, which holds one message item at most. */
function belongTogether(earlier: Piece, later: Piece, run: readonly Piece[]): boolean {
  return isModels(earlier) && isModels(later) && !("role" in later && run.some((item) => "role" in item));
}

function messageOf(run: readonly Piece[]): Message {
  const said = run.find((item) => "role" in item);
  if (said && !isModels(said)) return said;
  // The message item takes one slot, however many parts it has.
  const pieces = run.map((item): Piece => (item === said ? { type: "text", text: "" } : item));
  const message = new SdkObject(API, said?.native?.fields ?? {}).toMessage("assistant", pieces);
  return { ...message, content: said?.content ?? "" };
}

/** Plain messages from the items of OpenAI's Responses API: a request's `input`, and each `response.output`. */
export function fromOpenAIResponses(items: readonly object[]): Message[] {
  const pieces = readEach(API, items, (item) => [read(item)]);
  return runsOf(pieces, belongTogether).map(messageOf);
}
