import { ConfigValueError, type Location } from "./errors.js";
import { keyId } from "./names.js";
import { didYouMean } from "./suggest.js";
import { isTable, kindOf, ownValue } from "./values.js";

export type Test = (value: unknown) => boolean;

/** What a value must be, as a test and in words that follow "It must be". */
export type Rule = readonly [fits: Test, expected: string, presence?: "required"];
export type OptionRules = Readonly<Record<string, Rule>>;

export const isString: Test = (value) => typeof value === "string";
export const isText: Test = (value) => isString(value) && value !== "";
export const isBoolean: Test = (value) => typeof value === "boolean";
export const isFunction: Test = (value) => typeof value === "function";

export function listOf(fits: Test): Test {
  return (value) => Array.isArray(value) && value.every(fits);
}

export function oneOrMore(fits: Test): Test {
  return (value) => [value].flat().every(fits);
}

export function tableOf(fits: Test): Test {
  return (value) => isTable(value) && Object.values(value).every(fits);
}

export function either(...tests: Test[]): Test {
  return (value) => tests.some((fits) => fits(value));
}

export const TEXT: Rule = [isText, "text that is not empty"];
export const BOOLEAN: Rule = [isBoolean, "true or false"];
export const FUNCTION: Rule = [isFunction, "a function"];
export const TABLE: Rule = [isTable, "a plain object"];
export const ANYTHING: Rule = [() => true, "anything"];

interface Details {
  /** Goes before each key in errors, as `limits.` does. */
  readonly prefix?: string;
  /** A sentence to follow the list of options. */
  readonly hint?: string;
  /** Where a key is written, for options from a file. */
  readonly locate?: (key: string) => Location | undefined;
}

/**
 * Refuses an unknown, missing or wrong option. Undefined stands for the default.
 * It never shows a value, which may be a credential.
 */
export function checkOptions(
  owner: string,
  given: unknown,
  rules: OptionRules,
  { prefix = "", hint, locate }: Details = {},
): void {
  const known = Object.keys(rules);
  const listed = (): string => `The options are: ${known.join(", ")}.${hint ? ` ${hint}` : ""}`;
  if (!isTable(given)) {
    throw new ConfigValueError(`${owner} takes options, but was given ${kindOf(given)}.`, {
      remedy: `They must be a plain object. ${listed()}`,
    });
  }
  for (const key of new Set([...Object.keys(given), ...known])) {
    if (!Object.hasOwn(rules, key)) {
      const respelt = known.find((name) => keyId(name) === keyId(key)) ?? key;
      throw new ConfigValueError(`"${prefix}${key}" is no option of ${owner}.`, {
        at: locate?.(key),
        remedy: didYouMean(respelt, known, listed()),
      });
    }
    const [fits, expected, presence] = rules[key] as Rule;
    const value = ownValue(given, key);
    if (value === undefined ? presence !== "required" : fits(value)) continue;
    const problem = value === undefined ? "is missing" : `cannot be this value (${kindOf(value)})`;
    throw new ConfigValueError(`The option "${prefix}${key}" of ${owner} ${problem}.`, {
      at: locate?.(key),
      remedy: `It must be ${expected}.`,
    });
  }
}
