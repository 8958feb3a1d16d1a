import { ConfigValueError } from "../../shared/errors.js";
import { RESERVED_KEYS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import {
  ANYTHING,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  isBoolean,
  isString,
  type Rule,
} from "../../shared/options.js";
import { canonicalJson, isTable } from "../../shared/values.js";
import { valueAtKey } from "../config.js";
import { describeIssues } from "../schema/bare-schema.js";
import { isStandardSchema, type StandardSchema } from "../schema/standard.js";
import { type Steps, settled } from "../steps.js";
import type { PromptConfig } from "../types.js";
import type { Subject } from "./subject.js";

const TYPES = {
  string: isString,
  number: (value: unknown): boolean => typeof value === "number" && !Number.isNaN(value),
  integer: (value: unknown): boolean => Number.isInteger(value),
  boolean: isBoolean,
  array: (value: unknown): boolean => Array.isArray(value),
  object: isTable,
};

/** What one config key must be. Every rule but `mustExist` passes a key that is absent. */
export interface ConfigRule {
  /** `false` means that it must be absent. */
  readonly mustExist?: boolean;
  /** Its value where no layer sets it, or a function that makes that from the config. */
  readonly default?: string | number | boolean | null | object | ((config: PromptConfig) => unknown);
  /** Converts its value, before the other rules judge it: `Number`, `String`, `Boolean` or your own function. */
  // biome-ignore lint/suspicious/noExplicitAny: a cast knows what the user's files hold
  readonly cast?: (value: any) => unknown;
  readonly eq?: unknown;
  readonly gte?: number;
  readonly lte?: number;
  readonly oneOf?: readonly unknown[];
  readonly type?: keyof typeof TYPES;
}

export type ConfigRules = Readonly<Record<string, ConfigRule | StandardSchema>>;

/** The rules that set a value. */
export function settingRules(rules: ConfigRules | StandardSchema = {}): [string, ConfigRule][] {
  return (isStandardSchema(rules) ? [] : Object.entries(rules)).filter(
    (entry): entry is [string, ConfigRule] =>
      !isStandardSchema(entry[1]) && (entry[1].default !== undefined || entry[1].cast !== undefined),
  );
}

/** Refuses a misspelt rule, which would never fail. */
export function checkConfigRules(rules: ConfigRules | StandardSchema): void {
  if (isStandardSchema(rules)) return;
  const known: Record<keyof ConfigRule, Rule> = {
    mustExist: BOOLEAN,
    default: ANYTHING,
    cast: FUNCTION,
    eq: ANYTHING,
    gte: [TYPES.number, "a number"],
    lte: [TYPES.number, "a number"],
    oneOf: [Array.isArray, "a list"],
    type: [(value) => Object.hasOwn(TYPES, String(value)), `one of ${Object.keys(TYPES).join(", ")}`],
  };
  for (const [key, rule] of Object.entries(rules)) {
    if (!isStandardSchema(rule)) checkOptions(`the rule for config.${key}`, { ...rule }, known);
  }
  const [reserved] =
    settingRules(rules).find(([key]) => RESERVED_KEYS.has(keyId(key.split(".")[0] ?? ""))) ?? [];
  if (reserved === undefined) return;
  throw new ConfigValueError(`A validator sets config only, and "${reserved}" is a reserved key.`, {
    remedy: "Set it in a file, or in the defaults option.",
  });
}

function brokenRules(rule: ConfigRule, value: unknown): string[] {
  if (value === undefined) return rule.mustExist ? ["must be set"] : [];
  const equals = (other: unknown): boolean => canonicalJson(other) === canonicalJson(value);
  const number = typeof value === "number" ? value : Number.NaN;
  const broken = [
    rule.mustExist === false && "must not be set",
    rule.type !== undefined && !TYPES[rule.type](value) && `must be of type ${rule.type}`,
    rule.eq !== undefined && !equals(rule.eq) && `must be ${canonicalJson(rule.eq)}`,
    rule.gte !== undefined && !(number >= rule.gte) && `must be at least ${rule.gte}`,
    rule.lte !== undefined && !(number <= rule.lte) && `must be at most ${rule.lte}`,
    rule.oneOf !== undefined && !rule.oneOf.some(equals) && `must be one of ${canonicalJson(rule.oneOf)}`,
  ];
  return broken.filter((issue) => issue !== false);
}

/** Why a rule's `default` or `cast` failed, unless `with()` has replaced that value since. */
function failureOf(rule: ConfigRule, key: string, { prompt }: Subject): string | undefined {
  const ruled = prompt?.resolved.ruled?.find((one) => one.rule === rule && one.key === key);
  return ruled?.failure && ruled.left === valueAtKey(prompt?.resolved.config ?? {}, key)
    ? ruled.failure
    : undefined;
}

/** The issues of a config, by key. They show no secret. */
export function* configIssues(
  rules: ConfigRules | StandardSchema,
  subject: Subject,
): Steps<[key: string | undefined, issue: string][]> {
  const { config } = subject.node;
  if (isStandardSchema(rules)) {
    const result = yield* settled(rules["~standard"].validate(config), "The schema for config");
    return describeIssues(result.issues ?? []).map(({ path, message }) => [
      path || undefined,
      `config${path && `.${path}`}: ${message}`,
    ]);
  }
  const issues: [string, string][] = [];
  for (const [key, rule] of Object.entries(rules)) {
    const value = valueAtKey(config, key);
    if (isStandardSchema(rule)) {
      const result = yield* settled(rule["~standard"].validate(value), `The schema for config.${key}`);
      for (const { path, message } of describeIssues(result.issues ?? [])) {
        issues.push([key, `config.${key}${path && `.${path}`}: ${message}`]);
      }
      continue;
    }
    const failure = failureOf(rule, key, subject);
    for (const issue of failure ? [failure] : brokenRules(rule, value)) {
      const actual =
        value === undefined
          ? ""
          : `${failure ? "; it is" : ", but is"} ${canonicalJson(valueAtKey(subject.maskedConfig(), key))}`;
      issues.push([key, `config.${key} ${issue}${actual}`]);
    }
  }
  return issues;
}
