import type { ContentPart, Message, TextPart, ToolCall } from "../shared/messages.js";
import { parseJsonTable } from "../shared/parse-json.js";
import { ownCopy } from "./draft.js";
import { arranged, detailsOf, withFields, writePart } from "./native.js";
import { SendError } from "./send-error.js";

/** A request's list of messages. What a reply adds to it has types that only the SDK knows. */
export type Appendable<Item> = Item[] & { push(...fromReply: object[]): number };

const STRING_OR_NUMERAL = /"[^"\\]*(?:\\.[^"\\]*)*"|[\d.eE+-]+/g;

export function partsOf({ content }: Message): readonly ContentPart[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : content;
}

/** The part whose cache mark stands for the whole message. */
export function lastMarkedPart(message: Message): ContentPart | undefined {
  return partsOf(message).findLast(({ cache }) => cache);
}

/** Providers refuse empty text as a part, unless it carries something of theirs. */
export function isEmpty(part: ContentPart): boolean {
  return part.type === "text" && part.text === "" && !part.native;
}

/** For a message that may hold no media. */
export function textOnly(part: ContentPart, { role }: Message): TextPart {
  if (part.type === "text") return part;
  throw new SendError(
    `this API takes no media in a message of the role ${role}`,
    "Put it in a user message.",
  );
}

export function plainTextOf(message: Message): string {
  return partsOf(message)
    .map((part) => textOnly(part, message).text)
    .join("");
}

/** How an API writes the pieces of a message. A part that came from it is written as it came. */
export interface Writer<Block> {
  part(part: ContentPart): Block;
  /** The fields that say a part's cache mark. */
  mark?(part: ContentPart): object;
  /** Absent where calls are not among the blocks. */
  call?(call: ToolCall): Block;
}

export function blocksOf<Block extends object>(message: Message, writer: Writer<Block>): Block[] {
  const { part: write, mark, call } = writer;
  const parts = partsOf(message).map((part) =>
    isEmpty(part) ? undefined : withFields(writePart(part, write), part.cache && mark && { ...mark(part) }),
  );
  const calls = call && message.toolCalls?.map((one) => withFields(call(one), detailsOf(one).fields));
  return arranged(message, parts, calls);
}

/** A string stays one, unless there is more to say. */
export function contentOf<Block extends object>(message: Message, writer: Writer<Block>): string | Block[] {
  const { content, toolCalls, native } = message;
  if (typeof content === "string" && !native?.blocks && !(writer.call && toolCalls?.length)) return content;
  const blocks = blocksOf(message, writer);
  return blocks.length > 0 ? blocks : "";
}

/** For an API with no field for a name: without it, the model could not tell the speakers apart. */
export function withNameInText(message: Message): Message {
  // On a result, the name is the tool's.
  if (!message.name || message.role === "tool" || message.content.length === 0) return message;
  const { name, content, ...rest } = message;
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

/** The messages in runs, each of which the API takes as one. */
export function runsOf(
  messages: readonly Message[],
  belong: (earlier: Message, later: Message) => boolean,
): [Message, ...Message[]][] {
  const runs: [Message, ...Message[]][] = [];
  for (const message of messages) {
    const run = runs.at(-1);
    const last = run?.at(-1);
    if (run && last && belong(last, message)) run.push(message);
    else runs.push([message]);
  }
  return runs;
}

/** Where results stand in the user's turn, those of parallel calls must arrive together, and text may join them. */
export function isSameUserTurn(earlier: Message, later: Message): boolean {
  if (earlier.role === "tool" && later.role === "tool") return true;
  return (
    detailsOf(later).joins === true &&
    [earlier, later].every(({ role }) => role === "tool" || role === "user")
  );
}

export function callIdOf({ toolCallId }: Message): string {
  if (toolCallId) return toolCallId;
  throw new SendError("a tool message has no toolCallId", "Give it the id of the call that it answers.");
}

export function argumentsText(call: ToolCall): string {
  return typeof call.arguments === "string" ? call.arguments : JSON.stringify(ownCopy(call.arguments));
}

/** The SDKs write numbers with `JSON.stringify`, so one that would lose digits there keeps them as a string. */
function withExactDigits(json: string): string {
  const isRounded = (token: string): boolean => /^-?\d{16,}$/.test(token) && String(Number(token)) !== token;
  return json.replace(STRING_OR_NUMERAL, (token) => (isRounded(token) ? `"${token}"` : token));
}

export function argumentsObject({ id, arguments: given }: ToolCall): Record<string, unknown> {
  if (typeof given !== "string") return given;
  // A streamed call with no arguments leaves empty text.
  const json = given.trim() || "{}";
  const value = parseJsonTable(json);
  if (value) return /\d{16}/.test(json) ? JSON.parse(withExactDigits(json)) : value;
  throw new SendError(
    `the arguments of the tool call "${id}" are not a JSON object`,
    "Repair them, or take the call and its result out of the history.",
  );
}

/** The free text of a call to one of OpenAI's custom tools. Undefined for any other call. */
export function customInputOf(call: ToolCall): string | undefined {
  return detailsOf(call).form === "custom" ? String(argumentsObject(call).input) : undefined;
}
