// How filters read, compare and sort the items of a list.

import { own } from "../template/collections.js";
import { compare, isTruthy } from "../template/compare.js";
import { member } from "../template/members.js";
import { isMissing } from "../template/missing.js";
import { spend, spendOnText } from "../template/state.js";

export type KeyReader = (item: unknown) => unknown;

/** Reads the `attribute` argument of a filter, such as "author.name" or 0, from an item. None reads the item itself. */
export function attributeReader(attribute: unknown = null, fallback: unknown = null): KeyReader {
  if (attribute === null) return (item) => item;
  const isPath = typeof attribute === "string";
  const keys = isPath
    ? attribute.split(".").map((key) => (/^\d+$/.test(key) ? Number(key) : key))
    : [attribute];
  const label = isPath || typeof attribute === "number" ? `item.${attribute}` : "item[attribute]";
  return (item) => {
    spend(keys.length);
    let value = item;
    for (const key of keys) {
      value = member(value, key, label);
      if (fallback !== null && isMissing(value)) value = fallback;
    }
    return value;
  };
}

/** The same for comparing. Jinja's filters ignore letter case unless told otherwise. */
export function keyReader(isCaseSensitive: unknown, attribute: unknown, fallback?: unknown): KeyReader {
  const read = attributeReader(attribute, fallback);
  if (isTruthy(isCaseSensitive)) return read;
  return (item) => {
    const key = read(item);
    if (typeof key !== "string") return key;
    spendOnText(key.length);
    return key.toLowerCase();
  };
}

/** Python's `sorted`: stable, in reverse too. */
export function sorted<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => unknown,
  reverse?: unknown,
): Item[] {
  const direction = isTruthy(reverse) ? -1 : 1;
  spend((items.length * Math.log2(items.length + 1)) / 2);
  const keyed = items.map((item) => ({ item, key: keyOf(item) }));
  return own(keyed.sort((a, b) => direction * compare(a.key, b.key)).map(({ item }) => item));
}
