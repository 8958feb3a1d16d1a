import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { Host } from "../../runtime/host.js";
import { PromptNode } from "../../runtime/node.js";
import { reachedFrom } from "../../runtime/reach.js";
import type { RenderedPrompt } from "../../runtime/rendered.js";
import { parseReply } from "../../runtime/schema/parse-reply.js";
import { Schema } from "../../runtime/schema/schema.js";
import { MASK, masker, maskerOf } from "../../runtime/secrets.js";
import { readsName } from "../../runtime/template/variables.js";
import { sha256 } from "../../shared/hash.js";
import { remember } from "../../shared/memo.js";
import { normalizeSegment } from "../../shared/names.js";
import { todayIn } from "../../shared/time-zone.js";
import { canonicalJson, isTable, mapValues, type Table, withoutUndefined } from "../../shared/values.js";
import { StandIns } from "../review/stand-ins.js";

/** The masker seeks a longer secret in pieces of at most this length. */
const LONGEST_PIECE = 220;

/** Stand-ins, on a given day. */
class DatedStandIns extends StandIns {
  readonly #dated = new WeakMap<Table, Table>();

  constructor(
    readonly today: string,
    ...rest: ConstructorParameters<typeof StandIns>
  ) {
    super(...rest);
  }

  override sharedVariables(namespace: string): Table {
    const shared = super.sharedVariables(namespace);
    return remember(this.#dated, shared, () =>
      Object.create(Object.prototype, {
        today: { value: this.today },
        ...Object.getOwnPropertyDescriptors(shared),
      }),
    );
  }
}

const environments = new WeakMap<LoadedSnapshot, Map<string, [StandIns, StandIns]>>();

/** A machine without the secrets files lacks these keys altogether. */
function withoutSecrets(config: Table): Table {
  return withoutUndefined(
    mapValues(config, (value) => {
      if (!isTable(value) || Object.keys(value).length === 0)
        return [value].flat().includes(MASK) ? undefined : value;
      const rest = withoutSecrets(value);
      return Object.keys(rest).length > 0 ? rest : undefined;
    }),
  );
}

/** A render that is the same on every machine, since it has `***` in place of each secret. */
export interface Request
  extends Pick<RenderedPrompt, "text" | "messages" | "config" | "variant" | "jsonSchema" | "dropped"> {
  /** The hash of all that a model would be sent. Recorded replies are found by it, so it must never change. */
  readonly key: string;
  /** Present if the prompt reads it. */
  readonly today: string | undefined;
  /** By the response schema, or else the one JSON value in the reply. */
  parse(reply: string): unknown;
  /** The same with the secrets that this machine has, for the model. */
  real(): Promise<RenderedPrompt>;
}

/** Renders cases in one environment and on one day. `host` has the hooks and validators. */
export class Renderer {
  /** With `***` for all secrets. */
  readonly #safe: StandIns;
  /** With `***` only for those that this machine lacks. */
  readonly #real: StandIns;

  constructor(
    readonly host: Host,
    readonly snapshot: LoadedSnapshot,
    readonly env: string,
    readonly today: string = todayIn(snapshot.timeZone),
  ) {
    const known = remember(environments, snapshot, () => new Map());
    [this.#safe, this.#real] = remember(known, `${env} ${today}`, () => [
      new DatedStandIns(today, snapshot, env, "all"),
      new DatedStandIns(today, snapshot, env, "missing"),
    ]);
  }

  node(prompt: string, variant?: string, environment = this.#safe): PromptNode {
    const choice = variant === undefined ? undefined : { variant: normalizeSegment(variant) };
    return new PromptNode({ host: this.host, name: environment.require(prompt), environment, choice });
  }

  async request(prompt: string, asked: string | undefined, variables: Table): Promise<Request> {
    const render = (environment: StandIns): Promise<RenderedPrompt> =>
      this.node(prompt, asked, environment).renderAsync(structuredClone(variables));
    const safe = await render(this.#safe).catch((error: unknown): undefined => {
      if (!this.#safe.hasReplaced) throw error;
    });
    // A schema or a sum may refuse a stand-in. The real result must do then, with its secrets masked.
    const rendered = safe ?? (await render(this.#real));
    const masked = rendered.toJSON();
    const { text, messages } = safe ?? masked;
    const { config, dropped = [] } = masked;
    const { name, variant, jsonSchema } = rendered;
    const identity = canonicalJson({ messages, config: withoutSecrets(config), schema: jsonSchema });
    const templates = reachedFrom(this.#safe.prompt(name, variant).template);
    return {
      text,
      messages,
      config,
      variant,
      jsonSchema,
      dropped,
      key: sha256(identity).slice(0, 24),
      today: templates.some(({ template }) => readsName(template.compiled, "today")) ? this.today : undefined,
      parse: (reply) =>
        rendered.responseSchema === undefined
          ? parseReply(reply, Schema.given({}, "Any JSON"))
          : rendered.parse(reply),
      real: async () => (safe && this.#safe.hasReplaced ? render(this.#real) : rendered),
    };
  }

  /** Masks the secrets that these prompts have, and those that they have read so far. */
  masker(): (text: string) => string {
    const maskRead = masker([...this.#safe.secretsRead, ...this.#real.secretsRead]);
    const maskKnown = maskerOf(this.#real.secretValues);
    return (text) => maskKnown(maskRead(text));
  }

  /** Cuts off the end of a text that is still coming, as far as it may be the start of a key or secret. */
  settledPart(text: string): string {
    const { secretsRead, secretValues } = this.#real;
    const phrases = [...secretsRead, ...secretValues].filter((secret) => /[^!-~]/.test(secret));
    let end = text.length - Math.min(LONGEST_PIECE, Math.max(0, ...phrases.map(({ length }) => length)));
    while (/[!-~]/.test(text.charAt(end - 1))) end--;
    return text.slice(0, Math.max(0, end));
  }
}
