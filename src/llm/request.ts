import type { JsonSchema } from "../runtime/schema/standard.js";
import type { RenderedData, RenderedPrompt } from "../runtime/types.js";
import { ConfigValueError } from "../shared/errors.js";
import { valueFor } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import type { Message } from "../shared/messages.js";
import { keyId } from "../shared/names.js";
import { BOOLEAN, checkOptions, isString, listOf, type OptionRules, type Rule } from "../shared/options.js";
import { nearest } from "../shared/suggest.js";
import { isTable, isThenable, kindOf } from "../shared/values.js";
import { createWarning, emitWarning } from "../shared/warnings.js";
import { Draft } from "./draft.js";
import { type FieldList, type Fields, indexFields } from "./fields.js";
import { type Api, messagesFor } from "./native.js";
import { secretKeys } from "./secret-keys.js";
import { building, SendError } from "./send-error.js";
import { type Dialect, rewriteSchema } from "./strict-schema.js";
import type { ToolRules } from "./tools.js";

/** What every request builder takes. Keys match in any spelling, and need not be in the config. */
export interface RequestOptions {
  /** Config keys to leave out, such as the app's own. `"response_schema"` leaves out the schema. */
  readonly omit?: readonly string[];
  /** Config keys to put in the request with no mapping, under the name given here. */
  readonly passThrough?: readonly string[];
  /** With `false`, the response schema is sent as written, not in the provider's strict form. Default: true. */
  readonly strict?: boolean;
}

const KEYS: Rule = [listOf(isString), 'a list of config keys, such as ["my_key"]'];
const OPTIONS: Record<keyof RequestOptions, Rule> = { omit: KEYS, passThrough: KEYS, strict: BOOLEAN };

/** What the builders read of a result, whatever its variables. */
export type Rendered<Reply = unknown> = Pick<
  RenderedPrompt<Reply>,
  "name" | "messages" | "config" | "responseSchema" | "jsonSchema" | "parse"
> & { toJSON(): RenderedData };

/** The response schema, ready to send. */
export interface ResponseFormat {
  readonly name: string;
  readonly schema: JsonSchema;
  readonly strict: boolean;
}

export interface Provider extends ToolRules {
  /** The exported function, for errors. */
  readonly builder: string;
  readonly api: Api;
  readonly fields: FieldList;
  /** The settings that the config must have. Default: `model`. */
  readonly required?: readonly string[];
  /** Whether a request has tools. Default: it has a list of them. */
  hasTools?(draft: Draft): boolean;
  /** The dotted prefix under which a key is passed through. */
  readonly settingsAt?: string;
  readonly ownOptions?: OptionRules;
}

function checkResult(rendered: Rendered, builder: string): void {
  // A spread copy has the data, but can no longer tell which of it is secret.
  if (Array.isArray(rendered?.messages) && typeof rendered.toJSON === "function") return;
  const given = isThenable(rendered) ? "a promise" : kindOf(rendered);
  throw new ConfigValueError(`${builder}() takes the result of a render, but was given ${given}.`, {
    remedy: "Pass what render(), await renderAsync() or mapText() returned, not a node or a copy.",
  });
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

/** The model decides which rules hold, so it is read before the arguments have been checked. */
export function modelIn(rendered: Rendered | undefined): unknown {
  return valueFor(rendered?.config ?? {}, "model");
}

const indexed = new WeakMap<FieldList, Fields>();

function mapConfig(rendered: Rendered, options: RequestOptions, provider: Provider): Draft {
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

function responseFormat(rendered: Rendered, dialect: Dialect, strict = true): ResponseFormat {
  const { jsonSchema } = rendered;
  if (!jsonSchema) {
    throw new SendError(
      "its response schema cannot be written as a JSON Schema",
      'Use zod 4 or a schema that follows Standard JSON Schema, or pass { omit: ["response_schema"] }.',
    );
  }
  const subject = {
    label: "its response schema",
    wayOut: 'pass { strict: false } to send it as written, or { omit: ["response_schema"] } to send none',
  };
  return {
    name: rendered.name.replace(/[^\w-]/g, "_").slice(-64),
    schema: strict ? rewriteSchema(jsonSchema, dialect, subject) : jsonSchema,
    strict,
  };
}

/** The steps that all builders share. `finish` adds the messages and the schema to the mapped config. */
export function buildRequest<Request>(
  provider: Provider,
  rendered: Rendered,
  options: RequestOptions,
  finish: (draft: Draft, messages: Message[], format: ResponseFormat | undefined) => void,
): Request {
  checkResult(rendered, provider.builder);
  checkOptions(`${provider.builder}()`, options, { ...OPTIONS, ...provider.ownOptions });
  return building(provider.builder, rendered.name, () => {
    const messages = messagesFor(provider.api, rendered.messages);
    if (messages.length === 0)
      throw new SendError("it rendered no message", "Check the conditions in its template.");
    const draft = mapConfig(rendered, options, provider);
    const hasSchema = rendered.responseSchema && !options.omit?.map(keyId).includes("responseschema");
    const format = hasSchema ? responseFormat(rendered, provider.dialect, options.strict) : undefined;
    const missing = (provider.required ?? ["model"]).find((key) => draft.get(key) === undefined);
    if (missing) {
      const remedy = `Set it in the prompt or in a defaults table, or with node.with({ ${missing}: … }).`;
      throw new SendError(`its config has no "${missing}"`, remedy);
    }
    finish(draft, messages, format);
    return draft.body as Request;
  });
}
