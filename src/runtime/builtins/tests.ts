import { remainder } from "../template/arithmetic.js";
import { isIterable } from "../template/collections.js";
import { compare, equals, isIn } from "../template/compare.js";
import { EngineValue, isMapping, isNumeric } from "../template/kinds.js";
import { isMissing } from "../template/missing.js";
import { Sink } from "../template/sink.js";
import { toText } from "../template/text.js";
import type { Definitions } from "./builtin.js";
import { isLowerCase, isUpperCase } from "./strings.js";

/** Output is a string in Jinja2, whatever chat structure it holds here. */
function isString(value: unknown): boolean {
  return typeof value === "string" || value instanceof Sink;
}

function isSequence(value: unknown): boolean {
  return isString(value) || Array.isArray(value) || isMapping(value);
}

export const VALUE_TESTS: Definitions = {
  "defined(~value)": (value: unknown): boolean => !isMissing(value),
  "undefined(~value)": isMissing,
  "none null(~value)": (value: unknown): boolean => value === null,
  "boolean(~value)": (value: unknown): boolean => typeof value === "boolean",
  "true(~value)": (value: unknown): boolean => value === true,
  "false(~value)": (value: unknown): boolean => value === false,
  "number(~value)": isNumeric,
  "integer(~value)": (value: unknown): boolean => typeof value === "bigint" || Number.isInteger(value),
  "float(~value)": (value: unknown): boolean => typeof value === "number" && !Number.isInteger(value),
  "string(~value)": isString,
  "mapping(~value)": isMapping,
  // Jinja's missing value is an empty sequence, so a loop under one of these tests runs, and reports it.
  "sequence(~value)": (value: unknown): boolean => isMissing(value) || isSequence(value),
  "iterable(~value)": (value: unknown): boolean =>
    isMissing(value) ||
    isSequence(value) ||
    (typeof value === "object" && value !== null && isIterable(value)),
  "callable(~value)": (value: unknown): boolean =>
    typeof value === "function" || (value instanceof EngineValue && value.call !== undefined),
  // Strings carry no mark. The compiler answers for a value that comes straight from `safe` or `escape`.
  "escaped(~value)": (): boolean => false,
  "sameas(~value, ~other)": (value: unknown, other: unknown): boolean => value === other && !isMissing(value),
  "odd(value)": (value: unknown): boolean => remainder(value, 2) === 1,
  "even(value)": (value: unknown): boolean => remainder(value, 2) === 0,
  "divisibleby(value, num)": (value: unknown, divisor: unknown): boolean => remainder(value, divisor) === 0,
  "lower(value)": (value: unknown): boolean => isLowerCase(toText(value)),
  "upper(value)": (value: unknown): boolean => isUpperCase(toText(value)),
  "in(value, seq)": isIn,
  "== eq equalto(value, other)": equals,
  "!= ne(value, other)": (value: unknown, other: unknown): boolean => !equals(value, other),
  "< lt lessthan(value, other)": (value: unknown, other: unknown): boolean => compare(value, other) < 0,
  "<= le(value, other)": (value: unknown, other: unknown): boolean => compare(value, other) <= 0,
  "> gt greaterthan(value, other)": (value: unknown, other: unknown): boolean => compare(value, other) > 0,
  ">= ge(value, other)": (value: unknown, other: unknown): boolean => compare(value, other) >= 0,
};
