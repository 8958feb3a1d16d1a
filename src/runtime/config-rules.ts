import { valueFor } from "../shared/keys.js";
import { keyId } from "../shared/names.js";
import { ANYTHING, BOOLEAN, checkOptions, isBoolean, isString, type Rule } from "../shared/options.js";
import { canonicalJson, isTable, ownValue, type Table } from "../shared/values.js";
import { describeIssues } from "./schema/bare-schema.js";
import { isStandardSchema, type StandardSchema } from "./schema/standard.js";
import { type Steps, settled } from "./steps.js";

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
  readonly eq?: unknown;
  readonly gte?: number;
  readonly lte?: number;
  readonly oneOf?: readonly unknown[];
  readonly type?: keyof typeof TYPES;
}

export type ConfigRules = Readonly<Record<string, ConfigRule | StandardSchema>>;

/** Refuses a misspelt rule, which would never fail. */
export function checkConfigRules(rules: ConfigRules): void {
  const known: Record<keyof ConfigRule, Rule> = {
    mustExist: BOOLEAN,
    eq: ANYTHING,
    gte: [TYPES.number, "a number"],
    lte: [TYPES.number, "a number"],
    oneOf: [Array.isArray, "a list"],
    type: [(value) => Object.hasOwn(TYPES, String(value)), `one of ${Object.keys(TYPES).join(", ")}`],
  };
  for (const [key, rule] of Object.entries(rules)) {
    if (!isStandardSchema(rule)) checkOptions(`the rule for config.${key}`, { ...rule }, known);
  }
}

/** The value at a dotted key, whose first part matches across spellings. */
export function valueAtKey(config: Table, key: string): unknown {
  if (Object.hasOwn(config, key)) return config[key];
  const [first = "", ...rest] = key.split(".");
  return rest.reduce(
    (at: unknown, part) => (isTable(at) ? ownValue(at, part) : undefined),
    valueFor(config, keyId(first)),
  );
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

/** The issues of a config, by key. They show values as `masked` has them. */
export function* configIssues(
  rules: ConfigRules,
  config: Table,
  masked: () => Table,
): Steps<[string, string][]> {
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
    for (const issue of brokenRules(rule, value)) {
      const actual = value === undefined ? "" : `, but is ${canonicalJson(valueAtKey(masked(), key))}`;
      issues.push([key, `config.${key} ${issue}${actual}`]);
    }
  }
  return issues;
}
