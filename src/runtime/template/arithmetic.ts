import { sequenceLike } from "./collections.js";
import { EngineError } from "./engine-error.js";
import { asInteger, asNumber, describe, EngineValue, isNumeric, mismatch } from "./kinds.js";
import { refuseMissing } from "./missing.js";
import { current, spend, spendOnItems } from "./state.js";
import { repeatText, toText } from "./text.js";

export type Numeric = number | bigint;

/** About 4,300 digits, beyond which Python refuses to print a whole number too. */
const MOST_BITS = 14_284;

export function tooLarge(): EngineError {
  return new EngineError("The number is too large.", "Compute with smaller numbers.");
}

/** A whole number, as a `number` whenever that is exact. */
export function narrow(value: bigint): Numeric {
  if (Number.isSafeInteger(Number(value))) return Number(value);
  const bits = value.toString(16).length * 4;
  spend(bits);
  if (bits > MOST_BITS) throw tooLarge();
  return value;
}

function isWhole(value: number | bigint | boolean): boolean {
  return typeof value !== "number" || Number.isSafeInteger(value);
}

function isBeyondFloats(value: unknown): boolean {
  return typeof value === "bigint" && !Number.isFinite(Number(value));
}

function operandError(operator: string, left: unknown, right: unknown): EngineError {
  for (const operand of [left, right]) {
    refuseMissing(operand);
    if (operand instanceof EngineValue) return mismatch("a plain value", operand);
  }
  return new EngineError(
    `Cannot use ${operator} on ${describe(left)} and ${describe(right)}.`,
    "Join texts with ~, or convert a value with int, float, string or list.",
  );
}

type Operation = (left: unknown, right: unknown) => Numeric;

/** Python's whole numbers never lose digits, so what does not fit in a `number` is done again exactly. */
function numeric(
  operator: string,
  onFloats: (left: number, right: number) => number,
  onWholes?: (left: bigint, right: bigint) => bigint,
): Operation {
  return (left: unknown, right: unknown): Numeric => {
    if (!isNumeric(left) || !isNumeric(right)) throw operandError(operator, left, right);
    const result = onFloats(Number(left), Number(right));
    const isExact =
      Math.abs(result) <= Number.MAX_SAFE_INTEGER && typeof left !== "bigint" && typeof right !== "bigint";
    if (!onWholes || !isWhole(left) || !isWhole(right)) {
      if (!Number.isFinite(result) && [left, right].some(isBeyondFloats)) throw tooLarge();
      return result;
    }
    // Adding zero drops the sign of -0, which whole numbers do not have.
    return isExact ? result + 0 : narrow(onWholes(BigInt(left), BigInt(right)));
  };
}

function divisor(value: number): number {
  if (value === 0) throw new EngineError("Division by zero.", "Test the divisor first.");
  return value;
}

function floatRemainder(left: number, right: number): number {
  const rest = left % divisor(right);
  return rest !== 0 && rest < 0 !== right < 0 ? rest + right : rest;
}

function wholeRemainder(left: bigint, right: bigint): bigint {
  return ((left % right) + right) % right;
}

function floatPower(base: number, exponent: number): number {
  if (exponent < 0) divisor(base);
  if (base < 0 && !Number.isInteger(exponent))
    throw new EngineError("The power is not a real number.", "Use abs on the base.");
  return base ** exponent;
}

function wholePower(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n || (base.toString(2).length - 1) * Number(exponent) > MOST_BITS * 2) throw tooLarge();
  return base ** exponent;
}

const addNumbers = /* @__PURE__ */ numeric(
  "+",
  (a, b) => a + b,
  (a, b) => a + b,
);
const multiplyNumbers = /* @__PURE__ */ numeric(
  "*",
  (a, b) => a * b,
  (a, b) => a * b,
);
const wholeOrFloatPower = /* @__PURE__ */ numeric("**", floatPower, wholePower);

export const subtract: Operation = /* @__PURE__ */ numeric(
  "-",
  (a, b) => a - b,
  (a, b) => a - b,
);
export const divide: Operation = /* @__PURE__ */ numeric("/", (a, b) => a / divisor(b));
export const remainder: Operation = /* @__PURE__ */ numeric("%", floatRemainder, wholeRemainder);
export const floorDivide: Operation = /* @__PURE__ */ numeric(
  "//",
  (a, b) => Math.round((a - floatRemainder(a, b)) / b),
  (a, b) => (a - wholeRemainder(a, b)) / b,
);

export function power(base: unknown, exponent: unknown): Numeric {
  const result = wholeOrFloatPower(base, exponent);
  if (typeof result === "number" && Math.abs(result) === Number.POSITIVE_INFINITY) throw tooLarge();
  return result;
}

export function concatenate(left: unknown, right: unknown): string {
  const text = toText(left) + toText(right);
  current().checkText(text.length);
  return text;
}

export function add(left: unknown, right: unknown): unknown {
  if (typeof left === "string" && typeof right === "string") return concatenate(left, right);
  if (!Array.isArray(left) || !Array.isArray(right)) return addNumbers(left, right);
  spendOnItems(left.length + right.length);
  return sequenceLike(left, [...left, ...right]);
}

export function multiply(left: unknown, right: unknown): unknown {
  const [repeated, times] = isNumeric(left) ? [right, left] : [left, right];
  if (typeof repeated === "string") return repeatText(repeated, asInteger(times));
  if (!Array.isArray(repeated)) return multiplyNumbers(left, right);
  const length = repeated.length * Math.max(0, asInteger(times));
  spendOnItems(length);
  return sequenceLike(
    repeated,
    Array.from({ length }, (_, index) => repeated[index % repeated.length]),
  );
}

export function positive(value: unknown): Numeric {
  return typeof value === "bigint" ? value : asNumber(value);
}

export function negate(value: unknown): Numeric {
  return typeof value === "bigint" ? -value : 0 - asNumber(value);
}
