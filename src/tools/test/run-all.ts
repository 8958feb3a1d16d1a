import type { Host } from "../../runtime/host.js";
import { remember } from "../../shared/memo.js";
import { repliesPathOf, type Suite } from "./cases.js";
import type { Plan } from "./plan.js";
import { Replies } from "./replies.js";
import type { CaseResult } from "./result.js";
import { type RunOptions, runCase } from "./run-case.js";

interface Options extends Pick<RunOptions, "model" | "record" | "signal" | "finish"> {
  readonly concurrency: number;
  onProgress(done: number, total: number): void;
}

/** Runs a few cases at a time, and gives their results in order. Those that an abort has stopped have none. */
export async function runAll(
  host: Host,
  suite: Suite,
  { jobs }: Plan,
  options: Options,
): Promise<CaseResult[]> {
  const results: CaseResult[] = [];
  const isStopped = (): boolean => Boolean(options.finish?.aborted || options.signal?.aborted);
  const queue = jobs.entries();
  const calls: RunOptions["calls"] = new Map();
  let done = 0;
  const work = async (): Promise<void> => {
    for (const [index, { subject, ...job }] of queue) {
      if (isStopped()) return;
      try {
        results[index] = await runCase(host, suite, subject, { ...options, ...job, calls });
      } catch (error) {
        if (!isStopped()) throw error;
      }
      options.onProgress(++done, jobs.length);
    }
  };
  options.onProgress(0, jobs.length);
  await Promise.all(Array.from({ length: options.concurrency }, work));
  return results.filter(Boolean);
}

/** After a whole recording, removes the replies of cases and judges that are gone, in the environments that it ran. */
export function pruneReplies(suite: Suite, { cases, jobs }: Plan, results: readonly CaseResult[]): void {
  const envs = new Set(jobs.map(({ env }) => env));
  const files = new Map<string, Set<string>>();
  for (const { path, name } of cases) remember(files, path, () => new Set()).add(name);
  for (const [path, names] of files) {
    const own = results.filter((_result, index) => jobs[index]?.subject.path === path);
    // A case that could not run may still want the reply that it had under another name.
    if (own.some(({ problem, assertions }) => problem || assertions.some((one) => one.problem))) continue;
    new Replies(suite.disk, repliesPathOf(path)).prune((entry) => {
      const run = own.find(
        ({ name, env, variant }) => name === entry.case && env === entry.env && variant === entry.variant,
      );
      if (!run) return names.has(entry.case) || !envs.has(entry.env);
      return entry.judge === undefined || run.replies.some(({ judge }) => judge === entry.judge);
    });
  }
}
