import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigValueError } from "../shared/errors.js";
import { isString, isText, type Rule } from "../shared/options.js";
import { isUrl, kindOf } from "../shared/values.js";

export const STRING: Rule = [isString, "text"];
export const COUNT: Rule = [
  (value) => Number.isInteger(value) && Number(value) >= 0,
  "a whole number from 0",
];
export const NAMES: Rule = [
  (value) => Array.isArray(value) && value.length > 0 && value.every(isText),
  "a list of names",
];

/** Refuses an argument, or what a callback returns, that breaks a rule. */
export function checkValue(what: string, value: unknown, [fits, expected]: Rule): void {
  if (fits(value)) return;
  const given = typeof value === "number" ? value : value === "" ? "empty" : kindOf(value);
  throw new ConfigValueError(`${what} must be ${expected}, but is ${given}.`, {
    remedy: "Check the value that is given for it.",
  });
}

/** The absolute path of a file URL, or of a path from `root`, by default the working directory. */
export function absolutePath(owner: string, place: unknown, root = "."): string {
  const written = isUrl(place) ? place.href : place;
  checkValue(`The path given to ${owner}`, written, [isText, "a path or a file URL"]);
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
