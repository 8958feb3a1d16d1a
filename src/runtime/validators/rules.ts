import { normalizeEnv } from "../../shared/names.js";
import {
  checkOptions,
  either,
  FUNCTION,
  isFunction,
  isString,
  oneOrMore,
  type Rule,
  tableOf,
} from "../../shared/options.js";
import { isTable, kindOf, ownValue, type Table } from "../../shared/values.js";
import { countedText } from "../budget/counted-text.js";
import { estimateTokens } from "../budget/estimate-tokens.js";
import type { Prompt } from "../prompt.js";
import { isStandardSchema, type StandardSchema } from "../schema/standard.js";
import { type Steps, settled } from "../steps.js";
import type { PromptNode, PromptVariables, RenderedPrompt, Validator } from "../types.js";
import { type ConfigRules, checkConfigRules, configIssues } from "./config-rules.js";
import type { Subject } from "./subject.js";
import { attempt, type Failure, isValidator, type Verdict } from "./verdict.js";

export interface ValidatorRules<Config = ConfigRules> {
  /** Variables that must have a value. They are checked before the template runs. */
  readonly requires?: string | readonly string[];
  /** The most tokens that the rendered text may have, with its tool calls and reasoning. */
  readonly maxTokens?: number;
  /** The environments that it applies in. Default: all. */
  readonly env?: string | readonly string[];
  /** It applies only when this returns true, or this validator passes. */
  readonly when?:
    | Validator
    | ((node: PromptNode, variables: PromptVariables) => boolean | PromiseLike<boolean>);
  /** Must return true for the result. */
  readonly condition?: (node: PromptNode, rendered: RenderedPrompt) => boolean | PromiseLike<boolean>;
  /** Rules for config keys, or one schema for the whole config. `validate()` checks them without rendering. */
  readonly config?: Config;
}

export type AnyRules = ValidatorRules<ConfigRules | StandardSchema>;

/** Rules that have been checked, in the form that each render needs. */
export interface Rules extends Omit<AnyRules, "requires" | "env"> {
  /** Each a path of keys. */
  readonly required: readonly (readonly string[])[];
  readonly envs: readonly string[] | undefined;
}

const RULES: Record<keyof ValidatorRules, Rule> = {
  requires: [/* @__PURE__ */ oneOrMore(isString), "a variable's name, or a list of them"],
  maxTokens: [(value) => typeof value === "number" && value >= 0, "a number from 0"],
  env: [/* @__PURE__ */ oneOrMore(isString), "an environment's name, or a list of them"],
  when: [/* @__PURE__ */ either(isFunction, isValidator), "a function or a validator"],
  condition: FUNCTION,
  config: [
    /* @__PURE__ */ either(
      isStandardSchema,
      /* @__PURE__ */ tableOf((rule) => rule instanceof Object || isTable(rule)),
    ),
    "an object of rules or schemas by key, or a zod or other Standard Schema",
  ],
};

export function readRules(given: AnyRules): Rules {
  // Copied, since the rules may be an instance of a class.
  checkOptions("a validator", { ...given }, RULES);
  const { requires = [], env, maxTokens, when, condition, config } = given;
  checkConfigRules(config ?? {});
  const required = [requires].flat().map((name) => name.split("."));
  const envs = env === undefined ? undefined : [env].flat().flatMap((one) => normalizeEnv(one).split(","));
  return { required, envs, maxTokens, when, condition, config };
}

function hasValue(prompt: Prompt | undefined, variables: Table, path: readonly string[]): boolean {
  const first = path[0] as string;
  let value = ownValue(variables, first);
  if (value === undefined) value = prompt?.template.lookup(first);
  for (let index = 1; index < path.length; index++) {
    const key = path[index] as string;
    value = value instanceof Map ? value.get(key) : (value as Table | undefined)?.[key];
  }
  return value !== undefined && value !== null;
}

/** Whether the rules ask only for variables, and these are there. */
export function holdsAtOnce(
  { required, when, maxTokens, condition, config }: Rules,
  prompt: Prompt,
  variables: Table,
): boolean {
  if (when || maxTokens !== undefined || condition || config) return false;
  for (const path of required)
    if (ownValue(variables, path[0] as string) === undefined || !hasValue(prompt, variables, path))
      return false;
  return true;
}

export function* judgeRules(rules: Rules, subject: Subject): Steps<NonNullable<Verdict>> {
  const { required, maxTokens, condition, config } = rules;
  const { node, variables, rendered } = subject;
  const failures: Failure[] = [];
  const fail = (validator: string, key: string | undefined, issue: string): void => {
    failures.push({ prompt: node.name, validator, key, issue });
  };
  for (const path of required) {
    if (!variables || hasValue(subject.prompt, variables, path)) continue;
    fail("requires", path.join("."), `the variable "${path.join(".")}" is required`);
  }
  if (config) {
    for (const [key, issue] of yield* configIssues(config, subject)) fail("config", key, issue);
  }
  if (!rendered) {
    return {
      failures,
      isOpen: maxTokens !== undefined || condition !== undefined || (!variables && required.length > 0),
    };
  }
  if (maxTokens !== undefined) {
    const tokenizer = subject.prompt?.environment.snapshot.tokenizer ?? estimateTokens;
    const tokens = yield* settled(tokenizer(countedText(rendered)), "The tokenizer");
    if (typeof tokens !== "number")
      fail("maxTokens", undefined, `the tokenizer gave ${kindOf(tokens)}, not a count`);
    else if (!(tokens <= maxTokens))
      fail("maxTokens", undefined, `the text has ${tokens} tokens, over the ${maxTokens} allowed`);
  }
  if (condition)
    failures.push(...(yield* attempt("condition", subject, () => condition(node, rendered), Boolean)));
  return { failures, isOpen: false };
}
