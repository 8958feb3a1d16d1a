import { chooseCast, losesDigits } from "../resolve/casts.js";
import { ConfigValueError } from "../shared/errors.js";
import { NUMBER_KEYS, TEXT_KEYS } from "../shared/keys.js";
import { keyId } from "../shared/names.js";
import { parseJson } from "../shared/parse-json.js";
import { isTable } from "../shared/values.js";
import { isNamedSecret, type Setting } from "./settings.js";

type Place = Omit<Setting, "value">;

function refusal({ source, path }: Place, problem: string, remedy: string): ConfigValueError {
  return new ConfigValueError(`"${path.join("/")}" ${problem}.`, { at: { file: source }, remedy });
}

export function lostDigits(place: Place): ConfigValueError {
  return refusal(place, "holds a number that would lose digits", "Put that number in quotes.");
}

/** Reads a stored text as the value that it would be in a JSON settings file. */
export function jsonValue(text: string, place: Place): unknown {
  const value = parseJson(text);
  if (value === undefined)
    throw refusal(place, 'is not JSON, though "json" is on', 'Put text in double quotes, as in "gpt-4o".');
  if (losesDigits(text)) throw lostDigits(place);
  return value;
}

function readLike(example: unknown, written: string, place: Place): unknown {
  const { cast, text } = chooseCast(written, example);
  const value = cast.read(text);
  if (value !== undefined) return value;
  if (typeof parseJson(text) === "object" && losesDigits(text)) throw lostDigits(place);
  throw refusal(
    place,
    `must be ${cast.expected}, but ${place.secret ? "its value" : JSON.stringify(written)} is not`,
    "Correct it, or give it another type with @str, @int, @float, @bool, @json or @none.",
  );
}

/** Reads text as JSON only where that loses nothing that was written. */
function guess(text: string, place: Place, isVariable: boolean): unknown {
  const value = readLike(undefined, text, place);
  if (Array.isArray(value) || isTable(value)) return value;
  if (typeof value !== "number" && typeof value !== "boolean") return text;
  if (String(value) === text.replace(/\r?\n$/, "")) return value;
  // A variable is printed, so "9.90" must stay as it is.
  if (isVariable) return text;
  throw refusal(
    place,
    `is ${JSON.stringify(text)}, which may be text or ${value}`,
    `Write "${value}", or "@str ${text}" for text.`,
  );
}

/** Gives a stored text its type: by the cast that it starts with, else by its key, else by its look. */
export function typedValue(text: string, place: Place): unknown {
  if (isNamedSecret(place.path)) return place.path.length > 1 ? text : readLike({}, text, place);
  const ids = place.path.map(keyId);
  const isVariable = ids.slice(0, -1).includes("variables");
  const key = isVariable ? "" : (ids.at(-1) ?? "");
  if (NUMBER_KEYS.has(key)) return readLike(0, text, place);
  if (TEXT_KEYS.has(key) || text.startsWith("@")) return readLike("", text, place);
  // A password may look like anything, but "false" as text would pass every `{% if %}`.
  if (place.secret && text !== "true" && text !== "false") return text;
  return guess(text, place, isVariable);
}
