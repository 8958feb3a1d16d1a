// The repairs for APIs that take the opening instructions apart from the turns, and refuse blank ones.
import { type ContentPart, isInstruction, type Message, partsOf, withCacheMark } from "../shared/messages.js";
import { isEmpty, lastMarkedPart, type Run, runsOf, withNameInText } from "./conversation.js";
import { detailsOf, ownBlocksOf } from "./native.js";
import { SendError } from "./send-error.js";
import { type PairRules, withPairedCalls } from "./tool-pairs.js";

export interface TurnRules extends PairRules {
  /** Which system messages the API takes after the first turn. */
  readonly lateInstructions: "any" | "after user" | "none";
  readonly takesBlanks?: boolean;
}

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

/** Blank text is not sent by itself, and a tool call takes no mark. A result takes one as a whole. */
function markableParts(message: Message): readonly ContentPart[] {
  if (message.role === "tool") return partsOf(message);
  return saysNothing(message) ? [] : partsOf(message).filter((part) => !isEmpty(part));
}

/** Leaves out blank messages. A cache mark on blank text goes to the last message that has a place for it. */
function withoutBlanks(messages: readonly Message[]): Message[] {
  const kept: Message[] = [];
  for (const message of messages) {
    const mark = markableParts(message).length === 0 && lastMarkedPart(message);
    const before = mark && kept.findLast((one) => markableParts(one).length > 0);
    if (before)
      kept[kept.lastIndexOf(before)] = {
        ...before,
        content: withCacheMark(markableParts(before), mark.cacheTtl),
      };
    if (!isBlank(message)) kept.push(message);
  }
  const lastRole = (list: readonly Message[]): unknown => list.findLast((one) => !isInstruction(one))?.role;
  // Without it, the model would carry on its own last reply.
  if (lastRole(messages) === "user" && lastRole(kept) !== "user" && lastRole(kept) !== "tool")
    throw new SendError("its last user message is blank", "Give it some text, or do not call the model.");
  return kept;
}

/** Where results stand in the user's turn, those of parallel calls must arrive together, and text may join them. */
export function isSameUserTurn(earlier: Message, later: Message): boolean {
  if (earlier.role === "tool" && later.role === "tool") return true;
  const isInUserTurn = ({ role }: Message): boolean => role === "tool" || role === "user";
  return detailsOf(later).joins === true && isInUserTurn(earlier) && isInUserTurn(later);
}

/**
 * The opening instructions, and the turns: runs of messages that `belong` together. System text that may not stand
 * where it is joins the opening, where it would be if the history were empty.
 */
export function splitTurns(
  given: readonly Message[],
  rules: TurnRules,
  belong: (earlier: Message, later: Message) => boolean,
): { instructions: Message[]; turns: Run<Message>[] } {
  const messages = withPairedCalls(rules.takesBlanks ? given : withoutBlanks(given), rules);
  if (messages.every(isInstruction))
    throw new SendError("it has only system text, and this API needs a turn", "Add a <|user|> message.");
  const instructions: Message[] = [];
  const turns: Message[] = [];
  const runs = runsOf(messages.map(withNameInText), (a, b) => isInstruction(a) === isInstruction(b));
  for (const [index, run] of runs.entries()) {
    const [previous, next] = [runs[index - 1]?.at(-1), runs[index + 1]?.[0]];
    const isAfterUser = previous?.role !== "assistant" && (next?.role ?? "assistant") === "assistant";
    const mayStay =
      rules.lateInstructions === "any" || (rules.lateInstructions === "after user" && isAfterUser);
    const stays = (message: Message): boolean =>
      previous ? mayStay || isDirective(message) : isDirective(message) && saysNothing(message);
    for (const message of run)
      (isInstruction(message) && !stays(message) ? instructions : turns).push(message);
  }
  return { instructions, turns: runsOf(turns, belong) };
}
