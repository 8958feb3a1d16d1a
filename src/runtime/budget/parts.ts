import type { Speaker } from "../chat/assemble.js";
import type { Budget, BudgetMark, Opening, Piece } from "../template/pieces.js";

export type History = Extract<Piece, { type: "history" }>;
export type Content = readonly (Piece | Part)[];

/** An optional part. Cuts are numbered from 1, in the order in which they are made. */
export class Part {
  readonly content: (Piece | Part)[] = [];
  /** The cut that takes it. */
  cut = Number.POSITIVE_INFINITY;
  /** For history, the cut that takes each message. */
  readonly messageCuts: number[] = [];
  /** The last marker or list inside it. */
  lastSpeaker: Speaker | undefined;
  /** For history: whether what comes after it makes no sense without its newest turn. Unset if nothing has told. */
  needsNewest: boolean | undefined;

  constructor(
    readonly opening: Opening,
    readonly followsUser: boolean,
  ) {}
}

/** A render's output as a tree. */
export interface Layout {
  readonly content: Content;
  /** In the order in which they start. */
  readonly parts: readonly Part[];
  /** The smallest, so that each one holds. */
  readonly budget: Budget | undefined;
}

const isSpeaker = (piece: Piece): piece is Speaker =>
  typeof piece !== "string" && (piece.type === "marker" || piece.type === "history");
const isContent = (piece: Piece): boolean =>
  typeof piece === "string" ? /\S/.test(piece) : piece.type === "media";

export function layoutOf(pieces: readonly (Piece | BudgetMark)[]): Layout {
  const content: (Piece | Part)[] = [];
  const parts: Part[] = [];
  const open: Part[] = [];
  const undecided: Part[] = [];
  let budget: Budget | undefined;
  let role: string | undefined;
  const decide = (needsNewest: boolean): void => {
    for (const part of undecided.splice(0)) part.needsNewest = needsNewest;
  };
  const add = (piece: Piece): void => {
    const inner = open.at(-1);
    (inner?.content ?? content).push(piece);
    const stays = open.every(({ opening }) => opening.kind === "history");
    if (!isSpeaker(piece)) {
      if (role === "user" && stays && isContent(piece)) decide(false);
      return;
    }
    for (const part of open) part.lastSpeaker = piece;
    role = piece.type === "marker" ? piece.role : (piece.messages.at(-1)?.role ?? role);
    if (piece.type === "marker") return;
    if (piece.messages[0]?.role === "tool") decide(true);
    else if (stays && piece.messages.some((message) => message.role === "user")) decide(false);
    if (inner?.opening.kind === "history") undecided.push(inner);
  };
  for (const piece of pieces) {
    if (typeof piece === "string") add(piece);
    else if (piece.type === "end") open.pop();
    else if (piece.type === "budget") budget = budget && budget.tokens <= piece.tokens ? budget : piece;
    else if (piece.type === "optional") {
      const part = new Part(piece, role === "user");
      (open.at(-1)?.content ?? content).push(part);
      parts.push(part);
      open.push(part);
    } else add(piece);
  }
  return { content, parts, budget };
}

/** A list without the messages that the first `cuts` cuts take. */
export function historyAfter({ messageCuts }: Part, history: History, cuts: number): History {
  if (messageCuts.length === 0) return history;
  const isKept = (index: number): boolean => (messageCuts[index] ?? cuts + 1) > cuts;
  return { ...history, messages: history.messages.filter((_, index) => isKept(index)) };
}

/** What is left after so many cuts. */
export function piecesAfter(content: Content, cuts: number): Piece[] {
  const pieces: Piece[] = [];
  // Text after a part that went keeps the role that the part gave it. Else a user's words could join the system's.
  let owed: Speaker | undefined;
  const visit = (items: Content, owner?: Part): void => {
    for (const item of items) {
      if (item instanceof Part) {
        if (item.cut > cuts) visit(item.content, item);
        else owed = item.lastSpeaker ?? owed;
      } else if (isSpeaker(item)) {
        owed = undefined;
        pieces.push(owner && item.type === "history" ? historyAfter(owner, item, cuts) : item);
      } else {
        if (owed && isContent(item)) {
          pieces.push(owed.type === "history" ? { ...owed, messages: [] } : owed);
          owed = undefined;
        }
        pieces.push(item);
      }
    }
  };
  visit(content);
  return pieces;
}
