import { keyId } from "../shared/names.js";
import { BOOLEAN, isText, oneOrMore, type Rule, TEXT } from "../shared/options.js";
import { isTable, kindOf } from "../shared/values.js";
import { SendError } from "./send-error.js";
import { convertToolChoice, convertTools, type ToolRules } from "./tools.js";

/** Checks a config value, and gives it in the provider's form. Undefined sends nothing. */
type Convert = (value: unknown, key: string, rules: ToolRules) => unknown;

/** Config keys that get a dotted path, and perhaps a conversion. */
export type Moved = Readonly<Record<string, string | readonly [path: string, convert: Convert]>>;

/** A provider's config keys. A string lists, with spaces between, those that keep their name. */
export type FieldList = readonly (string | Moved)[];

/** Where each config key goes in a request, by `keyId`. `name` is how suggestions spell it, and `path` is dotted. */
export type Fields = ReadonlyMap<string, { name: string; path: string; convert: Convert }>;

const asIs: Convert = (value: unknown): unknown => value;

/* @__NO_SIDE_EFFECTS__ */
function expecting([fits, expected]: Rule): Convert {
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
export const boolean: Convert = expecting(BOOLEAN);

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
  ["stop stop_sequences", (...given): unknown => [texts(...given)].flat()],
  ["reasoning_effort effort thinking_level", text],
  ["response_format", expecting([isTable, 'a table, such as { type: "json_object" }'])],
  ["tools", convertTools],
  ["tool_choice", convertToolChoice],
];

/** A common setting is checked, and known by all its names. */
export function indexFields(list: FieldList): Fields {
  const targetsOf = (group: string | Moved): [string, Moved[string]][] =>
    typeof group === "string" ? group.split(/\s+/).map((name) => [name, name]) : Object.entries(group);
  const entries = list.flatMap(targetsOf).flatMap(([written, target]) => {
    const [path, finish] = typeof target === "string" ? [target, asIs] : target;
    const common = COMMON.find(([all]) => all.split(" ").map(keyId).includes(keyId(written)));
    const [names, check] = common ?? [written, asIs];
    const convert: Convert = (value, key, rules) => finish(check(value, key, rules), key, rules);
    return names.split(" ").map((name) => [keyId(name), { name, path, convert }] as const);
  });
  return new Map(entries);
}
