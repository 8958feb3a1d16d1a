import { own } from "../template/collections.js";
import { compare, isTruthy } from "../template/compare.js";
import { spend, spendOnText } from "../template/state.js";

export type Key = (item: unknown) => unknown;

/** Python's `sorted`: stable, in reverse too. */
export function sorted<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => unknown,
  reverse: unknown,
): Item[] {
  const direction = isTruthy(reverse) ? -1 : 1;
  spend((items.length * Math.log2(items.length + 1)) / 2);
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return own(keyed.sort((a, b) => direction * compare(a.key, b.key)).map(({ item }) => item));
}

/** Jinja's filters ignore letter case unless told otherwise. */
export function caseFolder(isCaseSensitive: unknown): Key {
  const folds = !isTruthy(isCaseSensitive);
  return (value: unknown): unknown => {
    if (!folds || typeof value !== "string") return value;
    spendOnText(value.length);
    return value.toLowerCase();
  };
}
