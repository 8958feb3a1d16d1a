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
  "defined(~value)": (value) => !isMissing(value),
  "undefined(~value)": isMissing,
  "none null(~value)": (value) => value === null,
  "boolean(~value)": (value) => typeof value === "boolean",
  "true(~value)": (value) => value === true,
  "false(~value)": (value) => value === false,
  "number(~value)": isNumeric,
  "integer(~value)": (value) => typeof value === "bigint" || Number.isInteger(value),
  "float(~value)": (value) => typeof value === "number" && !Number.isInteger(value),
  "string(~value)": isString,
  "mapping(~value)": isMapping,
  // Jinja's missing value is an empty sequence, so a loop under one of these tests runs, and reports it.
  "sequence(~value)": (value) => isMissing(value) || isSequence(value),
  "iterable(~value)": (value) => isMissing(value) || isSequence(value) || isIterable(value),
  "callable(~value)": (value) =>
    typeof value === "function" || (value instanceof EngineValue && value.call !== undefined),
  // Strings carry no mark. The compiler answers for a value that comes straight from `safe` or `escape`.
  "escaped(~value)": () => false,
  "sameas(~value, ~other)": (value, other) => value === other && !isMissing(value),
  "odd(value)": (value) => remainder(value, 2) === 1,
  "even(value)": (value) => remainder(value, 2) === 0,
  "divisibleby(value, num)": (value, divisor) => remainder(value, divisor) === 0,
  "lower(value)": (value) => isLowerCase(toText(value)),
  "upper(value)": (value) => isUpperCase(toText(value)),
  "in(value, seq)": isIn,
  "== eq equalto(value, other)": equals,
  "!= ne(value, other)": (value, other) => !equals(value, other),
  "< lt lessthan(value, other)": (value, other) => compare(value, other) < 0,
  "<= le(value, other)": (value, other) => compare(value, other) <= 0,
  "> gt greaterthan(value, other)": (value, other) => compare(value, other) > 0,
  ">= ge(value, other)": (value, other) => compare(value, other) >= 0,
};
