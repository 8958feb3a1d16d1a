import type { Output } from "../template/contract.js";

/** Keys of what the model does not read as text. */
const OPAQUE = /signature|encrypted|^type$|(^|_)id$/i;
/** Keys that may hold either text or base64. */
const MAYBE_BINARY = /data|result|url/i;

function readableIn(value: unknown, key = ""): string[] {
  if (OPAQUE.test(key)) return [];
  if (typeof value === "string")
    return MAYBE_BINARY.test(key) && !/[ \x80-\uffff]/.test(value) ? [] : [value];
  return Object.entries(value ?? {}).flatMap(([inner, item]) => readableIn(item, inner));
}

/** All that counts as a prompt's tokens: its text, and the tool calls and reasoning that the model reads with it. */
export function countedText({ text, messages = [] }: Output): string {
  let counted = text;
  for (const { toolCalls = [], native } of messages) {
    for (const { name, arguments: given } of toolCalls)
      counted += `\n\n${name}\n${typeof given === "string" ? given : JSON.stringify(given)}`;
    if (!native) continue;
    for (const block of [native.fields, native.blocks].flat())
      if (typeof block === "object") for (const readable of readableIn(block)) counted += `\n\n${readable}`;
  }
  return counted;
}
