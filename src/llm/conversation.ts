import { type ContentPart, type Message, partsOf, type ToolCall } from "../shared/messages.js";
import { parseJsonTable } from "../shared/parse-json.js";
import type { Table } from "../shared/values.js";
import { type Media, readMedia } from "./media.js";
import { arranged, detailsOf, nativePart, withFields } from "./native.js";
import { SendError } from "./send-error.js";

/** A request's list of messages. What a reply adds to it has types that only the SDK knows. */
export type Appendable<Item> = Item[] & { push(...fromReply: object[]): number };

const STRING_OR_NUMERAL = /"[^"\\]*(?:\\.[^"\\]*)*"|[\d.eE+-]+/g;

/** The part whose cache mark stands for the whole message. */
export function lastMarkedPart(message: Message): ContentPart | undefined {
  return partsOf(message).findLast(({ cache }) => cache);
}

/** Providers refuse empty text as a part, unless it carries something of theirs. */
export function isEmpty(part: ContentPart): boolean {
  return part.type === "text" && part.text === "" && !part.native;
}

/** For a message that may hold no media. */
export function textOnly(part: ContentPart, { role }: Message): string {
  if (part.type === "text") return part.text;
  const problem = `this API takes no media in a message of the role ${role}`;
  throw new SendError(problem, "Put it in a user message.");
}

export function plainTextOf(message: Message): string {
  return partsOf(message).reduce((text, part) => text + textOnly(part, message), "");
}

/** How an API writes the pieces of a message. A part that came from it is written as it came. */
export interface Writer {
  /** Default: `{ type: "text", text }`. */
  text?(text: string): object;
  /** Absent where the message may hold none. */
  media?(media: Media): object;
  /** The fields that say a part's cache mark. */
  mark?(part: ContentPart): object;
  /** Absent where calls are not among the blocks. */
  call?(call: ToolCall): object;
}

export function callsOf({ toolCalls }: Message, write: (call: ToolCall) => object): object[] | undefined {
  return toolCalls?.map((call) => withFields(write(call), detailsOf(call).fields));
}

export function blocksOf(message: Message, writer: Writer): Table[] {
  const write = (part: ContentPart): object => {
    if (part.type === "media" && writer.media) return writer.media(readMedia(part));
    const text = textOnly(part, message);
    return writer.text?.(text) ?? { type: "text", text };
  };
  const marked = (part: ContentPart): object =>
    withFields(nativePart(part) ?? write(part), part.cache && (writer.mark?.(part) as Table));
  const parts = partsOf(message).map((part) => (isEmpty(part) ? undefined : marked(part)));
  return arranged(message, parts, writer.call && callsOf(message, writer.call));
}

/** A string stays one, unless there is more to say. */
export function contentOf(message: Message, writer: Writer): string | Table[] {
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
  if (first?.type !== "text") return { ...rest, content: [{ type: "text", text: `${name}:` }, ...content] };
  return { ...rest, content: [{ ...first, text: `${name}: ${first.text}` }, ...others] };
}

export type Run<Item> = [Item, ...Item[]];

/** The items in runs of neighbours that belong together, such as the messages that an API takes as one. */
export function runsOf<Item>(
  items: readonly Item[],
  belong: (earlier: Item, later: Item, run: readonly Item[]) => boolean,
): Run<Item>[] {
  const runs: Run<Item>[] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && belong(run.at(-1) as Item, item, run)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

/** The SDKs write numbers with `JSON.stringify`, so one that would be rounded or become null goes as a string. */
function withExactDigits(json: string): string {
  const isRounded = (token: string): boolean =>
    /^-?\d{16,}$/.test(token) ? String(Number(token)) !== token : Math.abs(Number(token)) === Infinity;
  return json.replace(STRING_OR_NUMERAL, (token) => (isRounded(token) ? `"${token}"` : token));
}

export function argumentsObject({ id, arguments: given }: ToolCall): Record<string, unknown> {
  if (typeof given !== "string") return given;
  // A streamed call with no arguments leaves empty text.
  const json = given.trim() || "{}";
  const value = parseJsonTable(json);
  if (value) return /\d{16}|\de\+?\d{3}/i.test(json) ? JSON.parse(withExactDigits(json)) : value;
  throw new SendError(
    `the arguments of the tool call "${id}" are not a JSON object`,
    "Repair them, or take the call and its result out of the history.",
  );
}
