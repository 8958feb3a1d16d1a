// What the five converters share. Each takes from an SDK's object what has a plain form, and keeps the rest.
import { ConfigValueError } from "../../shared/errors.js";
import { asList } from "../../shared/json-schema.js";
import type {
  ContentPart,
  MediaPart,
  Message,
  Native,
  Role,
  TextPart,
  ToolCall,
} from "../../shared/messages.js";
import { isTable, isThenable, kindOf, type Table, withoutUndefined } from "../../shared/values.js";
import { base64OfBytes, base64OfText } from "../bytes.js";
import { partsOf } from "../conversation.js";
import { typeOfBase64 } from "../media.js";
import { type Api, type Details, type Form, NATIVE_VERSION, valueAt } from "../native.js";

/** What a block of an SDK's message turns out to be. A result is a message of its own. */
export type Piece = { part: ContentPart } | { call: ToolCall } | { result: Message } | { block: Table };

const CONVERTERS: Readonly<Record<Api, string>> = {
  "openai-chat": "fromOpenAIChat",
  "openai-responses": "fromOpenAIResponses",
  anthropic: "fromAnthropic",
  gemini: "fromGemini",
  "ai-sdk": "fromAISDK",
};

/** Keys of a message, and types of its blocks, that another converter would keep unread, and so lose. */
const OWNERS: readonly (readonly [RegExp, Api | "plain"])[] = [
  [/^(?:toolCalls|toolCallId|native|media)$/, "plain"],
  [/^(?:tool_calls|tool_call_id|image_url)$/, "openai-chat"],
  [/^(?:call_id|output_text|input_(?:text|image|file))$/, "openai-responses"],
  [/^(?:tool_use|tool_result)$/, "anthropic"],
  [/^(?:tool-call|tool-result)$/, "ai-sdk"],
];

/** A message that is not in the SDK's shape. `eachMessage` adds which one. */
export class ShapeError extends Error {}

function jsonCopy(message: unknown): unknown {
  function replace(this: Table, key: string, value: unknown): unknown {
    const given = this[key];
    if (ArrayBuffer.isView(given))
      return base64OfBytes(new Uint8Array(given.buffer, given.byteOffset, given.byteLength));
    if (Object.prototype.toString.call(given) === "[object ArrayBuffer]")
      return base64OfBytes(new Uint8Array(given as ArrayBuffer));
    return typeof value === "bigint" ? String(value) : value;
  }
  try {
    return JSON.parse(JSON.stringify(message, replace) ?? "null");
  } catch {
    throw new ShapeError("it cannot be written as JSON");
  }
}

function refuseForeign(api: Api, message: Table): void {
  const words = [...Object.keys(message), ...asList(message.content).map((block) => valueAt(block, "type"))];
  for (const [sign, owner] of OWNERS) {
    if (owner === api || !words.some((word) => typeof word === "string" && sign.test(word))) continue;
    throw new ShapeError(
      owner === "plain" ? "it is a plain message already" : `it is for ${CONVERTERS[owner]}()`,
    );
  }
}

/** Gives `read` a JSON copy of each message, with bytes as base64. */
export function eachMessage<Read>(
  api: Api,
  list: readonly object[],
  read: (message: Table, index: number) => Read[],
): Read[] {
  const refusal = (problem: string): ConfigValueError =>
    new ConfigValueError(`${CONVERTERS[api]}() ${problem}.`, {
      remedy: "Pass a list of that SDK's messages, as its requests and replies hold them.",
    });
  if (!Array.isArray(list))
    throw refusal(`was given ${isThenable(list) ? "a promise" : kindOf(list)}, not a list`);
  return [...list].flatMap((given, index) => {
    try {
      const message = jsonCopy(given);
      if (!isTable(message)) throw new ShapeError(`it is ${kindOf(message)}`);
      refuseForeign(api, message);
      return read(message, index);
    } catch (error) {
      throw error instanceof ShapeError ? refusal(`cannot read messages[${index}]: ${error.message}`) : error;
    }
  });
}

export function textAt(source: Table, path: string): string {
  const value = valueAt(source, path);
  if (typeof value === "string") return value;
  throw new ShapeError(`"${path}" must be text, but is ${kindOf(value)}`);
}

export function optionalTextAt(source: Table, path: string): string | undefined {
  return valueAt(source, path) == null ? undefined : textAt(source, path);
}

export function tablesAt(source: Table, path: string): Table[] {
  const value = valueAt(source, path);
  if (Array.isArray(value) && value.every(isTable)) return value;
  throw new ShapeError(
    `"${path}" must be a list of objects, but is ${Array.isArray(value) ? "not" : kindOf(value)}`,
  );
}

export function roleOf(message: Table, ...roles: Role[]): Role {
  const role = roles.find((known) => known === message.role);
  if (role) return role;
  throw new ShapeError(`its role must be one of ${roles.join(", ")}`);
}

/** `source` without the dotted paths in `paths`, and without the tables that this empties. */
export function without(source: Table, paths: string): Table {
  const all = paths.split(" ");
  const kept = ([key, value]: [string, unknown]): [string, unknown][] => {
    if (all.includes(key)) return [];
    const inner = all.flatMap((path) => (path.startsWith(`${key}.`) ? path.slice(key.length + 1) : []));
    if (inner.length === 0 || !isTable(value) || Object.keys(value).length === 0) return [[key, value]];
    const rest = without(value, inner.join(" "));
    return Object.keys(rest).length > 0 ? [[key, rest]] : [];
  };
  return Object.fromEntries(Object.entries(source).flatMap(kept));
}

