import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigValueError } from "../shared/errors.js";
import { didYouMean } from "../shared/suggest.js";
import { isTable, isUrl, kindOf } from "../shared/values.js";

/** What a value must be, as a test and in words. */
export type Rule = readonly [fits: (value: unknown) => boolean, what: string];

export const TEXT: Rule = [(value) => typeof value === "string" && value !== "", "text that is not empty"];
export const FUNCTION: Rule = [(value) => typeof value === "function", "a function"];
export const TABLE: Rule = [isTable, "a plain object"];
export const BOOLEAN: Rule = [(value) => typeof value === "boolean", "true or false"];
export const COUNT: Rule = [
  (value) => Number.isInteger(value) && Number(value) >= 0,
  "a whole number from 0",
];
export const NAMES: Rule = [
  (value) => Array.isArray(value) && value.length > 0 && value.every(TEXT[0]),
  "a list of names",
];
export const ANYTHING: Rule = [() => true, "anything"];

export function checkValue(what: string, value: unknown, [fits, expected]: Rule): void {
  if (fits(value)) return;
  const given = typeof value === "number" ? value : value === "" ? "empty" : kindOf(value);
  throw new ConfigValueError(`${what} must be ${expected}, but is ${given}.`, {
    remedy: "Check the value that is given for it.",
  });
}

/** Refuses an unknown option, and a value of the wrong kind. Undefined stands for the default. */
export function checkOptions(owner: string, options: unknown, rules: Readonly<Record<string, Rule>>): void {
  checkValue(`The options of ${owner}`, options, TABLE);
  const known = Object.keys(rules);
  for (const [key, value] of Object.entries(options as object)) {
    if (!known.includes(key)) {
      throw new ConfigValueError(`"${key}" is no option of ${owner}.`, {
        remedy: didYouMean(key, known, `It takes: ${known.join(", ")}.`),
      });
    }
    if (value !== undefined) checkValue(`"${key}" of ${owner}`, value, rules[key] as Rule);
  }
}

/** The absolute path of a file URL, or of a path from `root`, by default the working directory. */
export function absolutePath(owner: string, place: unknown, root = "."): string {
  const written = isUrl(place) ? place.href : place;
  checkValue(`The path given to ${owner}`, written, [TEXT[0], "a path or a file URL"]);
  if (!/^(?:file:|[a-z][a-z\d+.-]+:\/\/)/i.test(written as string)) return resolve(root, written as string);
  try {
    return fileURLToPath(written as string);
  } catch (cause) {
    throw new ConfigValueError(`${owner} reads local files only, and this URL names none.`, {
      remedy: "Give a path, or a file: URL.",
      cause,
    });
  }
}
