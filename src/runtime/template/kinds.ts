import { EngineError } from "./engine-error.js";
import { Missing, refuseMissing } from "./missing.js";

export type Keywords = ReadonlyMap<string, unknown> | undefined;

type Call = (args: unknown[], keywords?: Keywords) => unknown;

/** A value that the engine made, such as `loop` or a macro. A template reaches only what it offers here. */
export abstract class EngineValue {
  /** For errors: "a macro". */
  abstract readonly description: string;
  /** What to do instead of printing it or computing with it. */
  abstract readonly advice: string;
  /** Undefined when there is no such member. */
  member?(name: string): unknown;
  call?(args: unknown[], keywords?: Keywords): unknown;
}

/** One that is made from its parts. Those that a render makes by the dozen are quicker as a class of their own. */
export class SimpleValue extends EngineValue {
  constructor(
    readonly description: string,
    readonly advice: string,
    member?: (name: string) => unknown,
    call?: Call,
  ) {
    super();
    this.member = member;
    this.call = call;
  }
}

/** A method with the value that it was read from. */
export function boundMethod(call: Call): EngineValue {
  return new SimpleValue("a method", "To call it, add ().", undefined, call);
}

type Kind =
  | "missing"
  | "none"
  | "boolean"
  | "number"
  | "string"
  | "list"
  | "record"
  | "map"
  | "set"
  | "date"
  | "function"
  | "symbol"
  | "engine"
  | "instance";

/** Whether this is `Object.prototype`, of any realm. */
function isRootPrototype(prototype: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, "isPrototypeOf");
}

/** The object itself, or the prototype of one of its classes, that has a member. What `Object` provides does not count. */
export function ownerOf(value: object, key: string): object | undefined {
  let owner: object | null = value;
  while (owner && !Object.hasOwn(owner, key)) owner = Object.getPrototypeOf(owner);
  return owner && !isRootPrototype(owner) ? owner : undefined;
}

// Tags rather than `instanceof`, which fails for objects of another realm, such as Jest's.
const TAGGED = new Map<string, Kind>([
  ["[object Map]", "map"],
  ["[object Set]", "set"],
  ["[object Date]", "date"],
]);

function kindOfObject(value: object): Kind {
  if (Array.isArray(value)) return "list";
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return "record";
  if (value instanceof Missing) return "missing";
  if (value instanceof EngineValue) return "engine";
  if (prototype === null || isRootPrototype(prototype)) return "record";
  const tag = Object.prototype.toString.call(value);
  if (value === globalThis || tag === "[object process]" || tag === "[object global]") {
    throw new EngineError(
      "A template cannot use the process or the global object.",
      "Pass just the values that it needs.",
    );
  }
  if ("then" in value && typeof value.then === "function") {
    throw new EngineError(
      "A template cannot use a promise.",
      "Await it first, or pass it as a variable of its own to renderAsync. Functions and filters must be synchronous.",
    );
  }
  return TAGGED.get(tag) ?? "instance";
}

/** Sorts any value. It throws for those that no operation may touch. */
export function kindOf(value: unknown): Kind {
  const type = typeof value;
  if (type === "object") return value === null ? "none" : kindOfObject(value as object);
  if (type === "undefined") return "missing";
  return type === "bigint" ? "number" : type;
}

export function isMapping(value: unknown): boolean {
  const kind = kindOf(value);
  return kind === "record" || kind === "map";
}

/** Names a value's type. Errors never show the value, which may be a secret or a user's text. */
export function describe(value: unknown): string {
  if (value instanceof EngineValue) return value.description;
  const kind = kindOf(value);
  if (kind === "none") return "none";
  if (kind === "missing") return "a missing value";
  if (kind === "instance") return "an object";
  return isMapping(value) ? "a dict" : `a ${kind}`;
}

/** The error for a value of the wrong type. A missing value is reported as missing instead. */
export function mismatch(
  wanted: string,
  value: unknown,
  remedy = "Check the value, or convert it first.",
): EngineError {
  refuseMissing(value);
  const advice = value instanceof EngineValue ? value.advice : undefined;
  return new EngineError(`Expected ${wanted}, but got ${describe(value)}.`, advice ?? remedy);
}

export function asString(value: unknown): string {
  if (typeof value === "string") return value;
  throw mismatch("a string", value, "Convert it with the string filter.");
}

export function isNumeric(value: unknown): value is number | bigint | boolean {
  return typeof value === "number" || typeof value === "bigint" || typeof value === "boolean";
}

export function asNumber(value: unknown): number {
  if (isNumeric(value)) return Number(value);
  throw mismatch("a number", value, "Convert it with the int or float filter.");
}

export function asInteger(value: unknown): number {
  if (isNumeric(value) && Number.isInteger(Number(value))) return Number(value);
  const remedy = "Convert it with the int filter.";
  if (typeof value === "number")
    throw new EngineError("Expected a whole number, but got a fraction.", remedy);
  throw mismatch("a whole number", value, remedy);
}
