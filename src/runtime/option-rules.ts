// The rules of the options that a manager and both kinds of bundle take alike.

import { DEFAULT_LIMITS } from "../shared/limits.js";
import {
  either,
  isBoolean,
  isFunction,
  isText,
  listOf,
  type OptionRules,
  type Rule,
  tableOf,
} from "../shared/options.js";
import { isValidator } from "./validators/verdict.js";

export const ENV_PREFIX: Rule = [(value) => value === false || isText(value), "a prefix, or false"];
export const FILTERS: Rule = [tableOf(isFunction), "an object of functions"];
export const SECRETS_ENV: Rule = [either(isBoolean, listOf(isText)), "true, false or a list of names"];
export const VALIDATORS: Rule = [listOf(isValidator), "a list of validators"];

export const LIMITS: OptionRules = Object.fromEntries(
  Object.keys(DEFAULT_LIMITS).map((name) => [
    name,
    [(value) => typeof value === "number" && value > 0, "a number above 0"],
  ]),
);
