import type { Message, ToolCall } from "../shared/messages.js";
import { isBookkeeping, ownBlocksOf } from "./native.js";
import { SendError } from "./send-error.js";

/** What an API asks of the calls and results in a history. */
export interface PairRules {
  /** Whether it takes a call's id and name. Any other is given ones that every provider takes. */
  accepts?(call: ToolCall, isRepeated: boolean): boolean;
  /** Results follow the very message that has the call, and not just the assistant's turn. */
  readonly isAdjacent?: boolean;
  /** Results may stand anywhere. */
  readonly isLoose?: boolean;
  /** A result may answer no call of the history, such as one that the server has stored. */
  readonly takesOrphans?: boolean;
  /** A call may be followed by other turns and no result. */
  mayWait?(call: ToolCall): boolean;
}

/** Messages, and the results that must come right after them. */
interface Turn {
  readonly said: Message[];
  readonly results: Message[];
}

interface Asked {
  /** As the history has it. */
  readonly call: ToolCall;
  readonly sent: ToolCall;
  readonly turn: Turn;
}

/** It depends only on the calls before it, so it stays the same as the history grows. */
function renamed(call: ToolCall, used: Map<string, number>): ToolCall {
  const clean = (text: string, length: number): string =>
    text.replace(/[^\w-]/g, "_").slice(0, length) || "_";
  const stem = clean(call.id, 32);
  let [id, count] = [stem, used.get(stem) ?? 1];
  while (used.has(id)) id = `${stem}_${++count}`;
  used.set(stem, count);
  return { ...call, id, name: clean(call.name, 64) };
}

/** Some models use an id again, so the nearest turn counts. Gemini's results may have only a name. */
function callFor(result: Message, waiting: readonly Asked[]): Asked | undefined {
  const id = result.toolCallId;
  if (!id)
    throw new SendError("a tool message has no toolCallId", "Give it the id of the call that it answers.");
  let matches = waiting.filter(({ call }) => call.id === id);
  if (matches.length === 0) matches = waiting.filter(({ call }) => call.name === result.name);
  return matches.find(({ turn }) => turn === matches.at(-1)?.turn);
}

export function unasked({ toolCallId }: Message): SendError {
  return new SendError(
    `the tool result "${toolCallId}" answers no earlier call that still waits for one`,
    "Keep each result once in the history, after the assistant's message with its call.",
  );
}

/** The messages with each result after its call, and with that call's id and name. */
export function withPairedCalls(messages: readonly Message[], rules: PairRules): readonly Message[] {
  if (!messages.some(({ role, toolCalls }) => toolCalls || role === "tool")) return messages;
  let turn: Turn = { said: [], results: [] };
  const turns = [turn];
  const waiting: Asked[] = [];
  const used = new Map<string, number>();
  /** The names of the calls by id, for one API's own kind of result and for one that answers again. */
  const known = new Map<unknown, string | undefined>();

  const ask = (call: ToolCall): ToolCall => {
    const sent = (rules.accepts?.(call, used.has(call.id)) ?? true) ? call : renamed(call, used);
    used.set(sent.id, used.get(sent.id) ?? 1);
    known.set(call.id, sent.name);
    waiting.push({ call, sent, turn });
    return sent;
  };
  const answer = (result: Message): void => {
    const isApproval = result.native?.api === "ai-sdk" && isBookkeeping(result);
    const asked = isApproval ? undefined : callFor(result, waiting);
    if (asked) {
      waiting.splice(waiting.indexOf(asked), 1);
      const { id: toolCallId, name } = asked.sent;
      // A spread that adds a key is several times slower.
      (rules.isLoose ? turn : asked.turn).results.push(Object.assign({}, result, { toolCallId, name }));
      return;
    }
    const needsNoCall = isApproval || (result.native && known.has(result.toolCallId));
    if (!rules.takesOrphans && !needsNoCall) throw unasked(result);
    turn.results.push({ name: known.get(result.toolCallId), ...result });
  };

  let previous: Message | undefined;
  for (const message of messages) {
    const continues = message.role === "assistant" && previous?.role === "assistant" && !rules.isAdjacent;
    previous = message;
    if (message.role === "tool") {
      answer(message);
      continue;
    }
    // A turn that has no call gets no results, so the next messages can share it.
    if (!continues && (turn.results.length > 0 || waiting.at(-1)?.turn === turn)) {
      turn = { said: [], results: [] };
      turns.push(turn);
    }
    turn.said.push(message.toolCalls ? { ...message, toolCalls: message.toolCalls.map(ask) } : message);
    for (const block of ownBlocksOf(message)) known.set(block.toolCallId, undefined);
  }
  // The application may still add the results of the last turn to the request.
  const lost = waiting.find((asked) => asked.turn !== turn && !rules.mayWait?.(asked.call));
  if (lost) {
    throw new SendError(
      `the tool call "${lost.call.id}" has no result, and other messages follow it`,
      "Add its result to the history, even one that says it was cancelled, or take the call out.",
    );
  }
  const paired: Message[] = [];
  for (const { said, results } of turns) for (const message of said.concat(results)) paired.push(message);
  return paired;
}
