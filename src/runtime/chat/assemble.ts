import { TemplateError } from "../../shared/errors.js";
import {
  type ContentPart,
  type Message,
  partsOf,
  textOfMessages,
  withCacheMark,
} from "../../shared/messages.js";
import type { Output } from "../template/contract.js";
import type { Piece } from "../template/pieces.js";

/** After `{% messages %}` nobody speaks, until the next marker. */
export type Speaker = Extract<Piece, { type: "marker" | "history" }>;

function deepFreeze<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) for (const item of value) deepFreeze(item);
  else for (const key in value) if (Object.hasOwn(value, key)) deepFreeze(value[key]);
  return Object.freeze(value);
}

/** Gathers pieces into messages. */
class Conversation {
  readonly messages: Message[] = [];
  declare emptyTurns?: [string, number][];
  private speaker: Speaker;
  private parts: ContentPart[] = [];
  private text = "";

  constructor(private readonly hasRoles: boolean) {
    this.speaker = { type: "marker", role: hasRoles ? "system" : "user" };
  }

  add(piece: Piece): void {
    if (typeof piece === "string") this.text += piece;
    else if (piece.type === "cache") this.markCache(piece.ttl);
    else if (piece.type === "media") {
      this.endText();
      this.parts.push(piece);
    } else {
      this.endMessage();
      this.speaker = piece;
      if (piece.type === "history") for (const message of piece.messages) this.messages.push(message);
    }
  }

  /** Providers refuse a part that is only white space, so that waits for the next text. */
  private endText(): void {
    if (this.text.trim() === "") return;
    const text =
      this.hasRoles && !this.parts.some(({ type }) => type === "text") ? this.text.trimStart() : this.text;
    this.parts.push({ type: "text", text });
    this.text = "";
  }

  private markCache(ttl: ContentPart["cacheTtl"]): void {
    this.endText();
    if (this.parts.length > 0) {
      this.parts = withCacheMark(this.parts, ttl);
      return;
    }
    const index = this.messages.findLastIndex(({ content }) => content.length > 0);
    const message = this.messages[index];
    if (message) this.messages[index] = { ...message, content: withCacheMark(partsOf(message), ttl) };
  }

  /** What the speaker has said, if anything. */
  private takeContent(): Message["content"] | undefined {
    const { text, hasRoles } = this;
    if (this.parts.length === 0) {
      this.text = "";
      const trimmed = text.trim();
      return trimmed === "" ? undefined : hasRoles ? trimmed : text;
    }
    this.endText();
    const { parts, text: blank } = this;
    this.parts = [];
    this.text = "";
    const index = parts.findLastIndex(({ type }) => type === "text");
    const last = parts[index];
    if (last?.type === "text")
      parts[index] = { ...last, text: hasRoles ? last.text.trimEnd() : last.text + blank };
    return parts;
  }

  endMessage(): void {
    const { speaker } = this;
    const content = this.takeContent();
    if (content === undefined) {
      // biome-ignore lint/correctness/noUnusedLabels lint/suspicious/noConfusingLabels: the build leaves it out of bundles
      LINT: if (speaker.type === "marker" && (speaker.role === "user" || speaker.role === "assistant")) {
        this.emptyTurns ??= [];
        this.emptyTurns.push([speaker.role, this.messages.length]);
      }
      return;
    }
    if (speaker.type === "history") {
      throw new TemplateError("What follows {% messages %} belongs to no message.", {
        at: speaker.at(),
        remedy: "Start one after it, with a line such as <|user|>.",
      });
    }
    const { role, name } = speaker;
    this.messages.push(name === undefined ? { role, content } : { role, name, content });
  }
}

/** The frozen messages of a render. Without `hasRoles`, all of it is one user message, and is not trimmed. */
export function assemble(pieces: readonly Piece[], hasRoles: boolean): Output {
  const conversation = new Conversation(hasRoles);
  for (const piece of pieces) conversation.add(piece);
  conversation.endMessage();
  const { messages, emptyTurns } = conversation;
  for (const message of messages) {
    // Most messages hold only strings, and walking their fields costs more than freezing them.
    if (typeof message.content === "string" && !message.toolCalls && !message.native) Object.freeze(message);
    else deepFreeze(message);
  }
  return { text: textOfMessages(messages), messages: Object.freeze(messages), hasRoles, emptyTurns };
}
