import type { Location } from "../../shared/errors.js";
import {
  type ContentPart,
  type MediaPart,
  type Message,
  type Native,
  ROLES,
  type Role,
  type ToolCall,
  textOfMessage,
} from "../../shared/messages.js";
import { isUrl } from "../../shared/values.js";
import { createWarning, emitWarning } from "../../shared/warnings.js";
import { itemsOf, listOf } from "../template/collections.js";
import { EngineError } from "../template/engine-error.js";
import { describe, isMapping, kindOf, mismatch } from "../template/kinds.js";
import { Missing, refuseMissing, tolerateMissing } from "../template/missing.js";
import type { Piece } from "../template/pieces.js";
import { readMember } from "../template/sandbox.js";
import { spend } from "../template/state.js";
import { toJson, toText } from "../template/text.js";

const WORK_PER_MESSAGE = 20;
const SHAPE = "A message is { role, content, name?, toolCalls?, toolCallId? }.";
const PART_SHAPE = 'A part is { type: "text", text } or { type: "media", url, mimeType? }.';
const CALL_SHAPE = "A tool call is { id, name, arguments }.";
/** Other spellings of what we keep. Ignoring them, as other fields are, would lose a tool call. */
const FOREIGN_FIELDS = [
  ["tool_calls", "toolCalls"],
  ["function_call", "toolCalls"],
  ["tool_call_id", "toolCallId"],
] as const;
/** Where other SDKs keep what the model should see. They are ignored like any other field, but not in silence. */
const FOREIGN_CONTENT = ["images", "attachments", "experimental_attachments", "toolInvocations", "parts"];
const warned = new Set<string>();
/** The words that give an SDK away, among those that `wordsOf` lists. The first match counts. */
const CONVERTERS = [
  ["OpenAIResponses", /^=| status .*=refusal| =(in|out)put_(text|image|file)/],
  ["AISDK", / parts .*=| =(tool-|reasoning|custom)|=(image|file) [^=]*\b(image|data) /],
  ["Gemini", / parts /],
  ["Anthropic", /=\w*(tool_|thinking)| source /],
  ["OpenAIChat", /tool_call|function|refusal|audio|image_url| file /],
] as const;

/** An object's role, or else "=" and its type, and then its keys. */
function wordsOf(value: unknown): string {
  const { role, type } = Object(value);
  const kind = typeof role === "string" ? role : typeof type === "string" ? `=${type}` : "";
  return `${kind} ${isMapping(value) ? Object.keys(value as object).join(" ") : ""} `;
}

function converterFor(message: unknown): string {
  const { parts, content } = Object(message);
  const words = [message, parts ?? content].flat().map(wordsOf).join("");
  const [sdk] = CONVERTERS.find(([, sign]) => sign.test(words)) ?? [];
  return sdk ? ` Pass the list through from${sdk}() of "promptconf/llm".` : "";
}

/** One object in the list, with its path for errors. */
class Fields {
  constructor(
    private readonly source: unknown,
    readonly path: string,
    private readonly shape: string,
    /** The message that holds this object, or is it. */
    private readonly message = source,
  ) {
    if (!isMapping(source) && kindOf(source) !== "instance") throw this.error(`is ${describe(source)}`);
  }

  error(problem: string, remedy = this.shape): EngineError {
    return new EngineError(`${this.path} ${problem}.`, remedy + converterFor(this.message));
  }

  /** Undefined for none too. */
  get(key: string): unknown {
    const value = readMember(this.source, key) ?? undefined;
    return value !== undefined && tolerateMissing(value) ? undefined : value;
  }

  text(key: string): string {
    const value = this.get(key);
    if (typeof value === "string") return value;
    if (value === undefined) throw this.error(`has no ${key}`);
    throw this.error(`has ${describe(value)} as its ${key}, not a string`);
  }

  optionalText<Key extends string>(key: Key): { [Name in Key]?: string } {
    return this.get(key) === undefined ? {} : ({ [key]: this.text(key) } as Record<Key, string>);
  }

  /** It passes through unread: the builder that takes it checks it. */
  native(): { native?: Native } {
    const native = this.get("native");
    return isMapping(native) ? { native: JSON.parse(toJson(native)) } : {};
  }

  list(key: string, shape: string): Fields[] {
    const value = this.get(key) ?? [];
    if (!Array.isArray(value)) throw this.error(`has ${describe(value)} as its ${key}`);
    const path = `${this.path}.${key}`;
    return listOf(value).map((item, index) => new Fields(item, `${path}[${index}]`, shape, this.source));
  }

  warnOfForeign(content: Message["content"], at: () => Location): void {
    for (const key of FOREIGN_CONTENT) {
      // `parts` usually repeats the content.
      const value = warned.has(key) || (key === "parts" && content !== "") ? undefined : this.get(key);
      if (!Array.isArray(value) || value.length === 0) continue;
      warned.add(key);
      const problem = `${this.path} has ${key}, which the model does not get.`;
      const remedy = `Put them in content or toolCalls. ${PART_SHAPE}${converterFor(this.message)}`;
      emitWarning(createWarning("PROMPT_LOST_CONTENT", problem, { at: at(), remedy }));
    }
  }

