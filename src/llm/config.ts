// How a prompt's config becomes the fields of a request.
import { remember } from "../shared/memo.js";
import { keyId } from "../shared/names.js";
import { BOOLEAN, isText, oneOrMore, type Rule, TEXT } from "../shared/options.js";
import { nearest } from "../shared/suggest.js";
import { isTable, kindOf } from "../shared/values.js";
import { createWarning, emitWarning } from "../shared/warnings.js";
import { Draft } from "./draft.js";
import type { Provider, Rendered, RequestOptions } from "./request.js";
import { secretKeys } from "./secret-keys.js";
import { SendError } from "./send-error.js";
import { convertToolChoice, convertTools, type ToolRules } from "./tools.js";

/** Checks a config value, and gives it in the provider's form. Undefined sends nothing. */
type Convert = (value: unknown, key: string, rules: ToolRules) => unknown;

/** Config keys that get a dotted path, and perhaps a conversion. */
export type Moved = Readonly<Record<string, string | readonly [path: string, convert: Convert]>>;

/** A provider's config keys. A string lists, with spaces between, those that keep their name. */
export type FieldList = readonly (string | Moved)[];

/** Where each config key goes in a request, by `keyId`. `name` is how suggestions spell it, and `path` is dotted. */
type Fields = ReadonlyMap<string, { name: string; path: string; convert: Convert }>;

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
function indexFields(list: FieldList): Fields {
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

function unmapped(key: string, fields: Fields): SendError {
  const problem = `it has no place for the config key "${key}"`;
  const omit = `{ omit: [${JSON.stringify(key)}] }`;
  if (keyId(key) === "stream") {
    const remedy = `Streaming changes what the SDK returns, so ask for it in the call, and pass ${omit}.`;
    return new SendError(problem, remedy, key);
  }
  const names = [...fields.values()].map(({ name }) => name);
  const [near] = nearest(key, names);
  const remedy = `Pass ${omit} to leave it out, or name it in passThrough to send it as it is.`;
  return new SendError(problem, near ? `Did you mean "${near}"? ${remedy}` : remedy, key);
}

const warned = new Set<string>();

/**
 * Shared defaults give tool settings to prompts with no tools too, which providers refuse. Yet the application may
 * add tools to the request, so a setting that would then matter never goes in silence.
 */
function isKeptWithoutTools(key: string, value: unknown, provider: Provider, prompt: string): boolean {
  const { api, builder } = provider;
  const remedy = `If your code adds the tools, add "${key}" there too, or name it in passThrough.`;
  const mode = isTable(value) ? (value.mode ?? value.type) : value;
  if (mode === "auto" || mode === true) return false;
  if (mode !== "none" && mode !== false) {
    if (!api.startsWith("openai")) return true;
    throw new SendError(
      `the config key "${key}" asks for a tool call, but it has no tools`,
      `Give it tools, or set the key to null for this prompt. ${remedy}`,
    );
  }
  const problem = `${builder}() leaves "${key}" out of requests that have no tools, such as that for "${prompt}".`;
  if (!warned.has(builder + key)) emitWarning(createWarning("PROMPT_NO_TOOLS", problem, { remedy }));
  warned.add(builder + key);
  return false;
}

const indexed = new WeakMap<FieldList, Fields>();

/** A request with the config in it. */
export function mapConfig(rendered: Rendered, options: RequestOptions, provider: Provider): Draft {
  const draft = new Draft();
  const fields = remember(indexed, provider.fields, indexFields);
  const omitted = options.omit?.map(keyId) ?? [];
  const isAboutTools = (key: string): boolean => ["toolchoice", "paralleltoolcalls"].includes(keyId(key));
  // Those keys come last, when the tools are known.
  const entries = Object.entries(rendered.config).sort(([a], [b]) => +isAboutTools(a) - +isAboutTools(b));
  for (const [key, value] of entries) {
    const id = keyId(key);
    if (value === null || value === undefined || omitted.includes(id)) continue;
    const source = `the config key "${key}"`;
    if (secretKeys(rendered).has(key)) {
      throw new SendError(
        `${source} holds a secret, which never goes in a request`,
        `Pass { omit: [${JSON.stringify(key)}] }. If it is meant for the provider, add it in your own code.`,
      );
    }
    const passed = options.passThrough?.find((name) => keyId(name) === id);
    const field = fields.get(id);
    if (passed !== undefined) draft.put(`${provider.settingsAt ?? ""}${passed}`, value, source);
    else if (!field) throw unmapped(key, fields);
    else {
      const converted = field.convert(value, key, provider);
      const isIdle = isAboutTools(key) && !(provider.hasTools?.(draft) ?? draft.get("tools"));
      if (!isIdle || isKeptWithoutTools(key, value, provider, rendered.name))
        draft.put(field.path, converted, source);
    }
  }
  return draft;
}
