import { runNow, type Steps } from "../../runtime/steps.js";
import { TemplateError } from "../../shared/errors.js";
import type { Message, Role } from "../../shared/messages.js";
import { piecesOf } from "./compose.js";
import { contentOf, isMessage, type Piece, partsGiven } from "./pieces.js";
import { type Composite, NO_SCOPE, PIECES, type Scope } from "./scope.js";
import type { Part } from "./types.js";

/** A message whose parts are rendered with the prompt that it stands in. */
class Turn implements Message, Composite {
  readonly role: Role;
  declare readonly content: Message["content"];
  readonly #parts: readonly Part[];

  constructor(role: Role, parts: readonly Part[]) {
    this.role = role;
    this.#parts = partsGiven(parts);
    // An own property, so that it is a plain message to a spread, an SDK or {% messages %}.
    const get = (): Message["content"] => runNow(this.#content(NO_SCOPE));
    Object.freeze(Object.defineProperty(this, "content", { get, enumerable: true }));
  }

  #unwrap(piece: Piece): Message["content"] {
    if (!isMessage(piece)) return piece;
    if (piece.role === this.role && !piece.name && !piece.toolCalls) return piece.content;
    throw new TemplateError(`${this.role}() holds another message, whose role is ${piece.role}.`, {
      remedy: "Put messages, and prompts that have chat markers, side by side in the list that body returns.",
    });
  }

  *#content(scope: Scope): Steps<Message["content"]> {
    const pieces = yield* piecesOf(this.#parts, scope);
    return contentOf(pieces.map((piece) => this.#unwrap(piece)));
  }

  *[PIECES](scope: Scope): Steps<Piece[]> {
    const content = yield* this.#content(scope);
    return typeof content === "string" && content.trim() === "" ? [] : [{ role: this.role, content }];
  }
}

/** A system message. Its parts are joined by a blank line, and it is left out when they are empty. */
export function system(...parts: Part[]): Message {
  return new Turn("system", parts);
}

/** A developer message. */
export function developer(...parts: Part[]): Message {
  return new Turn("developer", parts);
}

/** A user message. */
export function user(...parts: Part[]): Message {
  return new Turn("user", parts);
}

/** An assistant message. */
export function assistant(...parts: Part[]): Message {
  return new Turn("assistant", parts);
}
