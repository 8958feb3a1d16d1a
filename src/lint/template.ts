import type { Catalog } from "../resolve/catalog.js";
import type { Linked } from "../runtime/linked.js";
import type { Doubt } from "../runtime/template/contract.js";
import { locate } from "../runtime/template/place.js";

const BLOCK_TAG = /\{%[-+]?\s*block\s/;
const EXTENDS_TAG = /\{%[-+]?\s*extends\b/;

/** Blocks fill a frame only by the tag. With the setting alone, the parent's text would be lost. */
function doubtAboutBlocks({
  chain: { parent },
  compiled: { source, references },
}: Linked): Doubt | undefined {
  if (!parent || parent.raw || !BLOCK_TAG.test(parent.source.text)) return undefined;
  const offset = source.text.search(BLOCK_TAG);
  if (offset < 0 || EXTENDS_TAG.test(source.text) || references.some(({ kind }) => kind === "super"))
    return undefined;
  return {
    problem: `This template replaces that of "${parent.owner}", and does not fill its blocks.`,
    remedy: `To fill them, start it with {% extends "${parent.owner}" %}.`,
    offset,
  };
}

export function lintTemplate(template: Linked, { context }: Catalog): void {
  const { doubts, source } = template.compiled;
  for (const { problem, remedy, offset } of doubts?.concat(doubtAboutBlocks(template) ?? []) ?? [])
    context.warn("PROMPT_TAKEN_AS_WRITTEN", problem, { at: locate(source, offset), remedy });
}
