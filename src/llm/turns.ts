// The repairs for APIs that take the opening instructions apart from the turns, and refuse blank ones.
import type { Message } from "../shared/messages.js";
import { lastMarkedPart, partsOf, withNameInText } from "./conversation.js";
import { detailsOf, isInstruction, ownBlocksOf } from "./native.js";
import { SendError } from "./send-error.js";

function saysNothing(message: Message): boolean {
  if (typeof message.content === "string") return message.content.trim() === "";
  return message.content.every((part) => part.type === "text" && part.text.trim() === "" && !part.native);
}

/** It tells its API something of its own, such as to change the effort from here on. */
function isDirective(message: Message): boolean {
  return detailsOf(message).fields !== undefined || ownBlocksOf(message).length > 0;
}

function isBlank(message: Message): boolean {
  if (message.role === "tool" || message.toolCalls?.length || !saysNothing(message)) return false;
  return isInstruction(message) ? !isDirective(message) : ownBlocksOf(message).length === 0;
}

/** Leaves out blank messages. The cache mark of one goes to the message before it. */
export function withoutBlanks(messages: readonly Message[]): Message[] {
  const kept: Message[] = [];
  for (const message of messages) {
    if (!isBlank(message)) {
      kept.push(message);
      continue;
    }
    const before = kept.at(-1);
    const mark = lastMarkedPart(message);
    if (before && mark) {
      const { cache, cacheTtl } = mark;
      const content = partsOf(before).map((part, index, all) =>
        index === all.length - 1 ? { ...part, cache, cacheTtl } : part,
      );
      kept[kept.length - 1] = { ...before, content };
    }
  }
  const lastRole = (list: readonly Message[]): unknown => list.findLast((one) => !isInstruction(one))?.role;
  // Without it, the model would carry on its own last reply.
  if (lastRole(messages) === "user" && lastRole(kept) !== "user" && lastRole(kept) !== "tool")
    throw new SendError("its last user message is blank", "Give it some text, or do not call the model.");
  return kept;
}

/** Which system messages an API takes after the first turn. */
export type LateInstructions = "any" | "after user" | "none";

/** System text that may not stand where it is joins the opening, where it would be if the history were empty. */
export function splitInstructions(
  given: readonly Message[],
  late: LateInstructions,
): { instructions: Message[]; turns: Message[] } {
  const instructions: Message[] = [];
  const turns: Message[] = [];
  let pending: Message[] = [];
  let previous: Message | undefined;
  const place = (next: Message | undefined): void => {
    const isAfterUser = previous?.role !== "assistant" && (next?.role ?? "assistant") === "assistant";
    const mayStay = late === "any" || (late === "after user" && isAfterUser);
    for (const message of pending) {
      const stays = previous ? mayStay || isDirective(message) : isDirective(message) && saysNothing(message);
      (stays ? turns : instructions).push(message);
    }
    pending = [];
  };
  for (const message of given.map(withNameInText)) {
    if (isInstruction(message)) pending.push(message);
    else {
      if (pending.length > 0) place(message);
      turns.push(message);
      previous = message;
    }
  }
  if (!previous)
    throw new SendError("it has only system text, and this API needs a turn", "Add a <|user|> message.");
  place(undefined);
  return { instructions, turns };
}