/** The `native` field for these details. There is none when they say nothing. */
export function nativeOf(api: Api, details: Details): { native?: Native } {
  const said = Object.entries(withoutUndefined(details)).filter(
    ([, value]) => !isTable(value) || Object.keys(value).length > 0,
  );
  return said.length > 0 ? { native: { api, version: NATIVE_VERSION, ...Object.fromEntries(said) } } : {};
}

/** `usualType` is the type that the builder gives text by itself. */
export function textPart(api: Api, block: Table, usualType: string | undefined, at = "text"): TextPart {
  const fields = without(block, at);
  const isUsual =
    at === "text" && block.type === usualType && Object.keys(fields).every((key) => key === "type");
  return { type: "text", text: textAt(block, at), ...nativeOf(api, isUsual ? {} : { at, fields }) };
}

/** The media that a block holds at a path. Unless `form` says otherwise, that is a URL or else base64. */
export function mediaPart(api: Api, block: Table, at: string, type?: string, given?: Form): MediaPart {
  const value = textAt(block, at);
  const form = given ?? (/^[a-z][\w+.-]{0,30}:/i.test(value) ? undefined : "base64");
  // The AI SDK allows "image" and "image/*".
  const mimeType = type && /^[^*]+\/[^*]+$/.test(type) ? type : undefined;
  const native = nativeOf(api, { at, form, fields: without(block, at) });
  if (form !== "base64" && form !== "text") {
    const stated = form === "upload" ? type : mimeType;
    return { type: "media", url: value, ...(stated && { mimeType: stated }), ...native };
  }
  const data = form === "text" ? base64OfText(value) : value;
  return { type: "media", url: `data:${mimeType ?? typeOfBase64(data)};base64,${data}`, ...native };
}

/** Reads a block that may have one of Anthropic's cache marks at `path`. The mark goes on a part or a result. */
export function withCacheMark(block: Table, path: string, read: (block: Table) => Piece): Piece {
  const ttl = valueAt(block, `${path}.ttl`);
  const isKnown =
    valueAt(block, `${path}.type`) === "ephemeral" && (ttl === undefined || ttl === "5m" || ttl === "1h");
  if (!isKnown) return read(block);
  const mark = { cache: true, ...(ttl && { cacheTtl: ttl as ContentPart["cacheTtl"] }) } as ContentPart;
  const piece = read(without(block, `${path}.type ${path}.ttl`));
  if ("part" in piece) return { part: { ...piece.part, ...mark } };
  const parts = "result" in piece ? partsOf(piece.result) : [];
  const last = parts.at(-1);
  if (!last || !("result" in piece)) return read(block);
  return { result: { ...piece.result, content: [...parts.slice(0, -1), { ...last, ...mark }] } };
}

/** One message of pieces that are no results. Their order is kept where it is not the usual one. */
export function messageOf(api: Api, role: Role, pieces: readonly Piece[], details: Details = {}): Message {
  const content = pieces.flatMap((piece) => ("part" in piece ? piece.part : []));
  const toolCalls = pieces.flatMap((piece) => ("call" in piece ? piece.call : []));
  const slots = pieces.map((piece) => ("block" in piece ? piece.block : "call" in piece ? "call" : "part"));
  const isUsual = slots.every((slot, index) => slot === (index < content.length ? "part" : "call"));
  if (toolCalls.length > 0 && role !== "assistant")
    throw new ShapeError("it has a tool call, but is not the model's");
  return {
    role,
    content: content.length > 0 ? content : "",
    ...(toolCalls.length > 0 && { toolCalls }),
    ...nativeOf(api, { ...(!isUsual && { blocks: slots }), ...details }),
  };
}

/** The message for content that is a string or a list of blocks. */
export function messageWith(
  api: Api,
  role: Role,
  [source, path]: [Table, string],
  read: (block: Table) => Piece,
  details: Details = {},
): Message {
  const content = valueAt(source, path);
  if (typeof content === "string") return { role, content, ...nativeOf(api, details) };
  const pieces = tablesAt(source, path).map(read);
  if (pieces.some((piece) => "result" in piece))
    throw new ShapeError(`"${path}" cannot hold a tool's result`);
  return messageOf(api, role, pieces, details);
}

/** The plain messages that one of an SDK's holds: each result, and what stands between them. */
export function messagesOf(api: Api, role: Role, pieces: readonly Piece[], fields: Table): Message[] {
  const groups: (Message | Piece[])[] = [];
  for (const piece of pieces) {
    const last = groups.at(-1);
    if ("result" in piece) groups.push(piece.result);
    else if (Array.isArray(last)) last.push(piece);
    else groups.push([piece]);
  }
  return (groups.length > 0 ? groups : [[]]).map((group, index) => {
    const joins = index > 0 || undefined;
    const own = joins ? undefined : fields;
    if (Array.isArray(group)) return messageOf(api, role, group, { joins, fields: own });
    return { ...group, ...nativeOf(api, { ...group.native, joins, outer: own }) };
  });
}

export function argumentsOf(given: unknown): ToolCall["arguments"] {
  return isTable(given) || typeof given === "string" ? given : JSON.stringify(given ?? {});
}
