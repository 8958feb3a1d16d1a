import type { Disk } from "../../load/files/disk.js";
import { maskDeep } from "../../runtime/secrets.js";
import { PromptError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import type { Table } from "../../shared/values.js";
import { type Case, repliesPathOf } from "./cases.js";
import type { CallOptions, Model } from "./model.js";
import { Renderer, type Request } from "./render.js";
import { type Recorded, Replies, type Reply, requestId, type Slot } from "./replies.js";

export interface ReplyOptions extends CallOptions {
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
  /** Skips the assertions whose reply is not recorded, where they would fail. */
  readonly skipsUnrecorded?: boolean | undefined;
}

/** There is no reply to judge, so an assertion is skipped. If that is a problem, the case has it. */
export class NoReply extends Error {}

function missingReply({ judge }: Slot, stale: Recorded | undefined, model: string | undefined): PromptError {
  const whose = judge === undefined ? "reply" : `reply of the judge "${judge}"`;
  const why =
    stale?.model && model && stale.model !== model
      ? `it came from ${stale.model}, and the model is now ${model}`
      : "the text or a setting has changed";
  return new PromptError(stale ? `The recorded ${whose} is stale: ${why}.` : `No ${whose} is recorded.`, {
    remedy: "Run the same command with --record, and with --provider or --complete.",
  });
}

/** A rendered prompt, and the way to its reply. */
export interface Question extends Request {
  answer(): Promise<Recorded>;
}

/** Gets the replies for one run of a case, from the recording or from the model. */
export class CaseReplies {
  readonly used: Recorded[] = [];
  /** How many of them the model was asked for. */
  calls = 0;
  readonly #store: Replies;
  readonly #replays: boolean;

  constructor(
    disk: Disk,
    readonly subject: Case,
    readonly renderer: Renderer,
    readonly options: ReplyOptions,
  ) {
    this.#store = new Replies(disk, repliesPathOf(subject.path));
    this.#replays = !options.model || options.record === true;
  }

  /** Renders the case's prompt or, with `ofJudge`, a judge. */
  async question(
    prompt: string,
    variant: string | undefined,
    variables: Table,
    ofJudge?: Pick<Slot, "judge" | "variant">,
  ): Promise<Question> {
    const { host, snapshot, env, today } = this.renderer;
    const { sample = 1, latest } = this.options;
    let request = await this.renderer.request(prompt, variant, variables);
    const slot: Slot = {
      ...(ofJudge ?? { variant: request.variant, judge: undefined }),
      case: this.subject.name,
      env,
      sample: sample > 1 ? sample : undefined,
    };
    // A prompt that prints the date is replayed on the day of its recording, which would otherwise last one day.
    const day = request.today && this.#replays ? this.#store.in(slot)?.today : undefined;
    if (day !== undefined && day !== today && !latest?.has(this.#idOf(request))) {
      const earlier = await new Renderer(host, snapshot, env, day).request(prompt, variant, variables);
      if (this.#store.find(slot, earlier.key)) request = earlier;
    }
    return { ...request, answer: () => this.#replyTo(request, slot) };
  }

  #idOf({ key }: Request): string {
    return requestId(this.subject.path, key, this.options.sample);
  }

  async #call(model: Model, request: Request, slot: Slot): Promise<Reply> {
    const { signal, finish, record } = this.options;
    const onText = slot.judge === undefined ? this.options.onText : undefined;
    if (record) this.#store.checkWritable();
    const rendered = await request.real();
    const mask = this.renderer.masker();
    const show = (text: string): void => onText?.(this.renderer.settledPart(mask(text)));
    const reply = await model(rendered, { signal, finish, onText: show });
    this.calls++;
    const masked = { ...reply, ...maskDeep({ text: reply.text, tool_calls: reply.tool_calls }, mask) };
    onText?.(masked.text);
    return masked;
  }

  async #replyTo(request: Request, slot: Slot): Promise<Recorded> {
    const { model, record, latest, skipsUnrecorded, calls = new Map() } = this.options;
    const { key, today, config } = request;
    const id = this.#idOf(request);
    const known = this.#replays ? (latest?.get(id) ?? this.#store.find(slot, key)) : undefined;
    const reply = known ?? (model && (await remember(calls, id, () => this.#call(model, request, slot))));
    const name = typeof config.model === "string" ? config.model : undefined;
    if (!reply) throw skipsUnrecorded ? new NoReply() : missingReply(slot, this.#store.in(slot), name);
    const entry = { ...reply, ...slot, request: key, model: name, today };
    if (record && this.#store.in(slot)?.request !== key) this.#store.store(entry);
    if (!known) latest?.set(id, entry);
    this.used.push(entry);
    return entry;
  }
}
