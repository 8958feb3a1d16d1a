import { ConfigValueError } from "../shared/errors.js";
import { sha256 } from "../shared/hash.js";
import { type ContentPart, type Message, ROLES, textOfMessages } from "../shared/messages.js";
import { frozenCopy, isTable, kindOf } from "../shared/values.js";
import { copyVariables } from "./copy-variables.js";
import type { Prompt } from "./prompt.js";
import type { JsonSchema, SchemaDefinition } from "./schema/standard.js";
import { maskDeep } from "./secrets.js";
import type { DroppedPart, Output, Variables } from "./template/contract.js";
import type {
  PromptConfig,
  PromptMeta,
  PromptNode,
  RenderedData,
  RenderedPrompt as Result,
} from "./types.js";

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

export interface Renderer {
  readonly prompt: Prompt;
  /** The node in the same environment, with the newest version. */
  newest(): PromptNode;
}

/** The render that a result came from. */
interface Origin {
  readonly renderer: Renderer;
  /** The caller's own variables. */
  readonly own: Variables;
  readonly variables: Variables;
  /** What the template read from `secrets`. */
  readonly secretsRead: readonly string[];
}

const NOTHING: readonly DroppedPart[] = Object.freeze([]);

function outputOf(messages: readonly Message[]): Output {
  return { text: textOfMessages(messages), messages: frozenCopy(messages) as Message[] };
}

function isMessage(value: unknown): value is Message {
  return (
    isTable(value) &&
    ROLES.includes(value.role) &&
    (typeof value.content === "string" || Array.isArray(value.content))
  );
}

export class RenderedPrompt implements Result {
  readonly text: string;
  readonly messages: readonly Message[];
  readonly config: PromptConfig;
  readonly hash: string;
  readonly fingerprint: string;
  readonly name: string;
  readonly env: string;
  readonly variant: string | undefined;
  readonly meta: PromptMeta;
  readonly responseSchema: SchemaDefinition | undefined;
  readonly jsonSchema: JsonSchema | undefined;
  declare readonly revision: string;
  readonly #origin: Origin;

