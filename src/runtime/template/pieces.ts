import type { Location } from "../../shared/errors.js";
import type { MediaPart, Message, Role } from "../../shared/messages.js";
import type { TemplateSource } from "./contract.js";

/** Where a tag stands. */
export interface Site {
  readonly source: TemplateSource;
  readonly offset: number;
}

export interface Budget extends Site {
  readonly type: "budget";
  readonly tokens: number;
}

/** Starts an optional part, which runs to the matching `end`. */
export interface Opening extends Site {
  readonly type: "optional";
  /** A part of the kind `history` holds one list of messages, and loses it by turns. */
  readonly kind: "part" | "history";
  readonly priority: number;
  readonly name: string | undefined;
}

/** What budgets add to the pieces. They are taken out again before messages are made. */
export type BudgetMark = Budget | Opening | { readonly type: "end" };

/** What a render makes, in order. A value can only ever become a string, so it cannot start a message or a part. */
export type Piece =
  | string
  | MediaPart
  | { readonly type: "marker"; readonly role: Role; readonly name?: string }
  | { readonly type: "cache"; readonly ttl?: MediaPart["cacheTtl"] }
  | {
      readonly type: "history";
      readonly messages: readonly Message[];
      readonly size: number;
      at(): Location;
    };
