import { drain, fieldsOf, isIterable } from "./collections.js";
import { EngineError } from "./engine-error.js";
import { kindOf, mismatch, ownerOf } from "./kinds.js";
import { refuseMissing, tolerateMissing } from "./missing.js";
import { checkNesting, current, spendOnText } from "./state.js";

function numberText(value: number): string {
  if (Number.isInteger(value)) return `${value}`;
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : `${value < 0 ? "-" : ""}inf`;
  // Python writes at least two digits in an exponent.
  return Math.abs(value) < 1e-4 ? value.toExponential().replace(/e-(\d)$/, "e-0$1") : `${value}`;
}

function dateText(date: Date): string {
  if (Number.isNaN(date.getTime())) throw new EngineError("The date is invalid.", "Pass a valid Date.");
  return date.toISOString();
}

/** What an object says of itself, if it has a better `toString` than `Object`'s. */
export function ownText(value: object): string | undefined {
  return ownerOf(value, "toString") && typeof value.toString === "function"
    ? `${value.toString()}`
    : undefined;
}

/** A node or a library's schema would print as a label or as its insides, which nobody means. */
function refuseUnprintable(value: { withMaxTokens?: unknown; "~standard"?: { validate?: unknown } }): void {
  // Only a node has this method. A prompt that is a class prints itself rendered.
  if (typeof value.withMaxTokens === "function")
    throw new EngineError(
      "A prompt cannot be printed before it is rendered.",
      "Pass the result of its render(), or name it in the template: {{ prompts.its_name }}.",
    );
  if (typeof value["~standard"]?.validate !== "function") return;
  // zod hides that key in the JSON Schemas that it writes, too.
  if (kindOf(value) === "instance" || Object.keys(value).includes("~standard"))
    throw new EngineError(
      "A schema that is passed as a value cannot be printed.",
      "Pass its JSON Schema, or put it in the schemas option and print it by name.",
    );
}

/** A value as a template prints it. */
export function toText(value: unknown): string {
  if (typeof value === "string") return value;
  if (typeof value === "number") return numberText(value);
  switch (kindOf(value)) {
    case "missing":
      tolerateMissing(value);
      return "";
    case "none":
      return "";
    case "boolean":
    case "number":
      return `${value}`;
    case "date":
      return dateText(value as Date);
    case "record":
    case "instance":
      refuseUnprintable(value as object);
      return ownText(value as object) ?? toJson(value);
    default:
      return toJson(value);
  }
}

export function joinTexts(texts: readonly string[], separator: string): string {
  let length = separator.length * (texts.length - 1);
  for (const text of texts) length += text.length;
  current().checkText(length);
  return texts.join(separator);
}

export function repeatText(text: string, count: number): string {
  if (count <= 0 || text === "") return "";
  current().checkText(text.length * count);
  return text.repeat(count);
}

function isLeftOut(value: unknown): boolean {
  return value === undefined || typeof value === "function" || typeof value === "symbol";
}

function hasToJson(value: unknown): value is { toJSON(): unknown } {
  return (
    typeof value === "object" && value !== null && "toJSON" in value && typeof value.toJSON === "function"
  );
}

/** `JSON.stringify`, but within the limits, and with Maps, Sets and big integers written out instead of lost. */
export function toJson(root: unknown, indent = ""): string {
  const render = current();
  const ancestors: unknown[] = [];
  let length = 0;

  const counted = (text: string): string => {
    length += text.length + 1 + indent.length * ancestors.length;
    render.checkText(length - 1);
    spendOnText(text.length + 32);
    return text;
  };
  const container = (value: unknown, brackets: string, writeItems: () => string[]): string => {
    if (ancestors.includes(value))
      throw new EngineError("A value that holds itself cannot be printed.", "Print its parts.");
    checkNesting(ancestors.push(value));
    const items = writeItems();
    ancestors.pop();
    const outer = indent === "" || items.length === 0 ? "" : `\n${indent.repeat(ancestors.length)}`;
    const inner = outer && outer + indent;
    return counted(brackets.charAt(0)) + inner + items.join(`,${inner}`) + outer + brackets.charAt(1);
  };
  const list = (value: Iterable<unknown>): string =>
    container(value, "[]", () => Array.from(drain(value), (item) => write(isLeftOut(item) ? null : item)));
  const dict = (value: object): string =>
    container(value, "{}", () =>
      fieldsOf(value)
        .filter(([, item]) => !isLeftOut(item))
        .map(([key, item]) => `${write(key === null ? "null" : toText(key))}:${indent && " "}${write(item)}`),
    );
  const instance = (value: object): string => {
    if (isIterable(value)) return list(value);
    if (Object.keys(value).length > 0) return dict(value);
    const text = ownText(value);
    if (text !== undefined) return write(text);
    throw new EngineError(
      "This object has no fields to print.",
      "Print one of its members, or give it a toString or toJSON.",
    );
  };
  const write = (given: unknown): string => {
    const kind = kindOf(given);
    if (kind === "date") return write(dateText(given as Date));
    if (kind === "record" || kind === "instance") refuseUnprintable(given as object);
    const value = hasToJson(given) ? (given.toJSON() ?? null) : given;
    refuseMissing(value);
    switch (kindOf(value)) {
      case "list":
      case "set":
        return list(value as Iterable<unknown>);
      case "record":
      case "map":
        return dict(value as object);
      case "instance":
        return instance(value as object);
      case "engine":
      case "function":
      case "symbol":
        throw mismatch("a value that can be printed", value, "To call a function, add ().");
      default:
        return counted(typeof value === "bigint" ? `${value}` : JSON.stringify(value));
    }
  };
  return write(root);
}
