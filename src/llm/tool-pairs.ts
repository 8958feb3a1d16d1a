import type { Message, ToolCall } from "../shared/messages.js";
import { callIdOf } from "./conversation.js";
import { detailsOf, isBookkeeping, ownBlocksOf } from "./native.js";
import { SendError } from "./send-error.js";

/** What an API asks of the calls and results in a history. */
export interface PairRules {
  /** Whether it takes a call's id and name. Any other is given ones that every provider takes. */
  accepts?(call: ToolCall, isRepeated: boolean): boolean;
  /** Results follow the very message that has the call, and not just the assistant's turn. */
  readonly isAdjacent?: boolean;
  /** Results may stand anywhere, and may answer calls that the server has stored. */
  readonly isLoose?: boolean;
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
  const id = callIdOf(result);
  let matches = waiting.filter(({ call }) => call.id === id);
  if (matches.length === 0) matches = waiting.filter(({ call }) => call.name === result.name);
  return matches.find(({ turn }) => turn === matches.at(-1)?.turn);
}

/** The messages with each result after its call, and with that call's id and name. */
export function withPairedCalls(messages: readonly Message[], rules: PairRules): Message[] {
  let turn: Turn = { said: [], results: [] };
  const turns = [turn];
  const waiting: Asked[] = [];
  const used = new Map<string, number>();
  /** The ids that one API's own kind of result may answer, or answer again. */
  const known = new Set<unknown>();

  const ask = (call: ToolCall): ToolCall => {
    const sent = (rules.accepts?.(call, used.has(call.id)) ?? true) ? call : renamed(call, used);
    used.set(sent.id, used.get(sent.id) ?? 1);
    known.add(call.id);
    waiting.push({ call, sent, turn });
    return sent;
  };
  const answer = (result: Message): void => {
    const asked = isBookkeeping(result) ? undefined : callFor(result, waiting);
    if (asked) {
      waiting.splice(waiting.indexOf(asked), 1);
      const { id: toolCallId, name } = asked.sent;
      (rules.isLoose ? turn : asked.turn).results.push({ ...result, toolCallId, name });
    } else if (rules.isLoose || isBookkeeping(result) || (result.native && known.has(result.toolCallId))) {
      turn.results.push(result);
    } else {
      throw new SendError(
        `the tool result "${result.toolCallId}" answers no earlier call${known.has(result.toolCallId) ? " that still waits for one" : ""}`,
        "Keep each result once in the history, after the assistant's message with its call.",
      );
    }
  };

  let previous: Message | undefined;
  for (const message of messages) {
    const continues = message.role === "assistant" && previous?.role === "assistant" && !rules.isAdjacent;
    previous = message;
    if (message.role === "tool") {
      answer(message);
      continue;
    }
    if (!continues) {
      turn = { said: [], results: [] };
      turns.push(turn);
    }
    turn.said.push(message.toolCalls ? { ...message, toolCalls: message.toolCalls.map(ask) } : message);
    for (const block of ownBlocksOf(message)) known.add(block.toolCallId);
  }
  // The application may still add the results of the last turn to the request.
  const lost = waiting.find((asked) => asked.turn !== turn && !rules.mayWait?.(asked.call));
  if (lost) {
    throw new SendError(
      `the tool call "${lost.call.id}" has no result, and other messages follow it`,
      "Add its result to the history, even one that says it was cancelled, or take the call out.",
    );
  }
  return turns.flatMap(({ said, results }) => [...said, ...results]);
}

/** OpenAI lets the model go on while such a call runs. */
export function isAsync(call: ToolCall): boolean {
  return detailsOf(call).fields?.async === true;
}
