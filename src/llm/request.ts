import type { JsonSchema } from "../runtime/schema/standard.js";
import type { RenderedData, RenderedPrompt } from "../runtime/types.js";
import { ConfigValueError } from "../shared/errors.js";
import { valueFor } from "../shared/keys.js";
import type { Message } from "../shared/messages.js";
import { keyId } from "../shared/names.js";
import { BOOLEAN, checkOptions, isString, listOf, type OptionRules, type Rule } from "../shared/options.js";
import { isThenable, kindOf } from "../shared/values.js";
import { type FieldList, mapConfig } from "./config.js";
import type { Draft } from "./draft.js";
import { type Api, messagesFor } from "./native.js";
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

/** The model decides which rules hold, so it is read before the arguments have been checked. */
export function modelIn(rendered: Rendered | undefined): unknown {
  return valueFor(rendered?.config ?? {}, "model");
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
