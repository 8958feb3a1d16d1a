import { Dict, entriesOf, keyIn, listOf, own, tuple, unpack } from "../template/collections.js";
import { equals } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, isMapping, type Keywords } from "../template/kinds.js";
import { tolerateMissing } from "../template/missing.js";
import { checkChangeable, readEntry, readMember } from "../template/sandbox.js";
import { checkItems, spend } from "../template/state.js";
import type { Definitions } from "./builtin.js";
import { sorted } from "./ordering.js";

const WORK_PER_APPEND = 8;

/** Makes a method that changes its list or dict. Like Python's, it gives none unless it has something to give. */
function changing<Value, Rest extends unknown[]>(
  change: (value: Value, ...rest: Rest) => unknown,
): (value: Value, ...rest: Rest) => unknown {
  return (value: Value, ...rest: Rest): unknown => change(checkChangeable(value), ...rest) ?? null;
}

function insert(list: unknown[], index: number, item: unknown): void {
  checkItems(list.length + 1);
  if (index < list.length) {
    spend(list.length / 16);
    list.splice(index, 0, item);
  } else list.push(item);
}

/** A loop over a list that it appends to never ends, and each step costs far more than a plain one. */
function append(list: unknown[], item: unknown): void {
  spend(WORK_PER_APPEND);
  insert(list, list.length, item);
}

function indexOf(list: unknown[], item: unknown): number {
  const index = listOf(list).findIndex((other) => equals(other, item));
  if (index < 0) throw new EngineError("The list does not hold that item.", 'Test it with "in" first.');
  return index;
}

function takeAt(list: unknown[], index: number): unknown {
  if (index >= list.length || index < -list.length) {
    throw new EngineError("The list has no item at that index.", "Check its length first.");
  }
  if (index !== -1) spend(list.length / 16);
  return list.splice(index, 1)[0];
}

function refill(list: unknown[], items: readonly unknown[]): void {
  list.length = 0;
  for (const item of items) list.push(item);
}

export const METHODS_OF_LISTS: Definitions = {
  "index(value, item)": indexOf,
  "count(value, item)": (list: unknown[], item: unknown): number =>
    listOf(list).filter((other) => equals(other, item)).length,
  "copy(value)": listOf,
  "append(value, item)": /* @__PURE__ */ changing(append),
  "insert(value, index, item)": /* @__PURE__ */ changing(
    (list: unknown[], index: unknown, item: unknown): void => insert(list, asInteger(index), item),
  ),
  "extend(value, items)": /* @__PURE__ */ changing((list: unknown[], items: unknown): void => {
    for (const item of listOf(items)) insert(list, list.length, item);
  }),
  "pop(value, index?)": /* @__PURE__ */ changing((list: unknown[], index: unknown = -1): unknown =>
    takeAt(list, asInteger(index)),
  ),
  "remove(value, item)": /* @__PURE__ */ changing((list: unknown[], item: unknown): void => {
    takeAt(list, indexOf(list, item));
  }),
  "clear(value)": /* @__PURE__ */ changing((list: unknown[]): void => refill(list, [])),
  "reverse(value)": /* @__PURE__ */ changing((list: unknown[]): void => refill(list, listOf(list).reverse())),
  "sort(value, reverse?)": /* @__PURE__ */ changing((list: unknown[], reverse: unknown): void =>
    refill(
      list,
      sorted(list, (item) => item, reverse),
    ),
  ),
};

/** Python's `dict(...)`: from another dict or from pairs, and from named arguments. */
export function dictOf(sources: readonly unknown[], named?: Keywords): Dict {
  if (sources.length > 1)
    throw new EngineError("Expected one dict or list of pairs, but got several.", "Give one.");
  const dict = new Dict();
  for (const source of sources) {
    const pairs = isMapping(source) ? entriesOf(source) : listOf(source).map((pair) => unpack(pair, 2));
    for (const [key, value] of pairs) dict.set(key, value);
  }
  for (const [key, value] of named ?? []) dict.set(key, value);
  return dict;
}

export function pairsOf(dict: unknown): unknown[][] {
  return own(tolerateMissing(dict) ? [] : entriesOf(dict).map(tuple));
}

function entryOr(dict: unknown, key: unknown, fallback: unknown = null): unknown {
  const entry = isMapping(dict) ? readEntry(dict, key) : readMember(dict, key);
  return entry === undefined ? fallback : entry;
}

function takeEntry(dict: Dict, given: unknown, fallback?: unknown): unknown {
  const key = keyIn(dict, given);
  if (!dict.has(key) && fallback === undefined)
    throw new EngineError("The dict has no such key.", "Give pop a default.");
  const entry = entryOr(dict, key, fallback);
  dict.delete(key);
  return entry;
}

export const METHODS_OF_DICTS: Definitions = {
  "items(value)": pairsOf,
  "keys(value)": (dict: unknown): unknown[] => own(entriesOf(dict).map(([key]) => key)),
  "values(value)": (dict: unknown): unknown[] => own(entriesOf(dict).map(([, value]) => value)),
  "get(value, key, ~default?)": entryOr,
  "copy(value)": (dict: unknown): Dict => new Dict(entriesOf(dict)),
  "update(value, ...)": /* @__PURE__ */ changing((dict: Dict, sources: unknown[], named: Keywords): void => {
    for (const [key, value] of dictOf(sources, named)) dict.set(key, value);
  }),
  "setdefault(value, key, default?)": /* @__PURE__ */ changing(
    (dict: Dict, key: unknown, fallback: unknown): unknown =>
      readEntry(dict.set(key, entryOr(dict, key, fallback)), key),
  ),
  "pop(value, key, default?)": /* @__PURE__ */ changing(takeEntry),
  "popitem(value)": /* @__PURE__ */ changing((dict: Dict): unknown => {
    const key = listOf(dict).at(-1);
    return tuple([key, takeEntry(dict, key)]);
  }),
  "clear(value)": /* @__PURE__ */ changing((dict: Dict): void => dict.clear()),
};
