// The rules of Anthropic's API that hold whether its own SDK or the AI SDK sends the request.
import { asList, asTable } from "../shared/json-schema.js";
import type { ContentPart } from "../shared/messages.js";
import type { Table } from "../shared/values.js";
import type { TurnRules } from "./turns.js";

const MOST_MARKS = 4;
/** Opus 4.8 was the first to take a system message after a turn. */
const OLDER_MODEL = /claude-(?:[23]|instant|(?:haiku|sonnet)-4|opus-4(?![-.][89]\b))/;

export function claudeRules(model: string): TurnRules {
  return {
    accepts: ({ id, name }, isRepeated) => !isRepeated && /^[\w-]+$/.test(id) && /^[\w-]{1,128}$/.test(name),
    lateInstructions: OLDER_MODEL.test(model) ? "none" : "after user",
  };
}

export interface CacheControl {
  type: "ephemeral";
  ttl?: "5m" | "1h";
}

export function cacheControl({ cacheTtl }: ContentPart): CacheControl {
  return { type: "ephemeral", ...(cacheTtl && { ttl: cacheTtl }) };
}

/** A block of only white space is refused, so it joins the text beside it, if there is some. */
export function withoutBlankText(blocks: readonly Table[]): Table[] {
  const textOf = (block?: Table): string | undefined =>
    block?.type === "text" ? String(block.text) : undefined;
  const joined: Table[] = [];
  for (const block of blocks) {
    const [before, text] = [textOf(joined.at(-1)), textOf(block)];
    const joins = before !== undefined && text !== undefined && !(before.trim() && text.trim());
    joined.push(joins ? { ...joined.pop(), ...block, text: before + text } : block);
  }
  return joined.filter((block) => textOf(block)?.trim() !== "");
}

/**
 * Changes a request so that it has at most four marks, and no short-lived one before a long-lived one.
 * `holderOf` gives the object that has the `key` of a block, a message or the request itself.
 */
export function limitCacheMarks(request: Table, key: string, holderOf: (item: Table) => unknown): void {
  const holders: Record<string, unknown>[] = [];
  const collect = (item: unknown): void => {
    if (typeof item !== "object" || item === null) return;
    const { content } = item as Table;
    if (Array.isArray(content)) content.forEach(collect);
    const holder = holderOf(item as Table) as Record<string, unknown> | undefined;
    if (holder?.[key]) holders.push(holder);
  };
  // A mark on the request is one on its last block, and counts as well.
  for (const list of [request.tools, request.system, request.messages, [request]])
    asList(list).forEach(collect);
  // The first covers what all conversations share, and the latest cover the most of this one.
  for (const holder of holders.splice(1, Math.max(0, holders.length - MOST_MARKS))) delete holder[key];
  const marks = holders.map((holder) => asTable(holder[key]));
  const lastBlock = asList(asTable(asList(request.messages).at(-1)).content).at(-1);
  const lastMark = asTable(asTable(holderOf(asTable(lastBlock)))[key]);
  const longLived = lastMark.ttl === "1h" ? marks.length : marks.findLastIndex(({ ttl }) => ttl === "1h");
  for (const mark of marks.slice(0, Math.max(0, longLived))) Object.assign(mark, { ttl: "1h" });
}
