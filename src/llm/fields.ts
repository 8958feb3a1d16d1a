import { keyId } from "../shared/names.js";
import { BOOLEAN, isText, oneOrMore, type Rule, TEXT } from "../shared/options.js";
import { isTable, kindOf } from "../shared/values.js";
import { SendError } from "./send-error.js";
import type { Dialect } from "./strict-schema.js";

/** Checks a config value, and gives it in the provider's form. Undefined sends nothing. */
export type Convert = (value: unknown, key: string, dialect: Dialect) => unknown;

/** Where a config key goes in a request. */
export interface Field {
  /** The key as suggestions spell it. */
  readonly name: string;
  /** Dotted. */
  readonly path: string;
  readonly convert: Convert;
}

/** By `keyId`. */
export type Fields = ReadonlyMap<string, Field>;

const asIs: Convert = (value: unknown): unknown => value;

type Check = (value: unknown, key: string) => unknown;

function expecting([fits, expected]: Rule): Check {
  return (value: unknown, key: string): unknown => {
    if (fits(value)) return value;
    throw new SendError(
      `the config key "${key}" must be ${expected}, but is ${kindOf(value)}`,
      "inspect() shows which file or variable set it.",
    );
  };
}

const text = expecting(TEXT);
const number = expecting([Number.isFinite, "a finite number"]);
const whole = expecting([Number.isInteger, "a whole number"]);
const texts = expecting([oneOrMore(isText), "text or a list of texts"]);
export const boolean: Check = expecting(BOOLEAN);

/** The settings that several providers have, each under all the names that they give it. */
const COMMON: readonly (readonly [names: string, convert: Convert])[] = [
  ["model", text],
  ["max_tokens max_output_tokens max_completion_tokens", whole],
  ["temperature", number],
  ["top_p", number],
  ["top_k", number],
  ["presence_penalty", number],
  ["frequency_penalty", number],
  ["seed", whole],
  ["n candidate_count", whole],
  ["stop stop_sequences", (value: unknown, key: string): unknown => [texts(value, key)].flat()],
  ["reasoning_effort effort thinking_level", text],
  ["response_format", expecting([isTable, 'a table, such as { type: "json_object" }'])],
];

/**
 * A provider's fields. `own` lists, with spaces between, those that keep their name. `moved` gives the
 * others a path, and perhaps a conversion. A common setting is checked, and known by all its names.
 */
/* @__NO_SIDE_EFFECTS__ */
export function fieldsOf(
  own: string,
  moved: Readonly<Record<string, string | readonly [path: string, convert: Convert]>>,
): Fields {
  const kept = own.split(/\s+/).map((name) => [name, name] as const);
  const fields = new Map<string, Field>();
  for (const [written, target] of [...kept, ...Object.entries(moved)]) {
    const [path, finish] = typeof target === "string" ? [target, asIs] : target;
    const [names, check] = COMMON.find(([all]) => all.split(" ").map(keyId).includes(keyId(written))) ?? [
      written,
      asIs,
    ];
    const convert = (value: unknown, key: string, dialect: Dialect): unknown =>
      finish(check(value, key, dialect), key, dialect);
    for (const name of names.split(" ")) fields.set(keyId(name), { name, path, convert });
  }
  return fields;
}
