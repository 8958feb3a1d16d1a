import { Dict, entriesOf, keyIn, listOf, own, tuple, unpack } from "../template/collections.js";
import { equals } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, isMapping } from "../template/kinds.js";
import { tolerateMissing } from "../template/missing.js";
import { checkChangeable, readEntry, readMember } from "../template/sandbox.js";
import { checkItems, spend } from "../template/state.js";
import type { Definitions, Implementation, Named } from "./builtin.js";
import { sorted } from "./keys.js";

const WORK_PER_APPEND = 8;

/** Like Python's, a method that changes its list or dict gives none unless it has something to give. */
function methods<Value>(reading: Definitions, changing: Definitions<Value>): Definitions<Value> {
  const all: Record<string, Implementation<Value>> = { ...reading };
  for (const [signature, change] of Object.entries(changing))
    all[signature] = (value, ...args) => change(checkChangeable(value), ...args) ?? null;
  return all;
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

function indexOf(list: unknown, item: unknown): number {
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

export const METHODS_OF_LISTS: Definitions = /* @__PURE__ */ methods<unknown[]>(
  {
    "index(value, item)": indexOf,
    "count(value, item)": (list, item) => listOf(list).filter((other) => equals(other, item)).length,
    "copy(value)": listOf,
  },
  {
    "append(value, item)": append,
    "insert(value, index, item)": (list, index, item) => insert(list, asInteger(index), item),
    "extend(value, items)": (list, items) => {
      for (const item of listOf(items)) insert(list, list.length, item);
    },
    "pop(value, index?)": (list, index = -1) => takeAt(list, asInteger(index)),
    "remove(value, item)": (list, item) => void takeAt(list, indexOf(list, item)),
    "clear(value)": (list) => refill(list, []),
    "reverse(value)": (list) => refill(list, listOf(list).reverse()),
    "sort(value, reverse?)": (list, reverse) =>
      refill(
        list,
        sorted(list, (item) => item, reverse),
      ),
  },
);

/** The entries of a dict, or the pairs in a list. */
export function pairsIn(source: unknown): (readonly unknown[])[] {
  return isMapping(source) ? entriesOf(source) : listOf(source).map((pair) => unpack(pair, 2));
}

/** Python's `dict(...)`: from another dict or from pairs, and from named arguments. */
export function dictOf(sources: readonly unknown[], named: Named): Dict {
  if (sources.length > 1)
    throw new EngineError("Expected one dict or list of pairs, but got several.", "Give one.");
  const dict = new Dict();
  for (const [key, value] of [...sources.flatMap(pairsIn), ...named]) dict.set(key, value);
  return dict;
}

export function itemTuples(dict: unknown): unknown[][] {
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

export const METHODS_OF_DICTS: Definitions = /* @__PURE__ */ methods<Dict>(
  {
    "items(value)": itemTuples,
    "keys(value)": (dict) => own(entriesOf(dict).map(([key]) => key)),
    "values(value)": (dict) => own(entriesOf(dict).map(([, value]) => value)),
    "get(value, key, ~default?)": entryOr,
    "copy(value)": (dict) => new Dict(entriesOf(dict)),
  },
  {
    "update(value, ...)": (dict, sources: unknown[], named: Named) => {
      for (const [key, value] of dictOf(sources, named)) dict.set(key, value);
    },
    "setdefault(value, key, default?)": (dict, key, fallback) =>
      readEntry(dict.set(key, entryOr(dict, key, fallback)), key),
    "pop(value, key, default?)": takeEntry,
    "popitem(value)": (dict) => {
      const key = listOf(dict).at(-1);
      return tuple([key, takeEntry(dict, key)]);
    },
    "clear(value)": (dict) => dict.clear(),
  },
);
