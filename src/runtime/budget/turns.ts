import type { Message } from "../../shared/messages.js";

/** By the index of each message whose calls are answered, that of its last result. Ids may be used again. */
function lastResults(messages: readonly Message[]): Map<number | undefined, number> {
  const callers = new Map<string | undefined, number>();
  const results = new Map<number | undefined, number>();
  for (const [index, { role, toolCalls = [], toolCallId }] of messages.entries()) {
    for (const { id } of toolCalls) callers.set(id, index);
    if (role === "tool") results.set(callers.get(toolCallId), index);
  }
  return results;
}

/**
 * The indexes of the messages that may go, by turn, oldest first. A turn runs from one user message to the next.
 * A list that has none, and follows the user's task, is an agent's steps: each of its rounds is a turn.
 */
export function turnsOf(messages: readonly Message[], followsUser: boolean): number[][] {
  const opener = followsUser && !messages.some(({ role }) => role === "user") ? "assistant" : "user";
  const results = lastResults(messages);
  let lastAwaited = -1;
  const turns: number[][] = [];
  for (const [index, { role }] of messages.entries()) {
    // Instructions stay, and so does a result whose call came before this list.
    if (role === "system" || role === "developer" || (role === "tool" && turns.length === 0)) continue;
    const opens =
      role === opener && index > lastAwaited && (role === "user" || messages[index - 1]?.role !== role);
    if (opens || turns.length === 0) turns.push([]);
    lastAwaited = Math.max(lastAwaited, results.get(index) ?? -1);
    turns.at(-1)?.push(index);
  }
  return turns;
}