  /** An own property, so that a spread has it, and a getter, so that a first render does not pay for the hash. */
  static readonly #revision: PropertyDescriptor = {
    enumerable: true,
    get(this: RenderedPrompt) {
      return this.#origin.renderer.prompt.revision;
    },
  };

  constructor(
    origin: Origin,
    { text, messages, dropped }: Output,
    settings: Pick<RenderedData, "config" | "meta"> = origin.renderer.prompt,
  ) {
    const { prompt } = origin.renderer;
    const schema = prompt.responseSchema;
    this.#origin = origin;
    this.text = text;
    this.messages = messages ?? Object.freeze([Object.freeze({ role: "user" as const, content: text })]);
    this.config = settings.config;
    this.hash = sha256(text);
    this.fingerprint = prompt.fingerprint;
    this.name = prompt.name;
    this.env = prompt.environment.env;
    this.variant = prompt.resolved.variant;
    this.meta = settings.meta;
    this.responseSchema = schema?.definition;
    this.jsonSchema = schema?.jsonSchema;
    // Defining a getter costs a fifth of a small render.
    const revision = prompt.knownRevision();
    if (revision === undefined) Object.defineProperty(this, "revision", RenderedPrompt.#revision);
    else this.revision = revision;
    if (dropped?.length) Object.defineProperty(this, "dropped", { value: dropped, enumerable: true });
    Object.freeze(this);
  }

  /** What an after hook returned, as a result whose text, messages and hash agree. */
  static replacing(before: RenderedPrompt, returned: unknown, hook: string): RenderedPrompt {
    if (returned instanceof RenderedPrompt) return returned;
    const refusal = (problem: string): ConfigValueError =>
      new ConfigValueError(`The afterRender hook ${hook} ${problem}.`, {
        remedy: "Return rendered.mapText(…), { ...rendered, messages }, or nothing.",
      });
    if (!isTable(returned) || typeof returned.text !== "string")
      throw refusal(`returned ${kindOf(returned)}, not a result`);
    const { text, messages = before.messages, config = before.config, meta = before.meta } = returned;
    if (!Array.isArray(messages) || !messages.every(isMessage))
      throw refusal("returned something else as messages");
    if (!isTable(config) || !isTable(meta)) throw refusal("returned a config or meta that is no table");
    const fixed = ["name", "env", "variant", "fingerprint", "responseSchema", "jsonSchema"] as const;
    const changed = fixed.find((key) => key in returned && returned[key] !== before[key]);
    if (changed) throw refusal(`changed "${changed}", which only the prompt can set`);

    let output = outputOf(messages);
    if (text !== before.text && text !== output.text) {
      const [only, ...others] = messages;
      if (messages !== before.messages) throw refusal("changed both text and messages, and they disagree");
      if (typeof only?.content !== "string" || others.length > 0) {
        throw refusal("gave a new text to several messages or parts, which would keep the old: use mapText");
      }
      output = outputOf([{ ...only, content: text }]);
    }
    const kept = (now: object, earlier: object): PromptConfig =>
      now === earlier ? now : (frozenCopy(now) as PromptConfig);
    return new RenderedPrompt(
      before.#origin,
      { ...output, dropped: before.dropped },
      {
        config: kept(config, before.config),
        meta: kept(meta, before.meta),
      },
    );
  }

  /** A result that has dropped something has its own list, which spreads and logs show. */
  get dropped(): readonly DroppedPart[] {
    return NOTHING;
  }

  get variables(): Variables {
    return Object.freeze({ ...this.#origin.variables });
  }

  rerender(changes?: object): Result {
    const { renderer, own } = this.#origin;
    return renderer.newest().render({ ...own, ...copyVariables(changes) });
  }

  async rerenderAsync(changes?: object): Promise<Result> {
    const { renderer, own } = this.#origin;
    return renderer.newest().renderAsync({ ...own, ...copyVariables(changes) });
  }

  mapText(change: (text: string, message: Message) => string): RenderedPrompt {
    const changed = (text: string, message: Message): string => {
      const result: unknown = change(text, message);
      if (typeof result === "string") return result;
      throw new ConfigValueError(`The function given to mapText returned ${kindOf(result)}.`, {
        remedy: "Return the new text, synchronously.",
      });
    };
    const messages = this.messages.map((message): Message => {
      const { content } = message;
      const part = (one: ContentPart): ContentPart =>
        one.type === "text" ? { ...one, text: changed(one.text, message) } : one;
      return {
        ...message,
        content: typeof content === "string" ? changed(content, message) : content.map(part),
      };
    });
    return new RenderedPrompt(this.#origin, { ...outputOf(messages), dropped: this.dropped }, this);
  }

  parse(reply: unknown): unknown {
    const { responseSchema, environment } = this.#origin.renderer.prompt;
    if (responseSchema) return environment.snapshot.schemas.parseReply(reply, responseSchema);
    throw new ConfigValueError(`"${this.name}" has no response schema to parse a reply with.`, {
      remedy: 'Set "response_schema" for it, or use node.withSchema(…).',
    });
  }

  toString(): string {
    return this.text;
  }

  toJSON(): ReturnType<Result["toJSON"]> {
    const { renderer, secretsRead } = this.#origin;
    const { prompt } = renderer;
    const { masker, maskLike } = prompt.environment.snapshot.support.masking;
    const mask = masker([...prompt.environment.secretValues, ...secretsRead]);
    const config = maskLike(this.config, prompt.config, prompt.maskedConfig(), mask) as PromptConfig;
    const messages = this.messages.map((message) => {
      const { content } = message;
      const part = (one: ContentPart): ContentPart =>
        ({ ...maskDeep(one, mask), type: one.type }) as ContentPart;
      return {
        ...maskDeep(message, mask),
        role: message.role,
        content: typeof content === "string" ? mask(content) : content.map(part),
      };
    });
    const dropped = this.dropped.map((part) => (part.name ? { ...part, name: mask(part.name) } : part));
    // A library's schema object is no data, and may not serialise.
    return {
      ...this,
      text: mask(this.text),
      messages,
      config,
      ...(dropped.length > 0 && { dropped }),
      responseSchema: this.jsonSchema,
    };
  }

  [INSPECT](depth: number, options: object, inspect: (value: unknown, options: object) => string): string {
    return `RenderedPrompt ${inspect(this.toJSON(), { ...options, depth })}`;
  }
}
