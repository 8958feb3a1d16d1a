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
import { canonicalJson, isTable, mapValues, type Table, withoutUndefined } from "../../shared/values.js";
import { StandIns } from "../review/stand-ins.js";

/** The prompts on a given day, with `***` for each secret that this machine lacks, or for all of them. */
class CaseEnvironment extends StandIns {
  readonly #dated = new WeakMap<Table, Table>();

  constructor(
    snapshot: LoadedSnapshot,
    env: string,
    readonly today: string,
    hasSecrets: boolean,
  ) {
    super(snapshot, env, hasSecrets ? "missing" : "all");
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

const environments = new WeakMap<LoadedSnapshot, Map<string, CaseEnvironment>>();

function environmentFor({ snapshot, env, today }: Target, hasSecrets: boolean): CaseEnvironment {
  return remember(
    remember(environments, snapshot, () => new Map()),
    `${env} ${today} ${hasSecrets}`,
    () => new CaseEnvironment(snapshot, env, today, hasSecrets),
  );
}

/** What to render. */
export interface Target {
  /** Has the hooks and validators. */
  readonly host: Host;
  readonly snapshot: LoadedSnapshot;
  readonly prompt: string;
  readonly env: string;
  readonly variant?: string | undefined;
  readonly today: string;
}

export function nodeOf(target: Target, hasSecrets = false): PromptNode {
  const { host, prompt, variant } = target;
  const environment = environmentFor(target, hasSecrets);
  const choice = variant === undefined ? undefined : { variant: normalizeSegment(variant) };
  return new PromptNode({ host, name: environment.require(prompt), environment, choice });
}

/** Masks the secrets that these prompts have, and those that they have read so far. */
export function targetMasker(target: Target): (text: string) => string {
  const [safe, real] = [environmentFor(target, false), environmentFor(target, true)];
  const [maskRead, maskKnown] = [
    masker([...safe.secretsRead, ...real.secretsRead]),
    maskerOf(real.secretValues),
  ];
  return (text) => maskKnown(maskRead(text));
}

/** The masker seeks a longer secret in pieces of at most this length. */
const LONGEST_PIECE = 220;

/** Cuts off the end of a text that is still coming, as far as it may be the start of a key or secret. */
export function settledPart(target: Target, text: string): string {
  const { secretsRead, secretValues } = environmentFor(target, true);
  const phrases = [...secretsRead, ...secretValues].filter((secret) => /[^!-~]/.test(secret));
  let end = text.length - Math.min(LONGEST_PIECE, Math.max(0, ...phrases.map(({ length }) => length)));
  while (/[!-~]/.test(text.charAt(end - 1))) end--;
  return text.slice(0, Math.max(0, end));
}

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
  parse(reply: string): unknown;
  /** The same with the secrets that this machine has, for the model. */
  real(): Promise<RenderedPrompt>;
}

export async function requestOf(target: Target, variables: Table): Promise<Request> {
  const environment = environmentFor(target, false);
  const render = (hasSecrets: boolean): Promise<RenderedPrompt> =>
    nodeOf(target, hasSecrets).renderAsync(structuredClone(variables));
  // A schema or a sum may refuse a stand-in. The real result must do then, with its secrets masked.
  let isMasked = false;
  const rendered = await render(false).catch((error: unknown) => {
    if (!environment.hasReplaced) throw error;
    isMasked = true;
    return render(true);
  });
  const shown = rendered.toJSON();
  const { text, messages } = isMasked ? shown : rendered;
  const { name, variant, jsonSchema } = rendered;
  const { config } = shown;
  const templates = reachedFrom(environment.prompt(name, variant).template);
  return {
    text,
    messages,
    config,
    variant,
    jsonSchema,
    dropped: shown.dropped ?? [],
    key: sha256(canonicalJson({ messages, config: withoutSecrets(config), schema: jsonSchema })).slice(0, 24),
    today: templates.some(({ template }) => readsName(template.compiled, "today")) ? target.today : undefined,
    parse: (reply) => parsedReply(rendered, reply),
    real: async () => (isMasked || !environment.hasReplaced ? rendered : render(true)),
  };
}

/** By the response schema, or else the one JSON value in the reply. */
function parsedReply(rendered: RenderedPrompt, reply: string): unknown {
  return rendered.responseSchema === undefined
    ? parseReply(reply, Schema.given({}, "Any JSON"))
    : rendered.parse(reply);
}
