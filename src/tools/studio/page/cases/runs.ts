import type { Job, RunEvent, RunRequest, ShownResult } from "../../protocol.js";
import { send } from "../api.js";
import { Store } from "../store.js";

/** One call to the model, for one case or the form, on one side. */
export interface Run {
  /** The reply so far. */
  readonly text: string;
  readonly result?: ShownResult;
  /** Why it ended without a result. */
  readonly halted?: string;
}

export function isRunning(run: Run | undefined): boolean {
  return run !== undefined && !run.result && !run.halted;
}

export function keyOf({ name, sides }: RunRequest, job: Job): string {
  return JSON.stringify([name, sides[job.side], job.case]);
}

async function* eventsOf({ body }: Response): AsyncGenerator<RunEvent> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** Replies are paid for, so runs go on while another prompt is open. After a refresh, the server still has them. */
export class RunStore extends Store {
  /** By `keyOf`. */
  readonly latest = new Map<string, Run>();
  /** Rises whenever a call ends, after which a check may give another result. */
  ended = 0;
  readonly #stops = new Map<AbortController, string>();

  constructor() {
    super();
    addEventListener("beforeunload", (event) => this.#stops.size > 0 && event.preventDefault());
  }

  isBusy(prompt: string): boolean {
    return [...this.#stops.values()].includes(prompt);
  }

  stop(prompt: string): void {
    for (const [controller, name] of this.#stops) if (name === prompt) controller.abort();
  }

  async start(request: RunRequest): Promise<void> {
    const { latest } = this;
    const jobs = request.jobs.filter((job) => !isRunning(latest.get(keyOf(request, job))));
    const keys = jobs.map((job) => keyOf(request, job));
    const open = new Set(keys);
    const controller = new AbortController();
    let halted = "The studio stopped before the reply was whole.";
    this.#stops.set(controller, request.name);
    for (const key of keys) latest.set(key, { text: "" });
    this.changed();
    try {
      const response = await send("run", { ...request, jobs }, controller.signal);
      for await (const { job, from, text = "", result } of eventsOf(response)) {
        const key = keys[job] as string;
        if (result && open.delete(key)) this.ended++;
        latest.set(key, { text: (latest.get(key)?.text ?? "").slice(0, from) + text, result });
        this.changed();
      }
    } catch (error) {
      if (controller.signal.aborted) halted = "Stopped.";
      else if (!(error instanceof TypeError)) halted = (error as Error).message;
    }
    this.#stops.delete(controller);
    for (const key of open) latest.set(key, { text: latest.get(key)?.text ?? "", halted });
    this.changed();
  }
}
