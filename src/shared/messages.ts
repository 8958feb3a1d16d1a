export type Role = "system" | "developer" | "user" | "assistant" | "tool";

export const ROLES: readonly unknown[] = [
  "system",
  "developer",
  "user",
  "assistant",
  "tool",
] satisfies Role[];

/**
 * What only one API understands, as JSON. The converters of `promptconf/llm` write it, and that API's builder
 * reads it.
 */
export interface Native {
  readonly api: string;
  readonly version?: number;
  /** The fields of the SDK's object that have no plain form, such as `reasoning_content`. */
  readonly fields?: Readonly<Record<string, unknown>>;
  /** On a message: its blocks that have no plain form, such as reasoning, among slots for its parts and calls. */
  readonly blocks?: readonly ("part" | "call" | Readonly<Record<string, unknown>>)[];
}

interface Part {
  /** A prompt-cache boundary follows this part. */
  readonly cache?: true;
  /** How long the provider should keep that cache. */
  readonly cacheTtl?: "5m" | "1h";
  readonly native?: Native;
}

export interface TextPart extends Part {
  readonly type: "text";
  readonly text: string;
}

export interface MediaPart extends Part {
  readonly type: "media";
  /** An `https:` or `data:` URL, or whatever else the provider accepts. It is never fetched. */
  readonly url: string;
  readonly mimeType?: string;
}

export type ContentPart = TextPart | MediaPart;

export interface ToolCall {
  readonly id: string;
  readonly name: string;
  /** An object, or its JSON text as the model gave it. */
  readonly arguments: string | Readonly<Record<string, unknown>>;
  readonly native?: Native;
}

/** One chat message: the same type in results, in history and in request builders. */
export interface Message {
  readonly role: Role;
  /** A string, or parts when there is media or a cache mark. */
  readonly content: string | readonly ContentPart[];
  readonly name?: string;
  readonly toolCalls?: readonly ToolCall[];
  readonly toolCallId?: string;
  /** On a tool's result: the call failed. */
  readonly isError?: true;
  readonly native?: Native;
}

export function isInstruction({ role }: Pick<Message, "role">): boolean {
  return role === "system" || role === "developer";
}

export function partsOf({ content }: Message): readonly ContentPart[] {
  return typeof content === "string" ? [{ type: "text", text: content }] : content;
}

/** The parts, with a cache mark on the last. */
export function withCacheMark(parts: readonly ContentPart[], cacheTtl: Part["cacheTtl"]): ContentPart[] {
  const mark = { cache: true, ...(cacheTtl && { cacheTtl }) } as const;
  return parts.map((part, index) => (index === parts.length - 1 ? { ...part, ...mark } : part));
}

/** The text of a message, without its media. */
export function textOfMessage({ content }: Message): string {
  if (typeof content === "string") return content;
  return content.map((part) => (part.type === "text" ? part.text : "")).join("");
}

/** The text of a chat: that of each message that has some, joined by a blank line. */
export function textOfMessages(messages: readonly Message[]): string {
  const texts: string[] = [];
  for (const message of messages) {
    const text = textOfMessage(message);
    if (text !== "") texts.push(text);
  }
  return texts.join("\n\n");
}
