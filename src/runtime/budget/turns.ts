import type { Message } from "../../shared/messages.js";

/** Whether a tool call before each index has its result at or after it. */
function awaitedAt(messages: readonly Message[]): boolean[] {
  const awaited: boolean[] = new Array(messages.length);
  const open = new Set<string | undefined>();
  for (let index = messages.length - 1; index >= 0; index--) {
    const { role, toolCalls, toolCallId } = messages[index] as Message;
    if (role === "tool") open.add(toolCallId);
    for (const { id } of toolCalls ?? []) open.delete(id);
    awaited[index] = open.size > 0;
  }
  return awaited;
}

/**
 * The indexes of the messages that may go, by turn, oldest first. A turn runs from one user message to the next.
 * A list that has none, and follows the user's task, is an agent's steps: each of its rounds is a turn.
 */
export function turnsOf(messages: readonly Message[], followsUser: boolean): number[][] {
  const opener = followsUser && !messages.some(({ role }) => role === "user") ? "assistant" : "user";
  const awaited = awaitedAt(messages);
  const turns: number[][] = [];
  for (const [index, { role }] of messages.entries()) {
    // Instructions stay, and so does a result whose call came before this list.
    if (role === "system" || role === "developer" || (role === "tool" && turns.length === 0)) continue;
    if (turns.length === 0 || (role === opener && !awaited[index])) turns.push([]);
    turns.at(-1)?.push(index);
  }
  return turns;
}
