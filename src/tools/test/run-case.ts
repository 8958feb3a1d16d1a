import { countedText } from "../../runtime/counted-text.js";
import { estimateTokens } from "../../runtime/estimate-tokens.js";
import type { Host } from "../../runtime/host.js";
import { maskDeep } from "../../runtime/secrets.js";
import {
  ConfigValueError,
  diagnosticOf,
  type Location,
  messageOf,
  PromptError,
  ResponseError,
} from "../../shared/errors.js";
import { asList, asTable } from "../../shared/json-schema.js";
import { once, remember } from "../../shared/memo.js";
import type { Message } from "../../shared/messages.js";
import { normalizeEnv } from "../../shared/names.js";
import { ANYTHING, checkOptions } from "../../shared/options.js";
import { todayIn } from "../../shared/time-zone.js";
import type { Table } from "../../shared/values.js";
import { type Assertion, type Case, repliesPathOf, type Suite } from "./cases.js";
import { Expression, REPLY_NAMES } from "./expression.js";
import { checkFields, type Shapes, shapesOf } from "./fields.js";
import { judgeNamed, verdictOf } from "./judge.js";
import type { CallOptions, Model } from "./model.js";
import { maskerFor, nodeOf, type Request, requestOf, settledPart, type Target } from "./render.js";
import { type Recorded, Replies, type Reply, requestId, type Slot } from "./replies.js";

export interface RunOptions extends CallOptions {
  /** Over the case's own. */
  readonly env?: string | undefined;
  readonly variant?: string | undefined;
  /** Counted from 1. Each sample has its own recorded reply. */
  readonly sample?: number | undefined;
  /** Without one, only recorded replies are used. With one, it is asked afresh and nothing is stored, unless `record` is on. */
  readonly model?: Model | undefined;
  /** Asks the model only for what is not recorded, and stores each reply as it comes. */
  readonly record?: boolean | undefined;
  /** The calls of a whole run, by `requestId`. Cases that make the same request share one. */
  readonly calls?: Map<string, Promise<Reply>> | undefined;
  /** Replies by `requestId` that are used before the recorded ones. Each new one is added. */
  readonly latest?: Map<string, Recorded> | undefined;
  /** Gets a reply though no assertion reads it. */
  readonly wantsReply?: boolean | undefined;
}

/** Why something could not be judged. */
export interface Problem {
  readonly code: string;
  readonly message: string;
  readonly remedy?: string | undefined;
  readonly at?: Location | undefined;
}

/** `at` is its place unless it has its own. Its secrets are not masked yet. */
export function problemOf(error: unknown, at?: Location): Problem {
  if (!(error instanceof PromptError)) return { code: "ERR_PROMPT", message: messageOf(error), at };
  const { code, problem, remedy, at: own = at } = diagnosticOf(error);
  return { code, message: problem, remedy, at: own };
}

export interface AssertionResult {
  /** The expression, or `judge: NAME`. */
  readonly text: string;
  readonly at: Location;
  /** It is skipped when the case has a `problem` that leaves nothing to judge. */
  readonly status: "passed" | "failed" | "error" | "skipped";
  /** What the parts of a failed expression were, or a judge's `reason`. */
  readonly values?: Table;
  readonly problem?: Problem;
}

/** Plain data, with secrets masked. */
export interface CaseResult extends Pick<Case, "prompt" | "name" | "at"> {
  readonly env: string;
  readonly variant: string | undefined;
  readonly sample: number;
  readonly passed: boolean;
  /** The case did not render, or got no reply. */
  readonly problem?: Problem | undefined;
  readonly assertions: readonly AssertionResult[];
  readonly rendered?:
    | { text: string; messages: readonly Message[]; config: Table; tokens: number }
    | undefined;
  readonly reply?: Recorded | undefined;
  /** The replies that it used, the judges' too. */
  readonly replies: readonly Recorded[];
  /** How many of them the model was asked for. */
  readonly calls: number;
}

const MESSAGE_SHAPES = [
  ["role", "content", "name", "toolCalls", "toolCallId"],
  ["type", "text", "url", "mimeType", "cache"],
  ["id", "name", "arguments"],
];

function shapesFor({ jsonSchema, config }: Request): Shapes {
  const tools = asList(config.tools).map((tool) => asTable(asTable(tool).function ?? tool));
  return {
    messages: MESSAGE_SHAPES,
    dropped: [["kind", "priority", "tokens", "file", "line", "name", "messages"]],
    parsed: shapesOf(jsonSchema),
    tool_calls: [
      ["name", "arguments"],
      ...tools.flatMap((tool) => shapesOf(tool.parameters ?? tool.input_schema)),
    ],
  };
}

