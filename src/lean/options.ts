import { refuseLateFilters } from "../bundle/checks.js";
import type { BundleOptions } from "../bundle/options.js";
import { ENV_PREFIX, FILTERS, LIMITS, SECRETS_ENV, VALIDATORS } from "../runtime/option-rules.js";
import { checkOptions, FUNCTION, type Rule, TABLE, TEXT, tableOf } from "../shared/options.js";
import { TIME_ZONE } from "../shared/time-zone.js";
import type { LeanBundle } from "./format.js";

/** What `createPrompts` of a lean bundle takes. Its `defaults` and `variables` are applied by the build. */
export type LeanOptions = Omit<BundleOptions, "defaults" | "variables">;

const OWNER = "a lean bundle";

export function checkLeanOptions(given: unknown, { builtinFilters }: LeanBundle): LeanOptions {
  const rules: Record<keyof LeanOptions, Rule> = {
    env: TEXT,
    processEnv: [(value) => Object(value) === value, "an object of variables by name"],
    envPrefix: ENV_PREFIX,
    hooks: TABLE,
    validators: VALIDATORS,
    tokenizer: FUNCTION,
    filters: FILTERS,
    globals: TABLE,
    timeZone: TIME_ZONE,
    schemas: [tableOf((value) => Object(value) === value), "an object of schemas by name"],
    secrets: TABLE,
    limits: TABLE,
    onWarning: FUNCTION,
  };
  checkOptions(OWNER, given, rules, { hint: "The others belong to the build." });
  const { secrets = {}, limits = {}, filters } = given as LeanOptions;
  checkOptions(OWNER, secrets, { get: FUNCTION, env: SECRETS_ENV }, { prefix: "secrets." });
  checkOptions(OWNER, limits, LIMITS, { prefix: "limits." });
  refuseLateFilters(builtinFilters, filters);
  return given as LeanOptions;
}
