import type { ContentPart, Message, TextPart, ToolCall } from "../shared/messages.js";
import { parseJsonTable } from "../shared/parse-json.js";
import { SendError } from "./send-error.js";

export function isInstruction({ role }: Message): boolean {
  return role === "system" || role === "developer";
}

/** Empty text is left out, since providers refuse it as a part. */
export function partsOf({ content }: Message): readonly ContentPart[] {
  const parts = typeof content === "string" ? [{ type: "text", text: content } as const] : content;
  return parts.filter((part) => part.type !== "text" || part.text !== "");
}

/** The parts of a message that may hold no media. */
export function textPartsOf(message: Message): readonly TextPart[] {
  const parts = partsOf(message);
  if (parts.every((part) => part.type === "text")) return parts;
  throw new SendError(
    `this API takes no media in a message of the role ${message.role}`,
    "Put it in a user message.",
  );
}

export function plainTextOf(message: Message): string {
  return textPartsOf(message)
    .map(({ text }) => text)
    .join("");
}

/** A string stays one. Parts are converted. */
export function contentOf<Part>(message: Message, convert: (part: ContentPart) => Part): string | Part[] {
  return typeof message.content === "string" ? message.content : partsOf(message).map(convert);
}

/** For an API with no field for a name: without it, the model could not tell the speakers apart. */
export function withNameInText(message: Message): Message {
  const { name, content, ...rest } = message;
  // On a result, the name is the tool's.
  if (!name || message.role === "tool" || content.length === 0) return message;
  if (typeof content === "string") return { ...rest, content: `${name}: ${content}` };
  const [first, ...others] = content;
  return {
    ...rest,
    content:
      first?.type === "text"
        ? [{ ...first, text: `${name}: ${first.text}` }, ...others]
        : [{ type: "text", text: `${name}:` }, ...content],
  };
}

/** For an API that takes the opening instructions apart from the turns, and has no names. */
export function splitInstructions(given: readonly Message[]): { instructions: Message[]; turns: Message[] } {
  const messages = given.map(withNameInText);
  const start = messages.findIndex((message) => !isInstruction(message));
  if (start === -1)
    throw new SendError("it has only system text, and this API needs a turn", "Add a <|user|> message.");
  return { instructions: messages.slice(0, start), turns: messages.slice(start) };
}

/** The turns, with each run of tool results as one list: the answers to parallel calls must arrive together. */
export function groupResults(turns: readonly Message[]): (Message | Message[])[] {
  const groups: (Message | Message[])[] = [];
  for (const message of turns) {
    const last = groups.at(-1);
    if (message.role !== "tool") groups.push(message);
    else if (Array.isArray(last)) last.push(message);
    else groups.push([message]);
  }
  return groups;
}

export function callIdOf({ toolCallId }: Message): string {
  if (toolCallId) return toolCallId;
  throw new SendError("a tool message has no toolCallId", "Give it the id of the call that it answers.");
}

/** The name of the tool that gave a result. Some models use an id again, so the nearest call counts. */
export function toolNameOf(result: Message, turns: readonly Message[]): string {
  const id = callIdOf(result);
  const isAnswered = (call: ToolCall): boolean => call.id === id;
  for (let index = turns.indexOf(result); index >= 0; index--) {
    const call = turns[index]?.toolCalls?.find(isAnswered);
    if (call) return call.name;
  }
  throw new SendError(
    `the tool result "${id}" answers no earlier call`,
    "Keep the assistant's message with that call in the history.",
  );
}

export function argumentsText(call: ToolCall): string {
  return typeof call.arguments === "string" ? call.arguments : JSON.stringify(call.arguments);
}

export function argumentsObject(call: ToolCall): Record<string, unknown> {
  // A streamed call with no arguments leaves empty text.
  const value = parseJsonTable(argumentsText(call).trim() || "{}");
  if (value) return value;
  throw new SendError(
    `the arguments of the tool call "${call.id}" are not a JSON object`,
    "Repair them, or take the call and its result out of the history.",
  );
}
