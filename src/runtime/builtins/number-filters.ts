import { type Numeric, narrow, negate, positive, tooLarge } from "../template/arithmetic.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asNumber, isNumeric, kindOf, mismatch } from "../template/kinds.js";
import { refuseMissing } from "../template/missing.js";
import { lazyPattern } from "../template/pattern.js";
import { spend } from "../template/state.js";
import { ownText } from "../template/text.js";
import type { Definitions } from "./builtin.js";
import { fixed, scaled } from "./decimals.js";
import { strip } from "./strings.js";

const FLOAT = /^[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)$/;
const RADIX_PREFIXES: Readonly<Record<string, number>> = { "0b": 2, "0o": 8, "0x": 16 };
const DIGIT = /* @__PURE__ */ lazyPattern(() => /\p{Nd}/u);
const OTHER_DIGIT = /* @__PURE__ */ lazyPattern(() => /(?!\d)\p{Nd}/gu);
const MOST_DIGITS = 4300;

/** Unicode keeps each script's digits in a row, from zero to nine. */
function asciiDigit(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let zero = code;
  while (DIGIT().test(String.fromCodePoint(zero - 1))) zero--;
  return `${(code - zero) % 10}`;
}

function numeral(text: string): string {
  spend(text.length / 4);
  return strip(text).toLowerCase().replace(OTHER_DIGIT(), asciiDigit);
}

/** An object that prints as text, such as a database's decimal, converts as that text. */
function convertible(value: unknown): unknown {
  refuseMissing(value);
  const kind = kindOf(value);
  return kind === "instance" || kind === "record" ? (ownText(value as object) ?? value) : value;
}

function toFloat(given: unknown): number | undefined {
  const value = convertible(given);
  if (typeof value !== "string") return isNumeric(value) ? Number(value) : undefined;
  const text = numeral(value).replace(/(?<=\d)_(?=\d)/g, "");
  return FLOAT.test(text) ? Number(text.replace(/inf.*/, "Infinity")) : undefined;
}

function parseWhole(given: string, base: number): Numeric | undefined {
  const text = numeral(given).replace(/(?<=[\da-z])_(?=[\da-z])/g, "");
  const unsigned = text.replace(/^[-+]/, "");
  const announced = RADIX_PREFIXES[unsigned.slice(0, 2)];
  const radix = base || (announced ?? 10);
  const digits = announced === radix ? unsigned.slice(2) : unsigned;
  if (digits === "" || digits.length > MOST_DIGITS) return undefined;
  const values = Array.from(digits, (digit) => Number.parseInt(digit, radix));
  if (values.some(Number.isNaN)) return undefined;
  const size = values.reduce((sum, digit) => sum * BigInt(radix) + BigInt(digit), 0n);
  return narrow(text.startsWith("-") ? -size : size);
}

function toWhole(given: unknown, fallback: unknown = 0, base: unknown = 10): unknown {
  const value = convertible(given);
  if (typeof value === "bigint") return value;
  const exact = typeof value === "string" ? parseWhole(value, asInteger(base)) : undefined;
  if (exact !== undefined) return exact;
  const float = toFloat(value);
  return float !== undefined && Number.isFinite(float) ? narrow(BigInt(Math.trunc(float))) : fallback;
}

function round(value: unknown, precision: unknown = 0, method: unknown = "common"): Numeric {
  const [number, places] = [asNumber(value), asInteger(precision)];
  if (method === "ceil" || method === "floor") {
    const scale = Number(`1e${places}`);
    const rounded = (Math[method](number * scale) + 0) / scale;
    if (Number.isFinite(number) && !Number.isFinite(rounded)) throw tooLarge();
    return rounded;
  }
  if (method !== "common")
    throw new EngineError("round has no such method.", 'Use "common", "ceil" or "floor".');
  if (!Number.isFinite(number) || (Number.isInteger(number) && places >= 0)) return positive(value);
  if (typeof value === "bigint")
    return narrow(scaled(value, places) * 10n ** BigInt(-places) * (value < 0n ? -1n : 1n));
  const rounded = Number(`${number < 0 ? "-" : ""}${scaled(number, places)}e${-places}`);
  // Only a fraction rounds to -0.
  return Number.isInteger(number) ? rounded + 0 : rounded;
}

function fileSize(value: unknown, binary: unknown = false): string {
  const bytes = toFloat(value);
  if (bytes === undefined || !Number.isFinite(bytes)) throw mismatch("a finite number of bytes", value);
  const [base, prefixes, unit] = isTruthy(binary) ? [1024, "KMGTPEZY", "iB"] : [1000, "kMGTPEZY", "B"];
  if (bytes < base) return bytes === 1 ? "1 Byte" : `${Math.trunc(bytes)} Bytes`;
  let power = 1;
  while (power < prefixes.length && bytes >= base ** (power + 1)) power++;
  return `${fixed((base * bytes) / base ** (power + 1), 1)} ${prefixes[power - 1]}${unit}`;
}

export const NUMBER_FILTERS: Definitions = {
  "abs(value)": (value) => (asNumber(value) < 0 ? negate(value) : positive(value)),
  "int(value, default?, base?)": toWhole,
  "float(value, default?)": (value, fallback = 0) => toFloat(value) ?? fallback,
  "round(value, precision?, method?)": round,
  "filesizeformat(value, binary?)": fileSize,
};
