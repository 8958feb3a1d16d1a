import type { Location } from "../../shared/errors.js";
import type { MediaPart, Message, Role } from "../../shared/messages.js";

/** What a render makes, in order. A value can only ever become a string, so it cannot start a message. */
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
