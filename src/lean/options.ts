import { refuseLateFilters } from "../bundle/checks.js";
import type { BundleOptions } from "../bundle/options.js";
import { isValidator } from "../runtime/validators/verdict.js";
import { DEFAULT_LIMITS } from "../shared/limits.js";
import {
  checkOptions,
  either,
  FUNCTION,
  isBoolean,
  isFunction,
  isText,
  listOf,
  type OptionRules,
  TABLE,
  TEXT,
  tableOf,
} from "../shared/options.js";
import { TIME_ZONE } from "../shared/time-zone.js";
import { mapValues } from "../shared/values.js";
import type { LeanBundle } from "./format.js";

/** What `createPrompts` of a lean bundle takes. Its `defaults` and `variables` are applied by the build. */
export type LeanOptions = Omit<BundleOptions, "defaults" | "variables">;

const OWNER = "a lean bundle";

export function checkLeanOptions(given: unknown, { builtinFilters }: LeanBundle): LeanOptions {
  const rules: Record<keyof LeanOptions, OptionRules[string]> = {
    env: TEXT,
    processEnv: [(value) => Object(value) === value, "an object of variables by name"],
    envPrefix: [(value) => value === false || isText(value), "a prefix, or false"],
    hooks: TABLE,
    validators: [listOf(isValidator), "a list of validators"],
    tokenizer: FUNCTION,
    filters: [tableOf(isFunction), "an object of functions"],
    globals: TABLE,
    timeZone: TIME_ZONE,
    schemas: [tableOf((value) => Object(value) === value), "an object of schemas by name"],
    secrets: TABLE,
    limits: TABLE,
    onWarning: FUNCTION,
  };
  checkOptions(OWNER, given, rules, { hint: "The others belong to the build." });
  const { secrets = {}, limits = {}, filters } = given as LeanOptions;
  checkOptions(
    OWNER,
    secrets,
    { get: FUNCTION, env: [either(isBoolean, listOf(isText)), "true, false or a list of names"] },
    { prefix: "secrets." },
  );
  const limit = [(value: unknown) => typeof value === "number" && value > 0, "a number above 0"];
  checkOptions(OWNER, limits, mapValues({ ...DEFAULT_LIMITS }, () => limit) as OptionRules, {
    prefix: "limits.",
  });
  refuseLateFilters(builtinFilters, filters);
  return given as LeanOptions;
}
