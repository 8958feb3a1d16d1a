import { member } from "../template/members.js";
import { isMissing } from "../template/missing.js";
import { spend } from "../template/state.js";
import type { Key } from "./ordering.js";

/** Reads the `attribute` argument of a filter, such as "author.name" or 0, from an item. None reads the item itself. */
export function attributeReader(attribute: unknown = null, fallback: unknown = null): Key {
  if (attribute === null) return (item: unknown): unknown => item;
  const isPath = typeof attribute === "string";
  const keys = isPath
    ? attribute.split(".").map((key) => (/^\d+$/.test(key) ? Number(key) : key))
    : [attribute];
  const label = isPath || typeof attribute === "number" ? `item.${attribute}` : "item[attribute]";
  return (item: unknown): unknown => {
    spend(keys.length);
    let value = item;
    for (const key of keys) {
      value = member(value, key, label);
      if (fallback !== null && isMissing(value)) value = fallback;
    }
    return value;
  };
}
