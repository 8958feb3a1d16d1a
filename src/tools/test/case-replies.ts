import type { Disk } from "../../load/files/disk.js";
import { maskDeep } from "../../runtime/secrets.js";
import { PromptError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import type { Table } from "../../shared/values.js";
import { repliesPathOf } from "./cases.js";
import type { CallOptions, Model } from "./model.js";
import { type Request, requestOf, settledPart, type Target, targetMasker } from "./render.js";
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
    remedy: "Run promptconf test --record, with --provider or --complete.",
  });
}

/** Gets the replies for one run of a case, from the recording or from the model. */
export class CaseReplies {
  readonly used: Recorded[] = [];
  /** How many of them the model was asked for. */
  calls = 0;
  readonly #store: Replies;

  constructor(
    disk: Disk,
    readonly casesPath: string,
    readonly target: Target,
    readonly options: ReplyOptions,
  ) {
    this.#store = new Replies(disk, repliesPathOf(casesPath));
  }

  get #replays(): boolean {
    return !this.options.model || this.options.record === true;
  }

  #idOf({ key }: Request): string {
    return requestId(this.casesPath, key, this.options.sample);
  }

  /** A prompt that prints the date is replayed on the day of its recording, which would otherwise last one day. */
  async render(target: Target, variables: Table, slotOf: (request: Request) => Slot): Promise<Request> {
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
    const mask = targetMasker(this.target);
    const show = (text: string): void => onText?.(settledPart(this.target, mask(text)));
    const reply = await model(rendered, { signal, finish, onText: isShown ? show : undefined });
    this.calls++;
    const masked = { ...reply, ...maskDeep({ text: reply.text, tool_calls: reply.tool_calls }, mask) };
    if (isShown) onText?.(masked.text);
    return masked;
  }

  async replyTo(request: Request, slot: Slot): Promise<Recorded> {
    const { model, record, latest, calls = new Map() } = this.options;
    const id = this.#idOf(request);
    const known = this.#replays ? (latest?.get(id) ?? this.#store.find(slot, request.key)) : undefined;
    const reply = known ?? (model && (await remember(calls, id, () => this.#call(model, request, slot))));
    const { key, today, config } = request;
    const name = typeof config.model === "string" ? config.model : undefined;
    if (!reply)
      throw this.options.skipsUnrecorded ? new NoReply() : missingReply(slot, this.#store.in(slot), name);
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
    this.used.push(entry);
    return entry;
  }
}
