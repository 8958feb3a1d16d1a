import type { Output } from "../../runtime/template/contract.js";
import { ConfigValueError, TemplateError } from "../../shared/errors.js";
import { type ContentPart, type Message, type TextPart, textOfMessages } from "../../shared/messages.js";
import { frozenCopy } from "../../shared/values.js";
import type { Part } from "./types.js";

/** What parts come down to, in order: messages, or the content of one. */
export type Piece = Message | Message["content"];

const BLANK_LINE = "\n\n";

export function isMessage(piece: Piece): piece is Message {
  return typeof piece !== "string" && "role" in piece;
}

/** The parts that a call such as `user(…)` means. Numbers and lists are parts, so two habits would garble the text. */
export function partsGiven(given: readonly Part[]): readonly Part[] {
  const [first, index, list] = given;
  if (Array.isArray(first) && "raw" in first) {
    throw new ConfigValueError("A section or a message is not a template tag.", {
      remedy: "Put brackets around the string: user(`…`).",
    });
  }
  // `items.map(p.item)` also passes the index and the whole list.
  const isMapped =
    given.length === 3 && typeof index === "number" && Array.isArray(list) && list[index] === first;
  return isMapped ? given.slice(0, 1) : given;
}

/** The content of one message: text, or parts when there is media or a cache mark. */
export function contentOf(pieces: readonly Message["content"][]): Message["content"] {
  const parts: ContentPart[] = [];
  let hasText = false;
  for (const piece of pieces) {
    let gap: string = hasText ? BLANK_LINE : "";
    for (const part of typeof piece === "string" ? [{ type: "text", text: piece } as TextPart] : piece) {
      const last = parts.at(-1);
      if (part.type === "media") parts.push(part);
      else if (part.text !== "") {
        const earlier = last?.type === "text" && !last.cache ? (parts.pop() as TextPart).text : "";
        parts.push({ ...part, text: earlier + gap + part.text });
        gap = "";
        hasText = true;
      }
    }
  }
  const [first = { type: "text", text: "" }, ...others] = parts;
  return first.type === "text" && !first.cache && others.length === 0 ? first.text : parts;
}

/** The pieces of something that can hold only text. */
export function textsOf(pieces: readonly Piece[], holder: string): string[] {
  if (pieces.every((piece) => typeof piece === "string")) return [...pieces];
  throw new TemplateError(`${holder} holds a message, media or a cache mark, but can hold only text.`, {
    remedy: "Put the text inside the message, not the message inside the text: system(p.rules(…)).",
  });
}

/** What a whole prompt gives: one text, or a chat. */
export function outputOf(pieces: readonly Piece[], label: string): Output {
  let messages = pieces.filter(isMessage);
  if (messages.length === 0) {
    const content = contentOf(pieces as Message["content"][]);
    if (typeof content === "string") return { text: content, messages: undefined };
    messages = [{ role: "user", content }];
  } else if (messages.length < pieces.length) {
    // Any guess at its role could hand a user's text the authority of the system.
    throw new TemplateError(`${label} gives messages, and also text that is in none of them.`, {
      remedy: "Put that text in system(), user() or assistant().",
    });
  }
  return { text: textOfMessages(messages), messages: frozenCopy(messages) as Message[] };
}
