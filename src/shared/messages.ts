export type Role = "system" | "developer" | "user" | "assistant" | "tool";

export const ROLES: readonly unknown[] = [
  "system",
  "developer",
  "user",
  "assistant",
  "tool",
] satisfies Role[];

export interface TextPart {
  readonly type: "text";
  readonly text: string;
  /** A prompt-cache boundary follows this part. */
  readonly cache?: true;
}

export interface MediaPart {
  readonly type: "media";
  /** An `https:` or `data:` URL, or whatever else the provider accepts. It is never fetched. */
  readonly url: string;
  readonly mimeType?: string;
  /** A prompt-cache boundary follows this part. */
  readonly cache?: true;
}

export type ContentPart = TextPart | MediaPart;

export interface ToolCall {
  readonly id: string;
  readonly name: string;
  /** An object, or its JSON text as the model gave it. */
  readonly arguments: string | Readonly<Record<string, unknown>>;
}

/** One chat message: the same type in results, in history and in request builders. */
export interface Message {
  readonly role: Role;
  /** A string, or parts when there is media or a cache mark. */
  readonly content: string | readonly ContentPart[];
  readonly name?: string;
  readonly toolCalls?: readonly ToolCall[];
  readonly toolCallId?: string;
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
