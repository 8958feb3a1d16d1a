import { diffArrays, diffLines, diffWordsWithSpace } from "diff";

/** Past this many edits, a search takes too long, and its result would be noise. */
const MOST_EDITS = 1000;
const MOST_WORD_EDITS = 300;

export interface Piece {
  readonly text: string;
  readonly isChanged: boolean;
}

/** Some lines that both sides have, or those that one has in place of the other's. */
export type Stretch = { readonly same: string } | { readonly first: Piece[]; readonly second: Piece[] };

/** Pairs two lists' items of one kind, in order. Those that are equal anchor the rest. */
export function paired<T extends { readonly kind: string; readonly text: string }>(
  first: readonly T[],
  second: readonly T[],
): [T | undefined, T | undefined][] {
  type Pairs = [T | undefined, T | undefined][];
  const alone = (a: T[], b: T[]): Pairs => [
    ...a.map((one): Pairs[number] => [one, undefined]),
    ...b.map((one): Pairs[number] => [undefined, one]),
  ];
  const pairBy =
    (comparator: (a: T, b: T) => boolean, rest: typeof alone) =>
    (a: T[], b: T[]): Pairs => {
      const pairs: Pairs = [];
      let [doneA, doneB, atA, atB] = [0, 0, 0, 0];
      for (const { added, removed, count } of diffArrays(a, b, { comparator, maxEditLength: MOST_EDITS }) ??
        []) {
        if (!added && !removed) {
          pairs.push(...rest(a.slice(doneA, atA), b.slice(doneB, atB)));
          for (let index = 0; index < count; index++) pairs.push([a[atA + index], b[atB + index]]);
          [doneA, doneB] = [atA + count, atB + count];
        }
        if (!added) atA += count;
        if (!removed) atB += count;
      }
      return [...pairs, ...rest(a.slice(doneA), b.slice(doneB))];
    };
  const byKind = pairBy((a, b) => a.kind === b.kind, alone);
  return pairBy((a, b) => a.kind === b.kind && a.text === b.text, byKind)([...first], [...second]);
}

/** Joins changed words across the spaces between them, so that a new phrase reads as one. */
function joined(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const [index, { text, isChanged }] of pieces.entries()) {
    const last = result.at(-1);
    const counts = isChanged || Boolean(text === " " && last?.isChanged && pieces[index + 1]?.isChanged);
    if (last?.isChanged === counts) result[result.length - 1] = { text: last.text + text, isChanged: counts };
    else result.push({ text, isChanged: counts });
  }
  return result;
}

function changed(first: string, second: string): Stretch {
  const words =
    first && second ? diffWordsWithSpace(first, second, { maxEditLength: MOST_WORD_EDITS }) : undefined;
  const side = (text: string, other: "added" | "removed"): Piece[] =>
    words
      ? joined(
          words
            .filter((word) => !word[other])
            .map((word) => ({ text: word.value, isChanged: word.added || word.removed })),
        )
      : [{ text, isChanged: true }].filter(() => text !== "");
  return { first: side(first, "added"), second: side(second, "removed") };
}

/** Compares by line, and changed lines by word. Each text is taken to end in a line break. */
export function stretchesOf(first: string | undefined, second: string | undefined): Stretch[] {
  const [a = "", b = ""] = [first, second].map((text) => (text === undefined ? undefined : `${text}\n`));
  const lines = diffLines(a, b, { maxEditLength: MOST_EDITS });
  if (!lines) return [changed(a, b)];
  return lines.flatMap(({ added, removed, value }, index): Stretch | [] => {
    if (removed) return changed(value, lines[index + 1]?.added ? (lines[index + 1]?.value ?? "") : "");
    if (added) return lines[index - 1]?.removed ? [] : changed("", value);
    return { same: value };
  });
}
