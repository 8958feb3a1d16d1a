import { add, multiply } from "../template/arithmetic.js";
import {
  charactersOf,
  isCollection,
  itemsOf,
  lengthOf,
  listOf,
  own,
  slice,
  Tuple,
} from "../template/collections.js";
import { compare, equals } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asString, isMapping, isNumeric } from "../template/kinds.js";
import { member } from "../template/members.js";
import { Missing, tolerateMissing } from "../template/missing.js";
import { checkItems, spend } from "../template/state.js";
import { joinTexts, toText } from "../template/text.js";
import type { Definitions } from "./builtin.js";
import { itemTuples } from "./collection-methods.js";
import { attributeReader, type KeyReader, keyReader, sorted } from "./keys.js";

/** One result of `groupby`: a pair whose halves also have names. */
class Group extends Tuple {
  get grouper(): unknown {
    return this[0];
  }

  get list(): unknown[] {
    return this[1] as unknown[];
  }
}

function noItem(which: string): Missing {
  return new Missing("value", `the ${which} item`, "The list is empty. Test it first, or add a default.");
}

function pick(value: unknown, which: string, index: (length: number) => number): unknown {
  const items = typeof value === "string" ? charactersOf(value) : itemsOf(value);
  const item = items[index(items.length)];
  return item === undefined ? noItem(which) : item;
}

/** It takes no more than that from a generator, which may never end. */
function first(value: unknown): unknown {
  const source = value as Partial<Iterator<unknown>>;
  // An iterator that cannot be closed is read to its end, so that any first use leaves it empty.
  if (!isCollection(value) || (source.next && !source.return)) return pick(value, "first", () => 0);
  const [item = noItem("first")] = value;
  return item;
}

function sort(value: unknown, reverse: unknown, isCaseSensitive: unknown, attribute: unknown): unknown[] {
  const attributes = typeof attribute === "string" ? attribute.split(",") : [attribute];
  const readers = attributes.map((one) => keyReader(isCaseSensitive, one));
  return sorted(listOf(value), (item) => readers.map((read) => read(item)), reverse);
}

function dictSort(
  value: unknown,
  isCaseSensitive: unknown,
  by: unknown = "key",
  reverse?: unknown,
): unknown[] {
  if (by !== "key" && by !== "value")
    throw new EngineError("dictsort cannot sort by that.", 'Use "key" or "value".');
  return sorted(itemTuples(value), keyReader(isCaseSensitive, by === "key" ? 0 : 1), reverse);
}

function unique(value: unknown, isCaseSensitive: unknown, attribute: unknown): unknown[] {
  const keyOf = keyReader(isCaseSensitive, attribute);
  const simple = new Set<unknown>();
  const compound: unknown[] = [];
  const isNew = (key: unknown): boolean => {
    if (tolerateMissing(key) || (typeof key === "object" && key !== null)) {
      return !compound.some((other) => equals(other, key)) && compound.push(key) > 0;
    }
    const before = simple.size;
    const isWhole = isNumeric(key) && Number.isSafeInteger(Number(key));
    return simple.add(isWhole ? Number(key) : key).size > before;
  };
  return own(listOf(value).filter((item) => isNew(keyOf(item))));
}

function extreme(value: unknown, keyOf: KeyReader, which: "smallest" | "largest"): unknown {
  const direction = which === "largest" ? 1 : -1;
  const items = listOf(value);
  if (items.length === 0) return noItem(which);
  return items.reduce((best, item) => (direction * compare(keyOf(item), keyOf(best)) > 0 ? item : best));
}

function groupBy(value: unknown, attribute: unknown, fallback: unknown, isCaseSensitive: unknown): unknown[] {
  const keyOf = keyReader(isCaseSensitive, attribute, fallback);
  const nameOf = attributeReader(attribute, fallback);
  const groups: Group[] = [];
  for (const item of sorted(listOf(value), keyOf)) {
    const open = groups.at(-1);
    if (open && equals(keyOf(open.list[0]), keyOf(item))) open.list.push(item);
    else groups.push(Object.assign(new Group(), [nameOf(item), own([item])]));
  }
  return own(groups);
}

function asCount(value: unknown): number {
  const count = asInteger(value);
  if (count < 1) throw new EngineError("The count is not positive.", "Give 1 or more.");
  return count;
}

function batch(value: unknown, size: unknown, fill: unknown = null): unknown[] {
  const [items, count] = [listOf(value), asCount(size)];
  const rows = Array.from({ length: Math.ceil(items.length / count) }, (_, row) => {
    const cells = own(items.slice(row * count, (row + 1) * count));
    return fill === null ? cells : add(cells, multiply([fill], count - cells.length));
  });
  spend(rows.length * 4);
  return own(rows);
}

function columns(value: unknown, slices: unknown, fill: unknown = null): unknown[] {
  const [items, count] = [listOf(value), asCount(slices)];
  const [size, longer] = [Math.floor(items.length / count), items.length % count];
  const startOf = (column: number): number => column * size + Math.min(column, longer);
  checkItems(count);
  spend(count * 4);
  const cellsOf = (_: unknown, column: number): unknown[] => {
    const cells = own(items.slice(startOf(column), startOf(column + 1)));
    if (fill !== null && column >= longer) cells.push(fill);
    return cells;
  };
  return own(Array.from({ length: count }, cellsOf));
}

export const LIST_FILTERS: Definitions = {
  "length count(value)": lengthOf,
  "list(value)": listOf,
  "items(value)": itemTuples,
  "first(value)": first,
  "last(value)": (value) => pick(value, "last", (length) => length - 1),
  "random(value)": (value) => pick(value, "random", (length) => Math.floor(Math.random() * length)),
  "reverse(value)": (value) =>
    typeof value === "string" ? slice(value, null, null, -1) : listOf(value).reverse(),
  "join(value, d?, attribute?)": (value, separator = "", attribute = null) =>
    joinTexts(listOf(value).map(attributeReader(attribute)).map(toText), toText(separator)),
  "sum(value, attribute?, start?)": (value, attribute, start = 0) =>
    listOf(value).map(attributeReader(attribute)).reduce(add, start),
  "attr(value, name)": (value, name) => member(isMapping(value) ? null : value, asString(name), "attr(name)"),
  "sort(value, reverse?, case_sensitive?, attribute?)": sort,
  "dictsort(value, case_sensitive?, by?, reverse?)": dictSort,
  "unique(value, case_sensitive?, attribute?)": unique,
  "min(value, case_sensitive?, attribute?)": (value, isCaseSensitive, attribute) =>
    extreme(value, keyReader(isCaseSensitive, attribute), "smallest"),
  "max(value, case_sensitive?, attribute?)": (value, isCaseSensitive, attribute) =>
    extreme(value, keyReader(isCaseSensitive, attribute), "largest"),
  "groupby(value, attribute, default?, case_sensitive?)": groupBy,
  "batch(value, linecount, fill_with?)": batch,
  "slice(value, slices, fill_with?)": columns,
};
