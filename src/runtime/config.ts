import { valueFor } from "../shared/keys.js";
import { keyId } from "../shared/names.js";
import { isTable, type Table, valueAtPath } from "../shared/values.js";

type Finish = (leaf: unknown) => unknown;

function finishedValue(value: unknown, finish: Finish, isInList: boolean): unknown {
  const isList = Array.isArray(value);
  if (!isList && !isTable(value)) return finish(value);
  const before = Object.entries(value);
  const after = before
    .filter(([, item]) => isList || isInList || item !== undefined)
    .map(([key, item]) => [key, finishedValue(item, finish, isList || isInList)] as const);
  const isSame =
    before.length === after.length && before.every(([, item], index) => item === after[index]?.[1]);
  return Object.freeze(isSame ? value : isList ? after.map(([, item]) => item) : Object.fromEntries(after));
}

/** A resolved table in its final form: frozen, without deleted keys, and with each leaf as `finish` gives it. */
export function finished(table: Table, finish: Finish): Table {
  return finishedValue(table, finish, false) as Table;
}

/** The key that `table` has for a written one. At the top, spellings match. */
export function keyIn(table: Table, written: string, isTop: boolean): string {
  return (isTop && Object.keys(table).find((key) => keyId(key) === keyId(written))) || written;
}

/** The value at a dotted key, whose first part matches across spellings. */
export function valueAtKey(config: Table, key: string): unknown {
  if (Object.hasOwn(config, key)) return config[key];
  const [first = "", ...rest] = key.split(".");
  return valueAtPath(valueFor(config, keyId(first)), rest);
}

/** Lays what `with()` was given over a config. Tables merge, and all else replaces. */
export function overlaid(config: Table, given: Table, isTop = true): Table {
  const result: Record<string, unknown> = { ...config };
  for (const [written, value] of Object.entries(given)) {
    if (value === undefined) continue;
    const key = keyIn(result, written, isTop);
    const under = Object.hasOwn(result, key) && result[key];
    result[key] = isTable(value) ? overlaid(isTable(under) ? under : {}, value, false) : value;
  }
  return result;
}
