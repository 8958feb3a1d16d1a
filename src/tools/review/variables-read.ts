import { mergedOf, snapshotOf } from "../../manager/snapshot.js";
import { type Cell, holdsSecret, liveCell, liveCells } from "../../resolve/merge.js";
import { variableCells } from "../../resolve/resolve.js";
import type { Linked } from "../../runtime/linked.js";
import type { TemplateSource } from "../../runtime/template/contract.js";
import { remember } from "../../shared/memo.js";
import { namespaceOf } from "../../shared/names.js";

const WORD_AND_KEY = /([\p{L}\p{N}_$]+)(?=\.([\p{L}\p{N}_$]+)(?![\p{L}\p{N}_$(])|)/gu;

const knownUses = new WeakMap<TemplateSource, Map<string, (string | undefined)[]>>();

/** A text from one tag's start to the next's, without the prose at its end. In doubt, it keeps too much. */
function withoutProse(part: string): string {
  const tag = part.slice(0, Math.max(part.lastIndexOf("}}"), part.lastIndexOf("%}"), 0));
  const endsInString = /["']/.test(tag.replace(/"[^"]*"|'[^']*'/g, ""));
  return (tag === "" && /^\{[{%]/.test(part)) || endsInString ? part : tag;
}

/** For each word in a template's tags, the key after its dot, each time that it stands there. */
function usesIn(source: TemplateSource): Map<string, (string | undefined)[]> {
  return remember(knownUses, source, ({ text }) => {
    const uses = new Map<string, (string | undefined)[]>();
    const tags = text.split(/(?=\{[{%])/).map(withoutProse);
    for (const [, word = "", key] of tags.join(" ").matchAll(WORD_AND_KEY))
      remember(uses, word, () => []).push(key);
    return uses;
  });
}

/** The keys that templates read of a variable, if they only ever write `name.key`. Undefined if they may read any. */
export function keysRead(name: string, templates: readonly Linked[]): string[] | undefined {
  const keys = templates.flatMap(({ compiled }) => usesIn(compiled.source).get(name) ?? []);
  return keys.length > 0 && keys.every((key) => key !== undefined && key !== "length")
    ? (keys as string[])
    : undefined;
}

/** Who set the variable that a template sees, and whether it may hold a secret. */
export function originOf(
  { surroundings }: Linked,
  name: string,
): { cell: Cell | undefined; isSecret: boolean } {
  const { subject, prompts, owner } = surroundings;
  const snapshot = snapshotOf(subject);
  const tables = [
    ...[subject, ...prompts].map((prompt) => variableCells(mergedOf(prompt).cells)),
    ...[owner, ...prompts].map((prompt) =>
      variableCells(snapshot.mergedShared(namespaceOf(prompt.name), subject.environment.env).cells),
    ),
  ];
  const cell = tables.map((cells) => liveCell(cells, name)).find((found) => found);
  // A flattened name has no cell of its own, and may come from any of them.
  const sources = snapshot.options.flattenVariables ? tables.flatMap(liveCells) : [cell ?? []].flat();
  return { cell, isSecret: sources.some(holdsSecret) };
}
