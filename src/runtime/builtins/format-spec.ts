import { charactersOf, cut } from "../template/collections.js";
import { EngineError } from "../template/engine-error.js";
import { asInteger, asNumber, isNumeric } from "../template/kinds.js";
import { current } from "../template/state.js";
import { toText } from "../template/text.js";
import { fixed, general, scientific } from "./decimals.js";
import { pad } from "./strings.js";

/** How to write one value, for both `%` and `format()`. Absent parts are empty. */
export interface Spec {
  readonly fill: string;
  readonly align: string;
  readonly sign: string;
  readonly isAlternate: boolean;
  readonly width: number;
  readonly grouping: string;
  readonly precision: number | undefined;
  readonly type: string;
  /** For whole numbers. */
  readonly fewestDigits?: number;
}

const RADIXES: Readonly<Record<string, number>> = { b: 2, o: 8, d: 10, x: 16 };

export function badFormat(problem: string): EngineError {
  return new EngineError(`The format ${problem}.`, "Formats are Python's: check it against its arguments.");
}

function aligned(text: string, { width, fill }: Spec, align: string): string {
  return pad(text, width, fill, (added) =>
    align === "<" ? 0 : align === "^" ? Math.floor(added / 2) : added,
  );
}

function floatDigits(size: number, { type, precision, isAlternate }: Spec): string {
  if (!Number.isFinite(size)) return toText(size) + (type === "%" ? "%" : "");
  switch (type.toLowerCase()) {
    case "f":
      return fixed(size, precision ?? 6);
    case "e":
      return scientific(size, precision ?? 6);
    case "%":
      return `${fixed(size * 100, precision ?? 6)}%`;
    case "g":
    case "n":
      return general(size, (precision ?? 6) || 1, isAlternate);
    case "":
      return precision === undefined
        ? toText(size)
        : general(size, precision || 1, isAlternate, (precision || 1) - 1);
    default:
      throw badFormat(`type "${type}" does not fit a number`);
  }
}

function grouped(digits: string, separator: string, size: number): string {
  const groups: string[] = [];
  for (let end = digits.length; end > 0; end -= size) groups.push(digits.slice(Math.max(0, end - size), end));
  return groups.reverse().join(separator);
}

function formatNumber(value: unknown, spec: Spec): string {
  const number = asNumber(value);
  const isPlainWhole =
    ["", "n"].includes(spec.type) && spec.precision === undefined && Number.isInteger(number);
  const type = isPlainWhole ? "d" : spec.type.toLowerCase();
  const radix = RADIXES[type];
  const isNegative = number < 0 || (radix === undefined && Object.is(number, -0));
  const sign = isNegative ? "-" : spec.sign.replace("-", "");
  const prefix = sign + (radix !== undefined && radix !== 10 && spec.isAlternate ? `0${type}` : "");
  current().checkText(Math.max(spec.width, spec.fewestDigits ?? 0));
  let digits =
    radix === undefined
      ? floatDigits(Math.abs(number), spec)
      : (typeof value === "bigint" ? value : BigInt(asInteger(value)))
          .toString(radix)
          .replace("-", "")
          .padStart(spec.fewestDigits ?? 0, "0");
  if (spec.isAlternate && radix === undefined && !digits.includes("."))
    digits = digits.replace(/^\d+/, "$&.");
  if (spec.grouping !== "") {
    const size = radix === undefined || radix === 10 ? 3 : 4;
    const whole = radix === undefined ? (/^\d*/.exec(digits)?.[0] ?? "") : digits;
    const rest = digits.slice(whole.length);
    // Zeros that fill the width are grouped too.
    const room = spec.fill === "0" && spec.align === "=" ? spec.width - prefix.length - rest.length : 0;
    digits =
      grouped(whole.padStart(room - Math.floor((room - 1) / (size + 1)), "0"), spec.grouping, size) + rest;
  }
  const cased = (text: string): string => (/[A-Z]/.test(spec.type) ? text.toUpperCase() : text);
  if (spec.align !== "=") return aligned(cased(prefix + digits), spec, spec.align || ">");
  return cased(prefix) + aligned(cased(digits), { ...spec, width: spec.width - prefix.length }, ">");
}

export function formatValue(value: unknown, spec: Spec): string {
  if (spec.type === "c") return aligned(String.fromCodePoint(asInteger(value)), spec, spec.align || ">");
  if (spec.type === "s" || (spec.type === "" && !isNumeric(value))) {
    if (typeof value !== "string") throw badFormat("has a width or a type that needs a string or a number");
    return aligned(cut(charactersOf(value), 0, spec.precision), spec, spec.align || "<");
  }
  return formatNumber(value, spec);
}