  refuseForeign(): void {
    for (const [key, ours] of FOREIGN_FIELDS) {
      const value = this.get(key);
      const isEmpty = value === undefined || (Array.isArray(value) && value.length === 0);
      if (!isEmpty && this.get(ours) === undefined) throw this.error(`has ${key}`, `Convert it to ${ours}.`);
    }
  }
}

function copyPart(part: Fields): ContentPart {
  const type = part.get("type");
  const cacheTtl = part.get("cacheTtl");
  const rest = {
    ...(part.get("cache") === true && ({ cache: true } as const)),
    ...((cacheTtl === "5m" || cacheTtl === "1h") && ({ cacheTtl } as const)),
    ...part.native(),
  };
  if (type === "text") return { type, text: part.text("text"), ...rest };
  if (type === "media") return { type, url: part.text("url"), ...part.optionalText("mimeType"), ...rest };
  throw part.error("has a type that is neither text nor media");
}

function copyToolCall(toolCall: Fields): ToolCall {
  const given = toolCall.get("arguments");
  const [id, name] = [toolCall.text("id"), toolCall.text("name")];
  const copy = isMapping(given) ? JSON.parse(toJson(given)) : toolCall.text("arguments");
  return { id, name, arguments: copy, ...toolCall.native() };
}

/** The commonest message, `{ role, content }` with text and nothing else, needs none of the reading below. */
function copyPlainMessage(item: unknown, isTrusted: boolean): Message | undefined {
  if (typeof item !== "object" || item === null || !("role" in item)) return undefined;
  if (Object.getPrototypeOf(item) !== Object.prototype) return undefined;
  const names = Object.getOwnPropertyNames(item);
  const isPair = names[0] === "role" ? names[1] === "content" : names[0] === "content" && names[1] === "role";
  if (!isPair || names.length > 2) return undefined;
  const { role, content } = item as Message;
  const isAllowed = isTrusted ? ROLES.includes(role) : role === "user" || role === "assistant";
  if (!isAllowed || typeof content !== "string") return undefined;
  spend(WORK_PER_MESSAGE);
  return { role, content };
}

function copyMessage(message: Fields, isTrusted: boolean, at: () => Location): Message {
  const role = message.text("role") as Role;
  if (!ROLES.includes(role)) throw message.error(`has an unknown role`, `The roles are ${ROLES.join(", ")}.`);
  if (!isTrusted && (role === "system" || role === "developer")) {
    throw new EngineError(
      `${message.path} has the role ${role}.`,
      "History often comes from a browser. If your own code wrote this list, say {% messages list trusted %}.",
    );
  }
  spend(WORK_PER_MESSAGE);
  message.refuseForeign();
  const toolCalls = message.list("toolCalls", CALL_SHAPE).map(copyToolCall);
  if (toolCalls.length > 0 && role !== "assistant")
    throw message.error("has toolCalls, but is not the assistant's");
  const given = message.get("content");
  const isCallOnly = given === undefined && toolCalls.length > 0;
  const parts = Array.isArray(given) ? message.list("content", PART_SHAPE).map(copyPart) : undefined;
  const content = parts ?? (isCallOnly ? "" : message.text("content"));
  message.warnOfForeign(content, at);
  return {
    role,
    content,
    ...message.optionalText("name"),
    ...(toolCalls.length > 0 && { toolCalls }),
    ...message.optionalText("toolCallId"),
    ...(message.get("isError") === true && { isError: true }),
    ...message.native(),
  };
}

/** The usual remedy for a missing variable is a default of text, which is no list. */
function withRemedy(missing: Missing, label: string): Missing {
  const remedy = `Pass it to render, or allow for its absence: {% messages ${label} or [] %}.`;
  return missing.kind === "variable" ? new Missing("variable", missing.name, remedy) : missing;
}

/** A checked copy of the list that `{% messages %}` was given. */
export function readHistory(list: unknown, label: string, isTrusted: boolean, at: () => Location): Piece {
  if (typeof list === "string" || list === null || isMapping(list)) {
    const remedy = `Pass an array, or write {% messages ${label} or [] %}. ${SHAPE}`;
    throw mismatch("a list of messages", list, remedy);
  }
  const items = itemsOf(list instanceof Missing ? withRemedy(list, label) : list);
  const { length } = items;
  spend(length, length);
  const messages: Message[] = [];
  let size = 0;
  for (let index = 0; index < length; index++) {
    const item = items[index];
    const message =
      copyPlainMessage(item, isTrusted) ??
      copyMessage(new Fields(item, `${label}[${index}]`, SHAPE), isTrusted, at);
    size += 1 + textOfMessage(message).length;
    messages.push(message);
  }
  return { type: "history", messages, size, at };
}

/** The part that `{% media %}` adds. */
export function mediaPart(address: unknown, mimeType: unknown = null): MediaPart {
  refuseMissing(address);
  const url = isUrl(address) ? toText(address) : address;
  if (typeof url !== "string")
    throw mismatch("a URL", url, "Pass an https: or data: URL, as a string or a URL.");
  if (url.trim() === "")
    throw new EngineError("The URL of {% media %} is empty.", "Put the tag under an {% if %}.");
  if (mimeType === null || tolerateMissing(mimeType)) return { type: "media", url };
  if (typeof mimeType === "string" && mimeType.includes("/")) return { type: "media", url, mimeType };
  throw new EngineError("The second value of {% media %} is not a MIME type.", 'Give one like "image/png".');
}
