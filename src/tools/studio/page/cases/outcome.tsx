import type { VNode } from "preact";
import { counted } from "../../../../shared/counted.js";
import type { Job, RunRequest, ShownResult } from "../../protocol.js";
import { ask, useAnswer, useDebounced } from "../api.js";
import { useStudio } from "../context.js";
import { Copy } from "../controls.js";
import { ProblemCard } from "../problem-card.js";
import { useStore } from "../store.js";
import { LongBlock, LongText } from "../text.js";
import { isRunning, keyOf, type Run } from "./runs.js";

const CHECK_DELAY_MS = 200;

/** What is known of one case on one side. */
export interface Outcome {
  /** The latest call to the model. */
  readonly run: Run | undefined;
  /** On the prompt as it is now, with the latest reply if there is one. */
  readonly check?: ShownResult;
  /** The latest call at the time of that check. */
  readonly checkedRun?: Run;
}

const MARKS = { passed: "✓", failed: "✕", error: "!", skipped: "–" };
const VERDICTS = {
  passed: "Passed",
  failed: "Failed",
  open: "Needs a reply",
  outdated: "Outdated",
  running: "Running…",
};

/** Follows the runs, and checks each job on its latest reply, which costs nothing. */
export function useOutcomes(request: RunRequest): { outcomeOf(job: Job): Outcome; error?: string } {
  const { version, focusCount, runs } = useStudio();
  const { latest, ended } = useStore(runs);
  const question = useDebounced(JSON.stringify([version, focusCount, request, ended]), CHECK_DELAY_MS);
  const { data: checks, error } = useAnswer(question, async (signal) => {
    const known = new Map(latest);
    const results = await ask("check", request, signal);
    const keys = request.jobs.map((job) => keyOf(request, job));
    return new Map(keys.map((key, index) => [key, { check: results[index], checkedRun: known.get(key) }]));
  });
  const outcomeAt = (key: string): Outcome => ({ run: latest.get(key), ...checks?.get(key) });
  return { error, outcomeOf: (job) => outcomeAt(keyOf(request, job)) };
}

function isOutdated({ run, check }: Outcome): boolean {
  return run?.result !== undefined && check !== undefined && run.result.stamp !== check.stamp;
}

/**
 * A run's own result holds until a check knows of it. One with an error, which a check may not meet, holds until the
 * request or the assertions change.
 */
function judgedOf(outcome: Outcome): ShownResult | undefined {
  const { run, check, checkedRun } = outcome;
  if (isRunning(run)) return undefined;
  if (!run?.result || !check) return run?.result ?? check;
  const { problem, assertions } = run.result;
  const textsOf = (result: ShownResult): string => result.assertions.map(({ text }) => text).join("\n");
  const isCurrent = !isOutdated(outcome) && textsOf(run.result) === textsOf(check);
  const hasError = problem || assertions.some(({ status }) => status === "error");
  return isCurrent && (hasError || checkedRun !== run) ? run.result : check;
}

export function verdictOf(outcome: Outcome): keyof typeof VERDICTS | undefined {
  if (isRunning(outcome.run)) return "running";
  const verdict = judgedOf(outcome)?.verdict;
  return verdict === "open" && isOutdated(outcome) ? "outdated" : verdict;
}

export function Verdict({ outcome }: { outcome: Outcome }): VNode {
  const verdict = verdictOf(outcome);
  return <span class={`verdict ${verdict ?? ""}`}>{verdict && VERDICTS[verdict]}</span>;
}

function shownAssertion({ text, status, values, problem }: ShownResult["assertions"][number]): VNode {
  return (
    <li class={status}>
      <span class="mark" role="img" aria-label={status}>
        {MARKS[status]}
      </span>
      <div>
        <code>{text}</code>
        {status === "skipped" && <p>Needs a reply.</p>}
        {problem && <p>{problem}</p>}
        {values.map(([name, value]) => (
          <p key={name}>
            <code>{name}</code> was{" "}
            <LongText text={value} first={300} wrap={(start) => <code>{start}</code>} />
          </p>
        ))}
      </div>
    </li>
  );
}

function factsOf({ model, reply }: ShownResult, isRecorded: boolean | undefined): string {
  const { by, ms, tokens } = reply ?? {};
  const facts = [
    isRecorded && "recorded",
    [model, by].filter(Boolean).join(" through "),
    typeof ms === "number" && `${(ms / 1000).toFixed(1)} s`,
    typeof tokens === "number" && counted(tokens, "token"),
  ];
  return facts.filter(Boolean).join(" · ");
}

/** A reply, which is only ever text, and the result of each assertion. */
export function OutcomeView({ outcome }: { outcome: Outcome }): VNode {
  const { check } = outcome;
  // The reply that is shown must be the one that was judged.
  const run = check?.reply && judgedOf(outcome) === check && !outcome.run?.halted ? undefined : outcome.run;
  const isOld = run !== undefined && isOutdated(outcome);
  const answered = run ? run.result : check;
  const reply = answered?.reply;
  const judged = run?.halted ? undefined : judgedOf(outcome);
  const text = reply?.text ?? run?.text ?? "";
  return (
    <div class="outcome" aria-busy={isRunning(run)}>
      {judged?.problem && <ProblemCard problem={judged.problem} />}
      {(isRunning(run) || text || reply) && (
        <section class={isOld ? "card message reply outdated" : "card message reply"} data-role="assistant">
          <div class="card-head">
            <h2>reply</h2>
            {reply && <Copy text={text} what="reply" label="Copy" />}
          </div>
          <LongBlock class={isRunning(run) ? "text streaming" : "text"} text={text} />
          {reply?.toolCalls.map((call) => (
            <LongBlock
              class="attachment"
              text={`tool call: ${call.name}(${JSON.stringify(call.arguments)})`}
            />
          ))}
          {reply && <p class="note">{factsOf(answered, !isOld && check?.reply?.isRecorded)}</p>}
          {reply?.stopped && (
            <p class="note warning">The provider stopped this reply early ({reply.stopped}).</p>
          )}
          {isOld && <p class="note warning">The prompt or its input has changed since this reply.</p>}
        </section>
      )}
      {run?.halted && <p class="note error">{run.halted}</p>}
      {judged && judged.assertions.length > 0 && (
        <ul class="card assertions" aria-label="Assertions">
          {judged.assertions.map(shownAssertion)}
        </ul>
      )}
    </div>
  );
}
