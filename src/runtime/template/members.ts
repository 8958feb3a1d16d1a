import { didYouMean } from "../../shared/suggest.js";
import { isIterable } from "./collections.js";
import { EngineError } from "./engine-error.js";
import { type Callable, DICT_METHODS, LIST_METHODS, STRING_METHODS } from "./features.js";
import { boundMethod, describe, EngineValue, isMapping, type Keywords, kindOf } from "./kinds.js";
import { isMissing, Missing, refuseMissing } from "./missing.js";
import { admit, call, readEntry, readMember } from "./sandbox.js";

const NO_METHODS: ReadonlyMap<string, Callable> = new Map();

function methodsOf(value: unknown): ReadonlyMap<string, Callable> {
  if (typeof value === "string") return STRING_METHODS;
  if (Array.isArray(value)) return LIST_METHODS;
  const hasFields = isMapping(value) || (kindOf(value) === "instance" && !isIterable(value));
  return hasFields ? DICT_METHODS : NO_METHODS;
}

/** The bound method of a string or a list. A dict's are only called, so `order.items` is always the key. */
function methodOf(value: unknown, key: unknown): EngineValue | undefined {
  const method =
    typeof value === "string" || Array.isArray(value) ? methodsOf(value).get(key as string) : undefined;
  return method && boundMethod((args, keywords) => method.call([value, ...args], keywords));
}

function absent(value: unknown, key: unknown, label: string): Missing {
  return new Missing("value", label, () => {
    const owner = `It was read from ${describe(value)}.`;
    const otherwise = `Add it, or allow for its absence: {{ ${label} | default("") }}.`;
    if (!isMapping(value) || typeof key !== "string") return `${owner} ${otherwise}`;
    if (DICT_METHODS.has(key)) return `If you meant the method, call it: ${label}(). Otherwise: ${otherwise}`;
    // A computed key, and the keys that it is near to, may be private.
    return label.endsWith(key) ? didYouMean(key, Object.keys(value as object), otherwise) : otherwise;
  });
}

/** `value.key` or `value[key]`. `label` is the expression as written. */
export function member(value: unknown, key: unknown, label: string): unknown {
  // A Map tells its size only when that is written out: `counts[word]` may be asked for any word.
  const isKeyOnly = key === "size" && !label.endsWith(".size") && kindOf(value) === "map";
  const found = isKeyOnly ? readEntry(value, key) : readMember(value, key);
  return found !== undefined ? found : (methodOf(value, key) ?? absent(value, key, label));
}

/** Finishes a read that `hasPlainField` allowed. */
export function field(found: unknown, holder: unknown, key: string, label: string): unknown {
  if (typeof found === "function") return admit(found, holder, key) ?? absent(holder, key, label);
  return found === undefined ? absent(holder, key, label) : found;
}

/** `value.name(...)`. A key that holds data does not hide the dict's method of that name. */
export function callMember(
  value: unknown,
  name: unknown,
  label: string,
  args: unknown[],
  keywords?: Keywords,
): unknown {
  const found = readMember(value, name);
  if (typeof found === "function" || found instanceof EngineValue) return call(found, args, keywords);
  const methods = methodsOf(value);
  const method = methods.get(name as string);
  if (method) return method.call([value, ...args], keywords);
  if (!isMissing(found)) return call(found, args, keywords);
  if (found) refuseMissing(found);
  const otherwise = "Strings, lists and dicts have Python's methods, such as strip(), append() and items().";
  throw new EngineError(
    `${label} is not a method that a template can call on ${describe(value)}.`,
    didYouMean(typeof name === "string" ? name : "", methods.keys(), otherwise),
  );
}
