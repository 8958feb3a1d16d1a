import type { VNode } from "preact";
import type { ShownResult } from "../../protocol.js";
import { Copy } from "../facts.js";
import { Long, LongText } from "../long.js";
import { ProblemCard } from "../problems.js";
import { counted } from "../words.js";
import { isRunning, type Run } from "./runs.js";

/** What is known of one case on one side. */
export interface Outcome {
  /** The latest call to the model. */
  readonly run: Run | undefined;
  /** On the prompt as it is now, with the latest reply if there is one. */
  readonly check: ShownResult | undefined;
}

const MARKS = { passed: "✓", failed: "✕", error: "!", skipped: "–" };
const VERDICTS = {
  passed: "Passed",
  failed: "Failed",
  open: "Needs a reply",
  outdated: "Outdated",
  running: "Running…",
};

function isOutdated({ run, check }: Outcome): boolean {
  return run?.result !== undefined && check !== undefined && run.result.stamp !== check.stamp;
}

/** The run's own results hold until its request or its assertions change. */
function judgedOf(outcome: Outcome): ShownResult | undefined {
  const { run, check } = outcome;
  if (isRunning(run)) return undefined;
  const textsOf = (result: ShownResult): string => result.assertions.map(({ text }) => text).join("\n");
  const holds = run?.result && !isOutdated(outcome) && textsOf(run.result) === textsOf(check ?? run.result);
  return holds ? run.result : check;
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

function Assertions({ assertions }: Pick<ShownResult, "assertions">): VNode {
  return (
    <ul class="card assertions" aria-label="Assertions">
      {assertions.map(({ text, status, values, problem }, index) => (
        <li key={index} class={status}>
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
                <Long count={value.length} step={300} noun="character">
                  {(shown) => <code>{value.slice(0, shown)}</code>}
                </Long>
              </p>
            ))}
          </div>
        </li>
      ))}
    </ul>
  );
}

function factsOf({ model, reply }: ShownResult, isRecorded: boolean): string {
  const { by, ms, tokens } = reply ?? {};
  return [
    isRecorded && "recorded",
    [model, by].filter(Boolean).join(" through "),
    typeof ms === "number" && `${(ms / 1000).toFixed(1)} s`,
    typeof tokens === "number" && counted(tokens, "token"),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** A reply, which is only ever text, and the result of each assertion. */
export function OutcomeView({ outcome }: { outcome: Outcome }): VNode {
  const { check } = outcome;
  // The reply that is shown must be the one that was judged.
  const run = check?.reply && judgedOf(outcome) === check && !outcome.run?.halted ? undefined : outcome.run;
  const isOld = run !== undefined && isOutdated(outcome);
  const answered = run ? run.result : check;
  const judged = run?.halted ? undefined : judgedOf(outcome);
  const text = answered?.reply?.text ?? run?.text;
  return (
    <div class="outcome" aria-busy={isRunning(run)}>
      {judged?.problem && <ProblemCard problem={judged.problem} />}
      {(isRunning(run) || text || answered?.reply) && (
        <section class={isOld ? "card message reply outdated" : "card message reply"} data-role="assistant">
          <div class="card-head">
            <h2>reply</h2>
            {answered?.reply && (
              <Copy text={text ?? ""} what="reply">
                Copy
              </Copy>
            )}
          </div>
          <div class={isRunning(run) ? "text streaming" : "text"}>
            <LongText text={text ?? ""} />
          </div>
          {answered?.reply?.toolCalls.map((call, index) => (
            <p key={index} class="attachment">
              <LongText text={`tool call: ${call.name}(${JSON.stringify(call.arguments)})`} />
            </p>
          ))}
          {answered?.reply && (
            <p class="note">{factsOf(answered, !isOld && Boolean(check?.reply?.isRecorded))}</p>
          )}
          {answered?.reply?.stopped && (
            <p class="note warning">The provider stopped this reply early ({answered.reply.stopped}).</p>
          )}
          {isOld && <p class="note warning">The prompt or its input has changed since this reply.</p>}
        </section>
      )}
      {run?.halted && <p class="note error">{run.halted}</p>}
      {judged && judged.assertions.length > 0 && <Assertions assertions={judged.assertions} />}
    </div>
  );
}
