import { EngineError } from "./engine-error.js";
import { asInteger, isMapping, isNumeric, kindOf, mismatch } from "./kinds.js";
import { tolerateMissing } from "./missing.js";
import {
  checkItems,
  checkLimits,
  current,
  spend,
  spendOnItems,
  spendOnPieces,
  spendOnReading,
} from "./state.js";

/** A list that cannot change, and that `%` takes as several values. */
export class Tuple extends Array<unknown> {
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }
}

/** To Python, 1, 1n and true are one key. Gives the one that the collection holds, or else the key itself. */
export function keyIn(collection: { has(key: unknown): boolean }, key: unknown): unknown {
  if (!isNumeric(key) || collection.has(key)) return key;
  if (typeof key === "number" && !Number.isInteger(key)) return key;
  const whole = BigInt(key);
  if (collection.has(whole)) return whole;
  const number = Number(key);
  if (Number.isSafeInteger(number) && collection.has(number)) return number;
  return (number === 0 || number === 1) && collection.has(number === 1) ? number === 1 : key;
}

/** A dict that a template made. Unlike an object, it keeps the order and type of number keys. */
export class Dict extends Map<unknown, unknown> {
  override set(key: unknown, value: unknown): this {
    if (typeof key === "object" && key !== null)
      throw mismatch("a string or a number as a key", key, "Quote the key.");
    return super.set(keyIn(this, key), value);
  }
}

// A mark rather than a WeakSet, which crawls with millions of lists. The user's code gets unmarked copies.
const OWNED = Symbol("owned");

/** Marks a new list as the template's, which may then change it. */
export function own<Item>(list: Item[]): Item[] {
  (list as { [OWNED]?: true })[OWNED] = true;
  return list;
}

export function isOwned(value: unknown): boolean {
  return value instanceof Dict || (Array.isArray(value) && Object.hasOwn(value, OWNED));
}

export function tuple(items: readonly unknown[]): Tuple {
  const made = new Tuple();
  for (const item of items) made.push(item);
  return made;
}

/** A new list or tuple, whichever `model` is. */
export function sequenceLike(model: readonly unknown[], items: unknown[]): unknown[] {
  return model instanceof Tuple ? tuple(items) : own(items);
}

const SURROGATE = /[\ud800-\udfff]/;

/** A text by code points, as Python counts. Most texts can stand for themselves. */
export function charactersOf(text: string): string | readonly string[] {
  const render = current();
  spendOnReading(text.length);
  if (render.lastSplit?.text === text) return render.lastSplit.characters;
  if (!SURROGATE.test(text)) return text;
  spendOnPieces(text.length);
  render.lastSplit = { text, characters: Array.from(text) };
  return render.lastSplit.characters;
}

export function cut(characters: string | readonly string[], start: number, end?: number): string {
  const part = characters.slice(start, end);
  return typeof part === "string" ? part : part.join("");
}

/** A string does not count. */
export function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

/** Whether it is an iterable that is no list, Set or dict, such as a generator or `Headers`. */
export function isCollection(value: unknown): value is Iterable<unknown> {
  return kindOf(value) === "instance" && isIterable(value);
}

/** The pairs of a Map, or an object's own fields. A field that holds `undefined` is absent. */
export function fieldsOf(value: object): [unknown, unknown][] {
  const entries = kindOf(value) === "map" ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
  spend(entries.length);
  return entries.filter(([, item]) => item !== undefined);
}

/** The same for any value that a template takes for a dict. */
export function entriesOf(value: unknown): [unknown, unknown][] {
  if (!isMapping(value) && kindOf(value) !== "instance") throw mismatch("a dict", value);
  // The fields of a collection such as `Headers` are not what it holds.
  if (isCollection(value)) throw mismatch("a dict", value, "If it gives pairs, convert it: dict(value).");
  return fieldsOf(value as object);
}

/** The items of a list, Set or other iterable. It may be the caller's own array, so it is read-only. */
export function drain(iterable: Iterable<unknown>): readonly unknown[] {
  if (Array.isArray(iterable)) return iterable;
  if (kindOf(iterable) === "set") {
    spend((iterable as Set<unknown>).size);
    return [...iterable];
  }
  const items: unknown[] = [];
  for (const item of iterable) {
    checkItems(items.push(item));
    // A generator's items are new, and may be large.
    if (items.length % 4096 === 0) checkLimits();
  }
  spend(items.length);
  return items;
}

/** What a loop over the value goes through. */
export function itemsOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (tolerateMissing(value)) return [];
  const kind = kindOf(value);
  if (kind === "string" || kind === "set" || isCollection(value)) return drain(value as Iterable<unknown>);
  if (kind === "record" || kind === "map") return fieldsOf(value as object).map(([key]) => key);
  const wanted = "a list, a dict or a string";
  if (kind === "instance")
    throw mismatch(wanted, value, "For its fields use items(); for its text, the string filter.");
  throw mismatch(wanted, value, value === null ? "Write (value or []) to allow none." : undefined);
}

/** The same as a new list, for work that goes through all of it. */
export function listOf(value: unknown): unknown[] {
  const items = itemsOf(value);
  spend(items.length, items.length);
  return own([...items]);
}

export function lengthOf(value: unknown): number {
  // Counting would use up an iterator, and leave a later loop over it empty.
  if (kindOf(value) === "instance" && typeof (value as { next?: unknown }).next === "function") {
    throw new EngineError(
      "An iterator has no length.",
      "Keep its items first: {% set items = items | list %}.",
    );
  }
  return (typeof value === "string" ? charactersOf(value) : itemsOf(value)).length;
}

export function unpack(value: unknown, count: number): readonly unknown[] {
  const items = itemsOf(value);
  if (items.length === count) return items;
  throw new EngineError(
    `Expected ${count} values to unpack, but got ${items.length}.`,
    "Give one name for each value. For the keys and values of a dict, use its items().",
  );
}

/** Python's `value[start:stop:step]`. A bound that is left out is null. */
export function slice(
  value: unknown,
  start: unknown = null,
  stop: unknown = null,
  step: unknown = null,
): unknown {
  if (typeof value !== "string" && !Array.isArray(value))
    throw mismatch("a string or a list to slice", value);
  const items: string | readonly unknown[] = typeof value === "string" ? charactersOf(value) : value;
  const stride = step === null ? 1 : asInteger(step);
  if (stride === 0) throw new EngineError("The step of a slice is zero.", "Use another step.");
  const [low, high] = stride > 0 ? [0, items.length] : [-1, items.length - 1];
  const clamp = (bound: unknown, open: number): number => {
    if (bound === null) return open;
    const index = asInteger(bound);
    return Math.min(high, Math.max(low, index < 0 ? index + items.length : index));
  };
  const from = clamp(start, stride > 0 ? low : high);
  const to = clamp(stop, stride > 0 ? high : low);
  if (typeof items === "string" && stride === 1) return items.slice(from, to);
  const count = Math.max(0, (to - from) / stride);
  if (typeof value === "string") spendOnPieces(count);
  else spendOnItems(count);
  const picked: unknown[] = [];
  for (let index = from; stride > 0 ? index < to : index > to; index += stride) picked.push(items[index]);
  return typeof value === "string" ? picked.join("") : sequenceLike(value, picked);
}
