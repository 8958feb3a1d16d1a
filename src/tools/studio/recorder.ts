import { unlessBroken } from "../../runtime/reach.js";
import { BoundedMap, remember } from "../../shared/memo.js";
import { repliesPathOf } from "../test/cases.js";
import { type Recorded, Replies, requestId } from "../test/replies.js";
import type { CaseResult } from "../test/result.js";
import { runCase } from "../test/run-case.js";
import { CaseFile } from "./cases.js";
import type { Workspace } from "./workspace.js";

const MOST_REPLIES = 2000;

type Target = Pick<CaseResult, "prompt" | "env" | "variant">;

/**
 * Holds the replies of the studio's runs, and records each once a saved case of the saved prompt makes its request.
 * So a draft never replaces what CI replays, and saving it costs no second call.
 */
export class Recorder {
  readonly latest = new BoundedMap<string, Recorded>(MOST_REPLIES);
  /** Where each has been written. None is written twice, which would undo a checkout. */
  readonly #slots = new WeakMap<Recorded, Set<string>>();
  readonly #targets = new Map<string, Target>();

  constructor(readonly workspace: Workspace) {}

  isRecorded(casesPath: string, { request }: Recorded): boolean {
    const reply = this.latest.get(requestId(casesPath, request));
    return reply === undefined || this.#slots.has(reply);
  }

  /** `title` is the case that ran, if one did. */
  afterRun({ prompt, env, variant }: Target, title: string | undefined): Promise<void> {
    const target = { prompt, env, variant };
    this.#targets.set(JSON.stringify(target), target);
    return this.#record(target, title);
  }

  async afterSave(): Promise<void> {
    for (const target of this.#targets.values()) await this.#record(target);
  }

  async #record(target: Target, title?: string): Promise<void> {
    const { workspace, latest } = this;
    // What is broken shows elsewhere, and its replies wait for the save that mends it.
    const source = !workspace.failure && unlessBroken(() => new CaseFile(workspace, { name: target.prompt }));
    if (!source) return;
    const cases = unlessBroken(() => source.read()) ?? [];
    try {
      for (const subject of cases.filter(({ name }) => name === (title ?? name))) {
        const { env = target.env, variant = target.variant, path } = subject;
        const result = await runCase(workspace.loadOf().core, source.suite, subject, {
          latest,
          env,
          variant,
        });
        for (const entry of result.replies) {
          const reply = latest.get(requestId(path, entry.request));
          const slot = JSON.stringify([entry.case, entry.env, entry.variant, entry.judge]);
          if (!reply || this.#slots.get(reply)?.has(slot)) continue;
          // It throws if the cases lie behind a link that leads out of the prompt files.
          workspace.files.targetOf(source.file);
          new Replies(source.suite.disk, repliesPathOf(path)).store(entry);
          remember(this.#slots, reply, () => new Set()).add(slot);
        }
      }
    } catch (error) {
      workspace.setWarning(error);
    }
  }
}
