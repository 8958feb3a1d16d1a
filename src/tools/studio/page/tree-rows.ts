import { remember } from "../../../shared/memo.js";
import type { ListedPrompt } from "../protocol.js";

/** One visible line of the tree. A folder's id ends in a dot, since a prompt may have the same name. */
export interface Row {
  readonly id: string;
  readonly label: string;
  readonly parent: string;
  readonly level: number;
  readonly position: number;
  readonly siblings: number;
  /** Absent for a folder. */
  readonly prompt?: ListedPrompt;
}

const collator = new Intl.Collator("en", { numeric: true });

function searchable(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

/** The prompts whose name or description holds every word. */
export function matching(prompts: readonly ListedPrompt[], query: string): ListedPrompt[] {
  const words = searchable(query).split(/[\s/]+/);
  return prompts.filter(({ name, description = "" }) => {
    const text = searchable(`${name} ${description}`);
    return words.every((word) => text.includes(word));
  });
}

/** Folders first, then prompts, then blocks. */
export function rowsOf(prompts: readonly ListedPrompt[], closed: ReadonlySet<string>): Row[] {
  const children = new Map<string, Map<string, Pick<Row, "id" | "label" | "prompt">>>();
  for (const prompt of prompts) {
    let parent = "";
    for (const label of prompt.name.split(".")) {
      const isLast = parent + label === prompt.name;
      const id = isLast ? prompt.name : `${parent}${label}.`;
      remember(children, parent, () => new Map()).set(id, { id, label, prompt: isLast ? prompt : undefined });
      parent = id;
    }
  }
  const rank = ({ prompt }: Pick<Row, "prompt">): number => (prompt ? 1 + Number(prompt.isBlock) : 0);
  const below = (parent: string, level: number): Row[] =>
    [...(closed.has(parent) ? [] : (children.get(parent)?.values() ?? []))]
      .sort((a, b) => rank(a) - rank(b) || collator.compare(a.label, b.label))
      .flatMap((row, index, all) => [
        { ...row, parent, level, position: index + 1, siblings: all.length },
        ...below(row.id, level + 1),
      ]);
  return below("", 1);
}
