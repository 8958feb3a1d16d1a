import { entriesOf, isIterable, itemsOf, keyIn, Tuple } from "./collections.js";
import { EngineError } from "./engine-error.js";
import { asString, describe, EngineValue, isMapping, isNumeric, kindOf, mismatch } from "./kinds.js";
import { refuseMissing, tolerateMissing } from "./missing.js";
import { readEntry, readMember } from "./sandbox.js";
import { Sink } from "./sink.js";
import { checkNesting, spend, spendOnReading } from "./state.js";
import { ownText } from "./text.js";

/** Python's truth: empty things are false. */
export function isTruthy(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return Boolean(value) || Number.isNaN(value);
  switch (kindOf(value)) {
    case "missing":
      return false;
    case "list":
      return (value as unknown[]).length > 0;
    case "set":
      return (value as Set<unknown>).size > 0;
    case "map":
      for (const item of (value as Map<unknown, unknown>).values()) if (item !== undefined) return true;
      return false;
    case "record":
      for (const key in value) if (readEntry(value, key) !== undefined) return true;
      return false;
    case "instance":
      return !isIterable(value) || (readMember(value, "size") ?? readMember(value, "length")) !== 0;
    default:
      return !(value instanceof Sink) || value.pieces.length > 0;
  }
}

function equalObjects(left: unknown, right: unknown, depth: number): boolean {
  checkNesting(depth);
  if (Array.isArray(left) && Array.isArray(right)) {
    if (left.length !== right.length || left instanceof Tuple !== right instanceof Tuple) return false;
    // Not `every`, which skips the holes of a sparse array.
    return left.findIndex((item, index) => !equals(item, right[index], depth + 1)) < 0;
  }
  if (isMapping(left) && isMapping(right)) {
    const entries = entriesOf(left);
    if (entries.length !== entriesOf(right).length) return false;
    return entries.every(([key, item]) => {
      const other = readEntry(right, key);
      return other !== undefined && equals(item, other, depth + 1);
    });
  }
  if (left instanceof Sink) return left.plainText !== undefined && equals(right, left.plainText);
  if (right instanceof Sink) return right.plainText === left;
  const kind = kindOf(left);
  if (kind !== kindOf(right)) return false;
  if (kind === "date") return Number(left) === Number(right);
  if (kind !== "set") return false;
  const others = right as Set<unknown>;
  const items = itemsOf(left);
  return items.length === others.size && items.every((item) => others.has(keyIn(others, item)));
}

export function equals(left: unknown, right: unknown, depth = 0): boolean {
  if (typeof left === "string" && typeof right === "string") {
    if (left.length === right.length) spendOnReading(left.length);
    return left === right;
  }
  if (isNumeric(left) && isNumeric(right)) return left <= right && left >= right;
  const isLeftMissing = tolerateMissing(left);
  if (tolerateMissing(right)) return isLeftMissing;
  return !isLeftMissing && (left === right || equalObjects(left, right, depth));
}

function compareTexts(left: string, right: string): number {
  let index = 0;
  while (index < left.length && left.charCodeAt(index) === right.charCodeAt(index)) index++;
  spend(index / 16);
  // By code point, as Python does: UTF-16 units would put emoji before some letters.
  return (left.codePointAt(index) ?? -1) - (right.codePointAt(index) ?? -1);
}

/** Below, at or above zero; NaN when a number is NaN. Values of different types have no order. */
export function compare(left: unknown, right: unknown, depth = 0): number {
  if (isNumeric(left) && isNumeric(right))
    return left < right ? -1 : left > right ? 1 : left >= right ? 0 : Number.NaN;
  if (typeof left === "string" && typeof right === "string") return compareTexts(left, right);
  if (Array.isArray(left) && Array.isArray(right)) {
    checkNesting(depth);
    const index = left.findIndex((item, at) => at >= right.length || !equals(item, right[at]));
    spend(left.length);
    return index < 0 || index >= right.length
      ? left.length - right.length
      : compare(left[index], right[index], depth + 1);
  }
  if (kindOf(left) === "date" && kindOf(right) === "date") return Number(left) - Number(right);
  refuseMissing(left);
  refuseMissing(right);
  throw new EngineError(
    `Cannot order ${describe(left)} and ${describe(right)}.`,
    "Convert one, with int, float or string.",
  );
}

/** `item in container` */
export function isIn(item: unknown, container: unknown): boolean {
  if (typeof container === "string") {
    spendOnReading(container.length);
    return container.includes(asString(item));
  }
  const isItemMissing = tolerateMissing(item);
  if (container instanceof EngineValue) throw mismatch("a list, a dict or a string", container);
  if (isMapping(container)) return !isItemMissing && readEntry(container, item) !== undefined;
  const kind = kindOf(container);
  if (kind === "set" && typeof item !== "object") {
    const set = container as Set<unknown>;
    return set.has(keyIn(set, item));
  }
  if (kind === "instance" && !isIterable(container)) {
    if (ownText(container as object) === undefined) return readMember(container, item) !== undefined;
    throw new EngineError(
      '"in" could mean the text of this object, or its members.',
      'Write "word" in (value | string), or value.name is defined.',
    );
  }
  const items = itemsOf(container);
  spend(items.length / 8);
  return items.some((other) => equals(other, item));
}
