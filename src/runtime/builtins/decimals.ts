// Numbers as Python writes them. It rounds the exact value, ties to even; `toFixed` rounds ties up.

import type { Numeric } from "../template/arithmetic.js";
import { EngineError } from "../template/engine-error.js";
import { spend } from "../template/state.js";

const MOST_PLACES = 1100;

/** The size of a finite number times ten to the power of `places`, rounded to a whole number. */
export function scaled(value: Numeric, places: number): bigint {
  if (Math.abs(places) > MOST_PLACES)
    throw new EngineError("The precision is too large.", "Ask for fewer digits.");
  let whole = value < 0 ? -value : value;
  let doublings = 0;
  for (; typeof whole === "number" && !Number.isInteger(whole); doublings++) whole *= 2;
  spend((doublings + Math.abs(places)) / 8);
  const numerator = BigInt(whole) * 10n ** BigInt(Math.max(0, places));
  const denominator = (10n ** BigInt(Math.max(0, -places))) << BigInt(doublings);
  const quotient = numerator / denominator;
  const twiceRest = (numerator % denominator) * 2n;
  return twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n)
    ? quotient + 1n
    : quotient;
}

function withPoint(digits: string, places: number): string {
  const padded = digits.padStart(places + 1, "0");
  return places === 0 ? padded : `${padded.slice(0, -places)}.${padded.slice(-places)}`;
}

/** The `f` format, without the sign. */
export function fixed(value: Numeric, places: number): string {
  return withPoint(`${scaled(value, places)}`, places);
}

function significant(value: number, count: number): { digits: string; exponent: number } {
  let exponent = Number(value.toExponential(30).split("e")[1]);
  if (`${scaled(value, count - 1 - exponent)}`.length > count) exponent++;
  return { digits: `${scaled(value, count - 1 - exponent)}`, exponent };
}

/** The `e` format, without the sign. */
export function scientific(value: number, places: number): string {
  const { digits, exponent } = significant(value, places + 1);
  return `${withPoint(digits, places)}e${exponent < 0 ? "-" : "+"}${`${Math.abs(exponent)}`.padStart(2, "0")}`;
}

/** The `g` format, without the sign. From the power `switchesAt` on, it has an exponent. */
export function general(value: number, count: number, keepsZeros: boolean, switchesAt = count): string {
  const { exponent } = significant(value, count);
  const text =
    exponent >= -4 && exponent < switchesAt
      ? fixed(value, count - 1 - exponent)
      : scientific(value, count - 1);
  return keepsZeros || !text.includes(".") ? text : text.replace(/\.?0*(?=e|$)/, "");
}
