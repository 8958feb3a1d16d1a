import { messageOf } from "../../shared/errors.js";
import { frozenCopy, isTable, isThenable, leavesOf, ownValue, type Table } from "../../shared/values.js";
import { keyIn, valueAtKey } from "../config.js";
import type { Prompt } from "../prompt.js";
import { unlessBroken } from "../reach.js";
import type { ConfigRule } from "./config-rules.js";

/** Throws where the result would be no value. `Number("")` and `Boolean("false")` are not what anybody means. */
function castValue(cast: NonNullable<ConfigRule["cast"]>, value: unknown): unknown {
  const text = typeof value === "string" ? value.trim() : undefined;
  if (cast === Number && text === "") throw new Error("it is empty");
  if (cast === Boolean && text !== undefined) {
    if (!/^(?:true|yes|on|1|false|no|off|0)$/i.test(text)) throw new Error("it is neither true nor false");
    return /^(?:true|yes|on|1)$/i.test(text);
  }
  const result = cast(value);
  if (result === undefined || Number.isNaN(result)) throw new Error(`that gives ${result}`);
  return result;
}

/** The keys that a dotted one stands for, as the config spells them. */
function pathIn(config: Table, key: string): string[] {
  const [first = "", ...rest] = Object.hasOwn(config, key) ? [key] : key.split(".");
  return [keyIn(config, first, true), ...rest];
}

function withValue(table: Table, [key = "", ...rest]: readonly string[], value: unknown): Table {
  const inner = ownValue(table, key) ?? {};
  if (rest.length > 0 && !isTable(inner)) throw new Error(`"${key}" is no table`);
  return { ...table, [key]: rest.length > 0 ? withValue(inner as Table, rest, value) : value };
}

/** What a rule makes of a key's value, or of its absence. */
function valueBy({ default: fallback, cast }: ConfigRule, value: unknown, config: () => Table): unknown {
  const given = value ?? (typeof fallback === "function" ? fallback(config()) : fallback);
  const result = cast && given !== undefined && given !== null ? castValue(cast, given) : given;
  if (!isThenable(result)) return frozenCopy(result);
  result.then(undefined, () => undefined);
  throw new Error("it gave a promise, and must be synchronous");
}

/** The prompt with one key's `default` and `cast` applied. A failure leaves the value, and is kept for the rule to tell. */
export function applyRule(prompt: Prompt, key: string, rule: ConfigRule): Prompt {
  const { config, ruled = [] } = prompt.resolved;
  const stored = valueAtKey(config, key);
  const current = prompt.revealed({ stored }).stored;
  const by = current === undefined ? "default" : "cast";
  const path = pathIn(config, key);
  // The validator may be of another entry, whose `Secret` is another class.
  const { conceal, maskerOf } = prompt.environment.snapshot.support.masking;
  // A function may have made the default from a secret in the config.
  const showsSecret = (leaf: unknown): boolean =>
    typeof rule.default === "function" &&
    maskerOf(prompt.environment.secretValues)(String(leaf)) !== String(leaf);

  // Fingerprints are of the config without secret files, so the rule is applied to that too.
  let { publicConfig } = prompt.resolved;
  if (publicConfig) {
    const shown = prompt.derived({ config: publicConfig, publicConfig: undefined });
    const { resolved } = unlessBroken(() => applyRule(shown, key, rule)) ?? shown;
    publicConfig = resolved.publicConfig ?? resolved.config;
  }
  if (current === null || rule[by] === undefined) return prompt.derived({ publicConfig });
  const wasSecret = leavesOf(stored).some((leaf) => prompt.isSecret(leaf));
  try {
    const value = valueBy(rule, current, () => prompt.config);
    if (value === undefined) return prompt;
    const isSecret = wasSecret || leavesOf(value).some(showsSecret);
    return prompt.derived({
      config: withValue(config, path, isSecret ? frozenCopy(value, conceal) : value),
      publicConfig: publicConfig ?? (isSecret ? config : undefined),
      ruled: [...ruled, { key, path, rule, by }],
    });
  } catch (error) {
    const problem = by === "default" ? "cannot take its default" : "cannot be cast";
    const failure = wasSecret ? problem : `${problem}: ${messageOf(error)}`;
    return prompt.derived({
      publicConfig,
      ruled: [...ruled, { key, path, rule, by, failure, left: stored }],
    });
  }
}
