import { ConfigValueError, LoadError, type Location } from "../../shared/errors.js";
import { checkOptions, FUNCTION, type Rule } from "../../shared/options.js";
import { didYouMean } from "../../shared/suggest.js";
import { compareText, isTable, isUrl, kindOf } from "../../shared/values.js";
import { absolutePath, checkValue, STRING } from "../arguments.js";
import { openReader } from "../disk.js";

/** An item that the default format can print. Any other key is yours, to sort or filter by. */
export interface NodeSetItem {
  readonly label?: string;
  readonly content: string;
  // biome-ignore lint/suspicious/noExplicitAny: the values come from the user's file
  readonly [key: string]: any;
}

type SortValue = string | number | bigint | boolean | Date | null | undefined;

export interface NodeSetOptions<Item = NodeSetItem> {
  /** A key of the items, or a function, to sort by. Items that lack it go last. Default: the order given. */
  readonly sortKey?: NoInfer<keyof Item & string> | ((item: Item) => SortValue) | undefined;
  /** Keeps the items that it accepts. Default: all. */
  readonly filter?: ((item: Item) => unknown) | undefined;
  /** Writes one item. `number` counts from 1, after filtering and sorting. Default: `1. **Label** -- content`. */
  readonly format?: ((item: Item, number: number) => string) | undefined;
}

interface Entry<Item> {
  readonly item: Item;
  at(): Location | undefined;
}

const SORT_KEY: Rule = [(value) => ["string", "function"].includes(typeof value), "a key or a function"];
const SHAPE = "Write a list of texts or of { label, content }, or a table of label: content.";

const isPrintable = (value: unknown): boolean => typeof value === "string" || typeof value === "number";

function readEntries(path: string): Entry<unknown>[] {
  const { data, locate } = openReader().settings(path);
  const itemOf = (value: unknown): unknown =>
    isPrintable(value) ? Object.freeze({ content: value }) : value;
  if (Array.isArray(data))
    return data.map((value, index) => ({ item: itemOf(value), at: () => locate([String(index)]) }));
  if (!isTable(data) || Object.keys(data).length === 0)
    throw new LoadError("This file holds no list of items.", { at: locate([]), remedy: SHAPE });
  return Object.entries(data).map(([label, value]) => {
    const item = itemOf(value);
    const at = (): Location => locate([label]);
    if (isTable(item)) return { item: Object.freeze({ label, ...item }), at };
    throw new LoadError(`"${label}" is ${kindOf(value)}, not an item.`, { at: at(), remedy: SHAPE });
  });
}

function defaultLine({ item, at }: Entry<unknown>, number: number): string {
  const { label = "", content } = (isPrintable(item) ? { content: item } : Object(item)) as NodeSetItem;
  if (!isPrintable(content) || !isPrintable(label ?? "")) {
    const problem = `Item ${number} of a NodeSet needs text as its "content", and as any "label".`;
    throw new ConfigValueError(problem, { at: at(), remedy: `${SHAPE} For other items, give a format.` });
  }
  const mark = `${number}. `;
  const text = `${(label ?? "") === "" ? "" : `**${label}** -- `}${content}`.trimEnd();
  // Further lines are indented, so that none passes for the next item.
  return mark + text.replace(/\n(?=[^\r\n])/g, `\n${" ".repeat(mark.length)}`);
}

function compare(one: SortValue, other: SortValue): number {
  if (one == null || other == null) return Number(one == null) - Number(other == null);
  if (typeof one === "string" && typeof other === "string") return compareText(one, other);
  if (typeof one === typeof other) return one < other ? -1 : Number(one > other);
  throw new ConfigValueError(`A NodeSet cannot sort ${kindOf(one)} among ${kindOf(other)}.`, {
    remedy: "Give the sortKey one type in all items.",
  });
}

function checkSortKey(entries: readonly Entry<unknown>[], sortKey: unknown): void {
  if (typeof sortKey !== "string" || entries.length === 0) return;
  if (entries.some(({ item }) => sortKey in Object(item))) return;
  const keys = entries.flatMap(({ item }) => (isTable(item) ? Object.keys(item) : []));
  throw new ConfigValueError(`No item of this NodeSet has the sortKey "${sortKey}".`, {
    remedy: didYouMean(sortKey, keys, "Name a key that the items have."),
  });
}

function sorted<Item>(entries: Entry<Item>[], sortKey: NodeSetOptions<Item>["sortKey"]): Entry<Item>[] {
  if (sortKey === undefined) return entries;
  const keyOf = ({ item }: Entry<Item>): SortValue => {
    const key = typeof sortKey === "function" ? sortKey(item) : Object(item)[sortKey];
    // NaN is neither before nor after anything, and would leave the others unsorted too.
    return Number.isNaN(key?.valueOf()) ? undefined : key;
  };
  return entries.toSorted((one, other) => compare(keyOf(one), keyOf(other)));
}

/** A numbered list of rules, criteria or other items. It is immutable, and is a part or a template's variable. */
export class NodeSet<Item = NodeSetItem> implements Iterable<Item> {
  readonly #options: NodeSetOptions<Item>;
  #all: () => Entry<Item>[];

  /** Takes the items, or a YAML or JSON file of them, which is read once, when it is first needed. */
  constructor(items: readonly Item[] | string | URL, options: NodeSetOptions<Item> = {}) {
    checkOptions("NodeSet", options, { sortKey: SORT_KEY, filter: FUNCTION, format: FUNCTION });
    const isFile = typeof items === "string" || isUrl(items);
    checkValue("The items of a NodeSet", items, [() => isFile || Array.isArray(items), "a list or a file"]);
    const source = isFile
      ? absolutePath("NodeSet", items)
      : items.map((item) => ({ item, at: () => undefined }));
    this.#options = { ...options };
    this.#all = (): Entry<Item>[] => {
      const entries = typeof source === "string" ? (readEntries(source) as Entry<Item>[]) : source;
      checkSortKey(entries, this.#options.sortKey);
      this.#all = () => entries;
      return entries;
    };
  }

  /** The filter runs at each use, so that nothing that it has seen is kept. */
  #entries(): Entry<Item>[] {
    const { filter = () => true, sortKey } = this.#options;
    return sorted(
      this.#all().filter(({ item }) => filter(item)),
      sortKey,
    );
  }

  /** Filtered and sorted. */
  get items(): Item[] {
    return this.#entries().map(({ item }) => item);
  }

  get length(): number {
    return this.#entries().length;
  }

  /** A set of the items that `keep` accepts too, numbered anew. */
  filter(keep: (item: Item) => unknown): NodeSet<Item> {
    checkValue("What filter() takes", keep, FUNCTION);
    const narrower = new NodeSet<Item>([], { format: this.#options.format, filter: keep });
    narrower.#all = () => this.#entries();
    return narrower;
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.items.values();
  }

  /** The items, each on its own line. */
  toString(): string {
    const { format } = this.#options;
    const lines = this.#entries().map((entry, index) => {
      const line = format ? format(entry.item, index + 1) : defaultLine(entry, index + 1);
      checkValue("What a NodeSet's format returns", line, STRING);
      return line;
    });
    return lines.join("\n");
  }

  toJSON(): Item[] {
    return this.items;
  }
}
