import { maskDeep } from "../../runtime/secrets.js";
import { sha256 } from "../../shared/hash.js";
import { once } from "../../shared/memo.js";
import { canonicalJson, jsonOf } from "../../shared/values.js";
import type { Case } from "../test/cases.js";
import type { Model } from "../test/model.js";
import type { CaseResult } from "../test/result.js";
import { type RunOptions, runCase } from "../test/run-case.js";
import { CaseFile, suiteOf } from "./cases.js";
import { type Mask, shownDiagnostic, shownError } from "./masking.js";
import { formVariables } from "./preview.js";
import type { Job, RunEvent, RunRequest, ShownResult } from "./protocol.js";
import type { Recorder } from "./recorder.js";

function shownResult(result: CaseResult, isLive: boolean, isRecorded: boolean, mask: Mask): ShownResult {
  const { env, variant, problem, rendered } = result;
  // A run masks the secrets of its own prompts, but not the API keys, and not a reply that it replays.
  const { model, reply } = maskDeep({ model: rendered?.config.model, reply: result.reply }, mask);
  const assertions = result.assertions.map(({ text, status, values = {}, problem }) => ({
    text: mask(text),
    status,
    // The reply is shown anyway.
    values: Object.entries(values)
      .filter(([name]) => name !== "reply")
      .map(([name, value]) => [name, mask(jsonOf(value))] as const),
    problem: problem && mask([problem.message, problem.remedy].filter(Boolean).join(" ")),
  }));
  // A failed call is not the fault of the case's line.
  const at = rendered && isLive ? undefined : problem?.at;
  const has = (...statuses: string[]): boolean => assertions.some(({ status }) => statuses.includes(status));
  return {
    env,
    variant,
    verdict: problem || has("failed", "error") ? "failed" : has("skipped") ? "open" : "passed",
    problem: problem && shownDiagnostic({ problem: problem.message, remedy: problem.remedy, at }, mask),
    assertions,
    model: typeof model === "string" ? model : undefined,
    reply: reply && {
      text: reply.text,
      toolCalls: reply.tool_calls ?? [],
      by: reply.by,
      ms: reply.ms,
      tokens: reply.output_tokens,
      stopped: reply.stopped,
      isRecorded,
    },
    stamp: sha256(mask(canonicalJson(rendered))),
  };
}

/**
 * Runs cases, or the form with the assertions of a case. Without a model, it uses the latest replies.
 * All jobs start at once, since the model keeps its own queue.
 */
export function runJobs(
  recorder: Recorder,
  request: RunRequest,
  live?: { readonly model: Model; readonly signal: AbortSignal; emit(event: RunEvent): void },
): Promise<ShownResult[]> {
  const { workspace, latest } = recorder;
  const { name, drafts, form } = request;
  const shared: RunOptions = { ...live, latest, calls: new Map(), wantsReply: true, skipsUnrecorded: true };
  const source = once(() => new CaseFile(workspace, request));
  const cases = once(() => source().read());
  // Each look-up of a commit asks git.
  const loads = request.sides.map((side) => once(() => workspace.loadOf({ ...side, drafts })));

  const run = async ({ side, case: title }: Job, onText: RunOptions["onText"]): Promise<ShownResult> => {
    const { env = "", variant } = request.sides[side] ?? {};
    try {
      const loaded = loads[side]?.() ?? workspace.loadOf();
      const { core, snapshot } = loaded;
      const { prompt, path, file } = source();
      const found = title === undefined ? undefined : cases().find((one) => one.name === title);
      const subject: Case | undefined = form
        ? {
            ...(found ?? { prompt, path, name: "", at: { file }, assertions: [] }),
            env,
            variant,
            variables: formVariables(snapshot, { name, env, variant, ...form }),
          }
        : found && { ...found, env: found.env ?? env, variant: found.variant ?? variant };
      if (!subject) throw new Error(`There is no case "${title}" any more.`);
      const result = await runCase(core, suiteOf(snapshot), subject, { ...shared, onText });
      if (live) await recorder.afterRun(result, title);
      const isRecorded = result.reply !== undefined && recorder.isRecorded(path, result.reply);
      return shownResult(result, live !== undefined, isRecorded, workspace.masker(loaded));
    } catch (error) {
      const problem = shownError(error, workspace.masker());
      return { env, variant, verdict: "failed", problem, assertions: [], stamp: "" };
    }
  };
  return Promise.all(
    request.jobs.map(async (one, job) => {
      let sent = "";
      const result = await run(one, (text) => {
        const from = text.startsWith(sent) ? sent.length : 0;
        if (text !== sent) live?.emit({ job, from, text: text.slice(from) });
        sent = text;
      });
      live?.emit({ job, result });
      return result;
    }),
  );
}
