import type { Location } from "../../shared/errors.js";
import { features } from "./features.js";
import { EngineValue, mismatch } from "./kinds.js";
import type { BudgetMark, Piece } from "./pieces.js";
import { current, spend } from "./state.js";
import { toText } from "./text.js";

/** Joined strings cost 32 bytes a join until they are read, so output moves to the sink at this length. */
export const LONGEST_PENDING: number = 262_144;

/**
 * Collects output that is long or has chat structure. Compiled code keeps the text since the last piece in a
 * local string, which it hands in as `text`, and goes on with the string that it gets back.
 * As the result of a macro, block or prompt, a sink can be printed whole or tested, and nothing else.
 */
export class Sink extends EngineValue {
  readonly description = "output with chat markers, chat tags or budget tags";
  readonly advice =
    "Print it as it is. A filter or an operator would lose those: apply it to the text inside.";
  readonly pieces: (Piece | BudgetMark)[] = [];
  /** Whether a template that wrote here has markers, even if none was reached. */
  hasRoles = false;
  private size = 0;

  /** Its text, if the render reached none of the structure. */
  get plainText(): string | undefined {
    return this.pieces.every((piece) => typeof piece === "string") ? this.pieces.join("") : undefined;
  }

  override member(): never {
    throw mismatch("plain text", this);
  }

  print(text: string, value: unknown): string {
    if (typeof value === "string")
      return text.length + value.length < LONGEST_PENDING ? text + value : this.spill(text, value);
    if (!(value instanceof Sink)) return this.print(text, toText(value));
    this.hasRoles ||= value.hasRoles;
    this.keep(text);
    for (const piece of value.pieces) this.keep(piece);
    return "";
  }

  private spill(text: string, more: string): string {
    this.add(text, more);
    // A search makes the engine store a text as one run of characters.
    for (const piece of [text, more]) /^/.test(piece);
    return "";
  }

  add(text: string, piece: Piece | BudgetMark): string {
    this.keep(text);
    this.keep(piece);
    return "";
  }

  addHistory(text: string, list: unknown, label: string, isTrusted: boolean, at: () => Location): string {
    return this.add(text, features.readHistory(list, label, isTrusted, at));
  }

  /** All that was written: a string, unless it has structure. */
  finish(text: string): string | Sink {
    if (this.pieces.length === 0 && !this.hasRoles) {
      current().checkText(text.length);
      return text;
    }
    this.keep(text);
    return this.hasRoles ? this : (this.plainText ?? this);
  }

  private keep(piece: Piece | BudgetMark): void {
    if (piece === "") return;
    if (typeof piece === "string") this.size += piece.length;
    else if (piece.type === "history") this.size += piece.size;
    this.hasRoles ||= typeof piece !== "string" && (piece.type === "marker" || piece.type === "history");
    current().checkText(this.size);
    spend(8);
    this.pieces.push(piece);
  }
}
