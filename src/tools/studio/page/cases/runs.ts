import type { Job, RunEvent, RunRequest, ShownResult } from "../../protocol.js";
import { send } from "../api.js";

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
export class RunStore extends EventTarget {
  readonly #runs = new Map<string, Run>();
  /** Rises whenever a call ends, after which a check may give another result. */
  ended = 0;
  readonly #stops = new Map<AbortController, string>();

  constructor() {
    super();
    addEventListener("beforeunload", (event) => this.#stops.size > 0 && event.preventDefault());
  }

  #keyOf({ name, sides }: RunRequest, job: Job): string {
    return JSON.stringify([name, sides[job.side], job.case]);
  }

  get(request: RunRequest, job: Job): Run | undefined {
    return this.#runs.get(this.#keyOf(request, job));
  }

  isBusy(prompt: string): boolean {
    return [...this.#stops.values()].includes(prompt);
  }

  stop(prompt: string): void {
    for (const [controller, name] of this.#stops) if (name === prompt) controller.abort();
  }

  #set(key: string, run: Run): void {
    this.#runs.set(key, run);
    this.dispatchEvent(new Event("change"));
  }

  async start(request: RunRequest): Promise<void> {
    const jobs = request.jobs.filter((job) => !isRunning(this.get(request, job)));
    const keys = jobs.map((job) => this.#keyOf(request, job));
    const open = new Set(keys);
    const controller = new AbortController();
    let halted = "The studio stopped before the reply was whole.";
    this.#stops.set(controller, request.name);
    for (const key of keys) this.#set(key, { text: "" });
    try {
      const response = await send("run", controller.signal, { ...request, jobs });
      for await (const { job, from, text = "", result } of eventsOf(response)) {
        const key = keys[job] as string;
        if (result && open.delete(key)) this.ended++;
        this.#set(key, { text: (this.#runs.get(key)?.text ?? "").slice(0, from) + text, result });
      }
    } catch (error) {
      if (controller.signal.aborted) halted = "Stopped.";
      else if (!(error instanceof TypeError)) halted = (error as Error).message;
    }
    this.#stops.delete(controller);
    for (const key of open) this.#set(key, { text: this.#runs.get(key)?.text ?? "", halted });
    this.dispatchEvent(new Event("change"));
  }
}
