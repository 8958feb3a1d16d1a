import { sha256 } from "../../shared/hash.js";
import { once } from "../../shared/memo.js";
import { canonicalJson, jsonOf } from "../../shared/values.js";
import type { Case } from "../test/cases.js";
import type { Model } from "../test/model.js";
import type { CaseResult, Problem } from "../test/result.js";
import { type RunOptions, runCase } from "../test/run-case.js";
import { CaseFile, suiteOf } from "./cases.js";
import { excerptOf, shownDiagnostic } from "./diagnostic.js";
import { formVariables } from "./preview.js";
import type { Job, RunEvent, RunRequest, ShownDiagnostic, ShownResult } from "./protocol.js";
import type { Recorder } from "./recorder.js";
import type { Mask } from "./secrets.js";
import { loadedOf } from "./workspace.js";

function shownProblem({ message, remedy, at }: Partial<Problem>, mask: Mask): ShownDiagnostic {
  return {
    severity: "error",
    summary: mask(message ?? ""),
    remedy,
    file: at?.file,
    line: at?.line,
    excerpt: at && excerptOf(at, mask),
  };
}

function shownResult(result: CaseResult, isLive: boolean, isRecorded: boolean, mask: Mask): ShownResult {
  const { env, variant, rendered, reply } = result;
  const assertions = result.assertions.map(({ text, status, values = {}, problem }) => ({
    text,
    status,
    // The reply is shown anyway.
    values: Object.entries(values)
      .filter(([name]) => name !== "reply")
      .map(([name, value]) => [name, mask(jsonOf(value))] as const),
    problem: problem && [problem.message, problem.remedy].filter(Boolean).join(" "),
  }));
  // A failed call is not the fault of the case's line.
  const problem = result.problem
    ? shownProblem(rendered && isLive ? { ...result.problem, at: undefined } : result.problem, mask)
    : undefined;
  const has = (...statuses: string[]): boolean => assertions.some(({ status }) => statuses.includes(status));
  return {
    env,
    variant,
    verdict: problem || has("failed", "error") ? "failed" : has("skipped") ? "open" : "passed",
    problem,
    assertions,
    model: typeof rendered?.config.model === "string" ? rendered.config.model : undefined,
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
export async function runJobs(
  recorder: Recorder,
  request: RunRequest,
  emit: (event: RunEvent) => void,
  live?: { readonly model: Model; readonly signal: AbortSignal },
): Promise<void> {
  const { workspace, latest } = recorder;
  const { name, drafts, form } = request;
  const calls: RunOptions["calls"] = new Map();
  const source = once(() => new CaseFile(workspace, request));
  const cases = once(() => source().read());
  // Each look-up of a commit asks git.
  const views = request.sides.map((side) => once(() => workspace.view({ ...side, drafts })));

  const run = async ({ side, case: title }: Job, onText: RunOptions["onText"]): Promise<ShownResult> => {
    const { env = "", variant } = request.sides[side] ?? {};
    try {
      const view = views[side]?.() ?? workspace;
      const { core, snapshot } = loadedOf(view);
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
      const options = { ...live, onText, calls, latest, wantsReply: true, skipsUnrecorded: true };
      const result = await runCase(core, suiteOf(snapshot), subject, options);
      if (live) await recorder.afterRun(result, title);
      const isRecorded = result.reply !== undefined && recorder.isRecorded(path, result.reply);
      return shownResult(result, live !== undefined, isRecorded, view.masker());
    } catch (error) {
      const problem = shownDiagnostic(error, workspace.masker());
      return { env, variant, verdict: "failed", problem, assertions: [], stamp: "" };
    }
  };
  await Promise.all(
    request.jobs.map(async (one, job) => {
      let sent = "";
      const onText = (text: string): void => {
        const from = text.startsWith(sent) ? sent.length : 0;
        if (text !== sent) emit({ job, from, text: text.slice(from) });
        sent = text;
      };
      emit({ job, result: await run(one, onText) });
    }),
  );
}