/** There is no reply to judge. It is told once for the case, not for each assertion. */
class NoReply extends Error {}

function missingReply({ judge }: Slot, stale: Recorded | undefined, model: string | undefined): PromptError {
  const whose = judge === undefined ? "reply" : `reply of the judge "${judge}"`;
  const why =
    stale?.model && model && stale.model !== model
      ? `it came from ${stale.model}, and the model is now ${model}`
      : "the text or a setting has changed";
  return new PromptError(stale ? `The recorded ${whose} is stale: ${why}.` : `No ${whose} is recorded.`, {
    remedy: "Run promptconf test --record, with --provider or --complete.",
  });
}

class CaseRun {
  readonly target: Target;
  readonly #store: Replies;
  readonly #slot: Slot;
  readonly #used: Recorded[] = [];
  readonly #judges = new Map<string, number>();
  #calls = 0;

  constructor(
    host: Host,
    readonly suite: Suite,
    readonly subject: Case,
    readonly options: RunOptions,
  ) {
    const { snapshot, disk } = suite;
    const { env = subject.env ?? host.env, variant = subject.variant, sample = 1 } = options;
    const { prompt } = subject;
    this.target = {
      host,
      snapshot,
      prompt,
      env: normalizeEnv(env),
      variant,
      today: todayIn(snapshot.timeZone),
    };
    this.#store = new Replies(disk, repliesPathOf(subject.path));
    this.#slot = { case: subject.name, env: this.target.env, sample: sample > 1 ? sample : undefined };
  }

