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

export type Pair<T> = [first: T | undefined, second: T | undefined];

/** Pairs the items that are equal by the first test. Those between them go on to the next test, or stay alone. */
function pairedBy<T>(
  first: T[],
  second: T[],
  [comparator, ...looser]: ((a: T, b: T) => boolean)[],
): Pair<T>[] {
  if (!comparator)
    return [...first.map((a): Pair<T> => [a, undefined]), ...second.map((b): Pair<T> => [undefined, b])];
  const pairs: Pair<T>[] = [];
  let [onlyFirst, onlySecond] = [0, 0];
  for (const { added, removed, count } of diffArrays(first, second, {
    comparator,
    maxEditLength: MOST_EDITS,
  }) ?? []) {
    if (removed) onlyFirst += count;
    else if (added) onlySecond += count;
    else {
      pairs.push(...pairedBy(first.splice(0, onlyFirst), second.splice(0, onlySecond), looser));
      for (let done = 0; done < count; done++) pairs.push([first.shift(), second.shift()]);
      [onlyFirst, onlySecond] = [0, 0];
    }
  }
  return [...pairs, ...pairedBy(first, second, looser)];
}

/** Pairs two lists' items of one kind, in order. Those that are equal anchor the rest. */
export function paired<T extends Record<"kind" | "text", string>>(
  first: readonly T[],
  second: readonly T[],
): Pair<T>[] {
  const isSameKind = (a: T, b: T): boolean => a.kind === b.kind;
  return pairedBy([...first], [...second], [(a, b) => isSameKind(a, b) && a.text === b.text, isSameKind]);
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
  const side = (text: string, other: "added" | "removed"): Piece[] => {
    if (!words) return text === "" ? [] : [{ text, isChanged: true }];
    const own = words.filter((word) => !word[other]);
    return joined(own.map(({ value, added, removed }) => ({ text: value, isChanged: added || removed })));
  };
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
