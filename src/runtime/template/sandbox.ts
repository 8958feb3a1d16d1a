// The one place that decides what a template may read, call and change.

import { charactersOf, Dict, entriesOf, isOwned, keyIn, lengthOf, Tuple } from "./collections.js";
import { EngineError } from "./engine-error.js";
import { describe, EngineValue, type Keywords, kindOf, mismatch, ownerOf } from "./kinds.js";
import { Missing, refuseMissing, tolerateMissing } from "./missing.js";
import { checkNesting } from "./state.js";

type HostFunction = (...args: unknown[]) => unknown;

const NEVER_ON_OBJECTS = new Set(["constructor", "prototype", "__proto__"]);
const HARMLESS_METHOD = /^to(String|JSON)$/;
const DATE_READER = /^(get|to)[A-Z]/;

/** Whether `key` is a field of a plain object: the commonest read, which compiled code does by itself. */
export function hasPlainField(value: unknown, key: string): boolean {
  return (
    typeof value === "object" &&
    value !== null &&
    Object.getPrototypeOf(value) === Object.prototype &&
    Object.hasOwn(value, key)
  );
}

/** Whether it is `Function` or one of its async and generator kin, of any realm, or the `eval` function. */
function makesCode(candidate: HostFunction): boolean {
  for (let link: unknown = candidate; typeof link === "function"; link = Object.getPrototypeOf(link)) {
    if (link.prototype === Object.getPrototypeOf(link)) return true;
  }
  return candidate.name === "eval" && candidate === Reflect.get(globalThis, candidate.name);
}

function checkCallable(candidate: HostFunction): HostFunction {
  if (makesCode(candidate))
    throw new EngineError("A template cannot run code.", "Pass a function of your own instead.");
  return candidate;
}

/** What a template gets for a value read from `holder`. A function stays tied to it, so `this` cannot be swapped. */
export function admit(value: unknown, holder: unknown, key: unknown): unknown {
  if (typeof value !== "function") return value;
  return key === "constructor"
    ? undefined
    : Function.prototype.bind.call(checkCallable(value as HostFunction), holder);
}

/** The methods of the platform's classes can change their object (`push`, `set`, `setTime`, `fill`). */
function isPlatformPrototype(prototype: object): boolean {
  return (
    Array.isArray(prototype) ||
    [Symbol.toStringTag, Symbol.match, "setTime"].some((key) => Object.hasOwn(prototype, key))
  );
}

/** A field, getter or method of an instance, from itself or its classes. */
function readProperty(value: object, key: string): unknown {
  if (NEVER_ON_OBJECTS.has(key)) return undefined;
  const holder = ownerOf(value, key);
  if (!holder) return undefined;
  const found: unknown = Reflect.get(value, key);
  if (typeof found === "function" && (isPlatformPrototype(holder) || ArrayBuffer.isView(value))) {
    const isReader = kindOf(value) === "date" ? DATE_READER : HARMLESS_METHOD;
    if (Array.isArray(value) || !isReader.test(key)) return undefined;
  }
  return admit(found, value, key);
}

/** The value under a key of a dict or Map, or undefined. An object's keys are texts, so a number finds its digits. */
export function readEntry(mapping: unknown, key: unknown): unknown {
  if (kindOf(mapping) === "map") {
    const map = mapping as Map<unknown, unknown>;
    return map.get(keyIn(map, key));
  }
  if (typeof key === "bigint") return readEntry(mapping, `${key}`);
  if (typeof key !== "string" && typeof key !== "number") return undefined;
  return Object.hasOwn(mapping as object, key)
    ? admit(Reflect.get(mapping as object, key), mapping, key)
    : undefined;
}

function readItem(items: string | readonly unknown[], key: unknown): unknown {
  if (key === "length") return lengthOf(items);
  if (typeof key === "string")
    return typeof items === "string" || /^\d/.test(key) ? undefined : readProperty(items, key);
  if (!Number.isInteger(key) && typeof key !== "boolean" && typeof key !== "bigint") return undefined;
  return (typeof items === "string" ? charactersOf(items) : items).at(Number(key));
}

/** `value.key` and `value[key]`, or undefined when there is no such member or it is out of reach. */
export function readMember(value: unknown, key: unknown): unknown {
  refuseMissing(value);
  if (tolerateMissing(key)) return undefined;
  const kind = kindOf(value);
  switch (kind) {
    case "record":
      return readEntry(value, key);
    case "string":
    case "list":
      return readItem(value as string | unknown[], key);
    case "engine":
      return typeof key === "string" ? (value as EngineValue).member?.(key) : undefined;
    case "function":
      throw new EngineError(
        "A template cannot read the members of a function.",
        "It can only call the function.",
      );
    case "map":
    case "set":
    case "date":
    case "instance": {
      const entry = kind === "map" ? readEntry(value, key) : undefined;
      if (entry !== undefined || (typeof key !== "string" && typeof key !== "number")) return entry;
      // On a dict, "size" is a key like any other.
      return value instanceof Dict ? undefined : readProperty(value as object, `${key}`);
    }
    default:
      return undefined;
  }
}

/** Lets a method change a list or dict only if the template made it. */
export function checkChangeable<Value>(value: Value): Value {
  if (isOwned(value)) return value;
  if (value instanceof Tuple)
    throw new EngineError("A tuple cannot be changed.", "Make it a list with the list filter.");
  throw new EngineError(
    `A template cannot change ${describe(value)} that it was given.`,
    "Change a copy: {% set mine = given.copy() %}.",
  );
}

/** A value as the user's code expects it: plain arrays and objects, and nothing of the engine's. */
function toHost(value: unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (tolerateMissing(value)) return undefined;
  if (value instanceof EngineValue) throw mismatch("plain data", value, "Pass one of its members instead.");
  checkNesting(depth);
  if (value instanceof Dict) {
    return Object.fromEntries(entriesOf(value).map(([key, item]) => [key, toHost(item, depth + 1)]));
  }
  if (value instanceof Tuple || isOwned(value))
    return Array.from(value as unknown[], (item) => toHost(item, depth + 1));
  return value;
}

/** Python's functions, which Jinja2 lacks too, with what does their job. */
const INSTEAD_OF_PYTHON: Readonly<Record<string, string>> = {
  len: "items | length",
  str: "value | string",
  enumerate: "loop.index0 in a for loop",
  sorted: "items | sort",
  zip: "others[loop.index0] in a for loop",
};

function notCallable(callee: unknown): EngineError {
  if (
    callee instanceof Missing &&
    callee.kind === "variable" &&
    Object.hasOwn(INSTEAD_OF_PYTHON, callee.name)
  ) {
    const remedy = `Templates have no ${callee.name}(). Write ${INSTEAD_OF_PYTHON[callee.name]}.`;
    refuseMissing(new Missing("variable", callee.name, remedy));
  }
  return mismatch("a function or a macro", callee, "Remove the brackets.");
}

/** Calls a macro, a built-in, or a function of the user's, which gets named arguments as a last object. */
export function call(callee: unknown, args: unknown[], keywords?: Keywords): unknown {
  if (callee instanceof EngineValue && callee.call) return callee.call(args, keywords);
  if (typeof callee !== "function") throw notCallable(callee);
  const given = (keywords?.size ? [...args, new Dict(keywords)] : args).map((argument) => toHost(argument));
  const result = Reflect.apply(checkCallable(callee as HostFunction), undefined, given) ?? null;
  // The render is about to fail for the promise; its rejection must not also end the process.
  if (result instanceof Promise) result.catch(() => {});
  kindOf(result);
  return result;
}