  get #replays(): boolean {
    return !this.options.model || this.options.record === true;
  }

  #idOf({ key }: Request): string {
    return requestId(this.subject.path, key, this.#slot.sample);
  }

  /** A prompt that prints the date is replayed on the day of its recording, which would otherwise last one day. */
  async #render(target: Target, variables: Table, slotOf: (request: Request) => Slot): Promise<Request> {
    const request = await requestOf(target, variables);
    const today = request.today && this.#replays ? this.#store.in(slotOf(request))?.today : undefined;
    if (today === undefined || today === target.today || this.options.latest?.has(this.#idOf(request)))
      return request;
    const earlier = await requestOf({ ...target, today }, variables);
    return this.#store.find(slotOf(earlier), earlier.key) ? earlier : request;
  }

  async #call(model: Model, request: Request, slot: Slot): Promise<Reply> {
    const isShown = slot.judge === undefined;
    const { onText, signal, finish, record } = this.options;
    if (record) this.#store.checkWritable();
    const rendered = await request.real();
    const mask = maskerFor(this.target);
    const show = (text: string): void => onText?.(settledPart(this.target, mask(text)));
    const reply = await model(rendered, { signal, finish, onText: isShown ? show : undefined });
    this.#calls++;
    const masked = { ...reply, ...maskDeep({ text: reply.text, tool_calls: reply.tool_calls }, mask) };
    if (isShown) onText?.(masked.text);
    return masked;
  }

  async #replyTo(request: Request, slot: Slot): Promise<Recorded> {
    const { model, record, latest, calls = new Map() } = this.options;
    const id = this.#idOf(request);
    const known = this.#replays ? (latest?.get(id) ?? this.#store.find(slot, request.key)) : undefined;
    const reply = known ?? (model && (await remember(calls, id, () => this.#call(model, request, slot))));
    const { key, today, config } = request;
    const name = typeof config.model === "string" ? config.model : undefined;
    if (!reply) throw missingReply(slot, this.#store.in(slot), name);
    const entry = {
      ...reply,
      variant: undefined,
      judge: undefined,
      ...slot,
      request: key,
      model: name,
      today,
    };
    if (record && this.#store.in(slot)?.request !== key) this.#store.store(entry);
    if (!known) latest?.set(id, entry);
    this.#used.push(entry);
    return entry;
  }

  #problemOf(error: unknown, at: Location): Problem {
    this.options.signal?.throwIfAborted();
    if (this.options.finish?.aborted && error === this.options.finish.reason) throw error;
    return problemOf(error, at);
  }

  async #judge(
    { judge, variables, at }: Extract<Assertion, { judge: string }>,
    variant: string | undefined,
    scopeFor: (names: readonly string[]) => Promise<Table>,
  ): Promise<{ passed: boolean; values: Table }> {
    const { subject } = this;
    const prompt = judgeNamed(this.suite.snapshot, subject.prompt, judge, at);
    const target = { ...this.target, prompt, variant: undefined };
    const { name, variables: needs } = nodeOf(target);
    const count = (this.#judges.get(name) ?? 0) + 1;
    this.#judges.set(name, count);
    const names = [...needs.required, ...needs.optional];
    if (!names.some((one) => ["text", "messages", ...REPLY_NAMES].includes(one))) {
      throw new ConfigValueError(`The judge "${name}" does not see what it is to judge.`, {
        at,
        remedy: "Print {{ reply }} or {{ text }} in its template.",
      });
    }
    checkOptions(
      `the judge "${name}"`,
      variables ?? {},
      Object.fromEntries(names.map((one) => [one, ANYTHING])),
      { locate: () => at },
    );
    const given = { ...subject.variables, ...(await scopeFor(names)), ...variables };
    const slot = { ...this.#slot, variant, judge: count > 1 ? `${name} ${count}` : name };
    const wanted = Object.fromEntries(Object.entries(given).filter(([key]) => names.includes(key)));
    const request = await this.#render(target, wanted, () => slot);
    const { passed, reason } = verdictOf((await this.#replyTo(request, slot)).text, name, at);
    return { passed, values: { reason } };
  }

  async run(): Promise<CaseResult> {
    const { subject, target, options } = this;
    const { snapshot } = target;
    let problem: Problem | undefined;
    const fail = (error: unknown): undefined => {
      problem = this.#problemOf(error, subject.at);
    };
    const slotOf = ({ variant }: Request): Slot => ({ ...this.#slot, variant });
    const request = await this.#render(target, subject.variables, slotOf).catch(fail);
    const rendered = request && {
      text: request.text,
      messages: request.messages,
      config: request.config,
      dropped: request.dropped,
      tokens: (snapshot.tokenizer ?? estimateTokens)(countedText(request)),
    };
    let reply: Recorded | undefined;
    const answered = once(async () => {
      reply = request && (await this.#replyTo(request, slotOf(request)).catch(fail));
    });
    const scopeFor = async (names: readonly string[]): Promise<Table> => {
      if (names.some((name) => REPLY_NAMES.includes(name))) await answered();
      else if (rendered) return rendered;
      if (!request || !reply) throw new NoReply();
      const parsed = names.includes("parsed") ? request.parse(reply.text) : undefined;
      return { ...rendered, reply: reply.text, tool_calls: reply.tool_calls ?? [], parsed };
    };
    const evaluate = async (assertion: Assertion): Promise<{ passed: boolean; values?: Table }> => {
      if ("judge" in assertion) return this.#judge(assertion, request?.variant, scopeFor);
      const expression = new Expression(assertion.expression, assertion.at, snapshot);
      const scope = await scopeFor(expression.names);
      checkFields(expression, scope, shapesFor(request as Request));
      return expression.holds(scope) ? { passed: true } : { passed: false, values: expression.values(scope) };
    };

    const assertions: AssertionResult[] = [];
    if (options.wantsReply) await answered();
    for (const assertion of subject.assertions) {
      const { at } = assertion;
      const text = "judge" in assertion ? `judge: ${assertion.judge}` : assertion.expression;
      try {
        const { passed, values } = await evaluate(assertion);
        assertions.push({ text, at, status: passed ? "passed" : "failed", ...(values && { values }) });
      } catch (error) {
        if (error instanceof NoReply) assertions.push({ text, at, status: "skipped" });
        else {
          const values = error instanceof ResponseError &&
            !("judge" in assertion) && { values: { reply: reply?.text } };
          assertions.push({ text, at, status: "error", problem: this.#problemOf(error, at), ...values });
        }
      }
    }
    const { prompt, name, at } = subject;
    return {
      prompt,
      name,
      at,
      env: target.env,
      variant: request ? request.variant : target.variant,
      sample: options.sample ?? 1,
      passed: !problem && assertions.every(({ status }) => status === "passed"),
      ...maskDeep({ problem, rendered }, maskerFor(target)),
      assertions: assertions.map(({ status, ...rest }) => ({ status, ...maskDeep(rest, maskerFor(target)) })),
      reply,
      replies: this.#used,
      calls: this.#calls,
    };
  }
}

/** Renders a case and judges each assertion. `host` has the hooks and validators. It rejects only when it is aborted. */
export async function runCase(
  host: Host,
  suite: Suite,
  subject: Case,
  options: RunOptions = {},
): Promise<CaseResult> {
  return new CaseRun(host, suite, subject, options).run();
}
