import { ConfigValueError, messageOf } from "../shared/errors.js";
import { isTable, isThenable, kindOf } from "../shared/values.js";

function readMember(instance: object, key: string): unknown {
  try {
    return Reflect.get(instance, key);
  } catch (cause) {
    throw new ConfigValueError(`The variable "${key}" cannot be read: ${messageOf(cause)}`, {
      remedy:
        "Pass the instance as one variable, so that only what the template uses is read: render({ item }).",
      cause,
    });
  }
}

/** The variables of a call as a plain object of our own, so that nothing later changes the caller's, or the reverse. */
export function copyVariables(given: unknown): Record<string, unknown> {
  if (given === undefined) return {};
  if (isTable(given)) return { ...given };
  if (typeof given !== "object" || given === null || Array.isArray(given) || isThenable(given)) {
    throw new ConfigValueError(
      `Variables must be an object, not ${isThenable(given) ? "a promise" : kindOf(given)}.`,
      {
        remedy: 'Name each value: render({ user: "Ada" }).',
      },
    );
  }
  if (Object.prototype.toString.call(given) === "[object Map]")
    return Object.fromEntries(given as Map<string, unknown>);

  // An instance's getters and methods are variables too.
  const copy: Record<string, unknown> = { ...given };
  for (
    let owner = Object.getPrototypeOf(given);
    Object.getPrototypeOf(owner) !== null;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const key of Object.getOwnPropertyNames(owner)) {
      if (key === "constructor" || Object.hasOwn(copy, key)) continue;
      const value = readMember(given, key);
      copy[key] = typeof value === "function" ? value.bind(given) : value;
    }
  }
  return copy;
}
