import type { Job, RunEvent, RunRequest, ShownResult } from "../../protocol.js";
import { send } from "../api.js";
import { readStored, writeStored } from "../stored.js";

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

/** The runs of one project. Replies are paid for, so they go on while another prompt is open, and survive a refresh. */
export class RunStore extends EventTarget {
  readonly #runs = new Map<string, Run | undefined>();
  /** Rises whenever a call ends, after which a check may give another result. */
  ended = 0;
  readonly #stops = new Map<AbortController, string>();

  constructor(readonly projectId: string) {
    super();
    addEventListener("beforeunload", (event) => this.#stops.size > 0 && event.preventDefault());
  }

  #keyOf({ name, sides }: RunRequest, job: Job): string {
    return `run/${this.projectId}/${JSON.stringify([name, sides[job.side], job.case])}`;
  }

  get(request: RunRequest, job: Job): Run | undefined {
    const key = this.#keyOf(request, job);
    if (!this.#runs.has(key)) this.#runs.set(key, readStored("sessionStorage", key));
    return this.#runs.get(key);
  }

  isBusy(prompt: string): boolean {
    return [...this.#stops.values()].includes(prompt);
  }

  stop(prompt: string): void {
    for (const [controller, name] of this.#stops) if (name === prompt) controller.abort();
  }

  #set(key: string, run: Run): void {
    this.#runs.set(key, run);
    if (!isRunning(run) && !writeStored("sessionStorage", key, run))
      writeStored("sessionStorage", key, undefined);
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
