import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type {
  CaseList,
  Catalog,
  Job,
  RunRequest,
  Selection,
  ShownCase,
  ShownResult,
} from "../../protocol.js";
import { ask, useReply, useSettled } from "../api.js";
import { EditContext, ProblemCard } from "../problems.js";
import { shortcutOf } from "../shortcuts.js";
import { useSubscription } from "../subscription.js";
import { Unlock } from "../unlock.js";
import { counted, labelOf } from "../words.js";
import { type Outcome, OutcomeView, Verdict, verdictOf } from "./outcome.js";
import type { RunStore } from "./runs.js";

const CHECK_DELAY_MS = 200;

interface Props {
  readonly catalog: Catalog;
  readonly version: string | undefined;
  readonly selections: readonly Selection[];
  readonly request: RunRequest;
  readonly runs: RunStore;
}

export function canRun({ access, model }: Catalog): boolean {
  return access === "open" && model !== undefined;
}

/** Follows the runs, and checks each job on its latest reply, which costs nothing. */
function useOutcomes({ version, request, runs }: Props): { outcomeOf(job: Job): Outcome; error?: string } {
  useSubscription(runs);
  const keyOf = ({ side, case: title }: Job): string => JSON.stringify([request.sides[side], title]);
  const { data, error } = useReply(
    useSettled(JSON.stringify([version, request, runs.ended]), CHECK_DELAY_MS),
    async (signal) => {
      const results = await ask<ShownResult[]>("check", signal, request);
      return new Map(request.jobs.map((job, index) => [keyOf(job), results[index]]));
    },
  );
  return { error, outcomeOf: (job) => ({ run: runs.get(request, job), check: data?.get(keyOf(job)) }) };
}

function WhyNoRun({ catalog: { access, model } }: Pick<Props, "catalog">): VNode | null {
  if (access === "read-only")
    return <p class="note">The studio is read-only, so it shows recorded replies alone.</p>;
  if (model === undefined) {
    return (
      <p class="note">
        To get new replies, start the studio with a model, as in{" "}
        <code>promptconf studio --provider openai</code>.
      </p>
    );
  }
  return access === "locked" ? (
    <div class="card">
      <Unlock />
    </div>
  ) : null;
}

export function RunButton(props: Pick<Props, "catalog" | "request" | "runs"> & { onRun(): void }): VNode {
  const { catalog, request, runs, onRun } = props;
  useSubscription(runs);
  const isBusy = runs.isBusy(request.name);
  const title = `${shortcutOf("Enter")}${catalog.model ? `, through ${catalog.model}` : ""}`;
  return (
    <button
      type="button"
      class={isBusy ? "run" : "run primary"}
      title={isBusy ? undefined : title}
      // The second half of a double click must not stop what the first began.
      onClick={({ detail }) => detail < 2 && (isBusy ? runs.stop(request.name) : onRun())}
    >
      {isBusy ? "Stop" : "Run"}
    </button>
  );
}

/** The model's reply to the form, for each side. */
export function ReplyPanel(props: Props): VNode {
  const { catalog, selections, request } = props;
  const { outcomeOf, error } = useOutcomes(props);
  const outcomes = request.jobs.map(outcomeOf);
  const isEmpty = outcomes.every(({ run, check }) => !run && !check?.reply);
  return (
    <>
      {error && <ProblemCard problem={{ severity: "error", summary: error }} />}
      <WhyNoRun catalog={catalog} />
      {isEmpty && canRun(catalog) && (
        <p class="note">
          Run ({shortcutOf("Enter")}) sends the preview to the model through {catalog.model}.
        </p>
      )}
      <div class="columns">
        {outcomes.map((outcome, index) => (
          <div key={index} class="outcome">
            {(outcomes.length > 1 || Boolean(outcome.check?.assertions.length)) && (
              <h2 class="outcome-head" aria-live="polite">
                {outcomes.length > 1 ? labelOf(selections[index] as Selection) : request.jobs[0]?.case}
                {Boolean(outcome.check?.assertions.length) && <Verdict outcome={outcome} />}
              </h2>
            )}
            <OutcomeView outcome={outcome} />
          </div>
        ))}
      </div>
    </>
  );
}

/** The shortest name that tells a side from the other. */
function differenceOf(side: Selection, other: Selection): string {
  if (side.ref !== other.ref) return side.ref ?? "now";
  return side.env === other.env ? (side.variant ?? "as configured") : side.env;
}

interface RowProps {
  readonly subject: ShownCase;
  readonly outcomes: readonly Outcome[];
  readonly selections: readonly Selection[];
  onPick(): void;
  readonly onRun: (() => void) | undefined;
}

function CaseRow({ subject, outcomes, selections, onPick, onRun }: RowProps): VNode {
  const [isOpen, setOpen] = useState(false);
  const { name, env, variant } = subject;
  return (
    <li>
      <div class="case-head">
        <button type="button" class="fold" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {name} <span class="quiet">{[env, variant].filter(Boolean).join(" · ")}</span>
        </button>
        {outcomes.map((outcome, index) => (
          <Verdict key={index} outcome={outcome} />
        ))}
      </div>
      {isOpen && (
        <div class="case-body">
          <div class="columns">
            {outcomes.map((outcome, index) => (
              <div key={index} class="outcome">
                {outcomes.length > 1 && (
                  <h2>{labelOf({ ...selections[index], ...outcome.check } as Selection)}</h2>
                )}
                <OutcomeView outcome={outcome} />
              </div>
            ))}
          </div>
          {subject.assert.length === 0 && <p class="note">It has no assertions, so it only has to render.</p>}
          <p class="actions">
            <button type="button" onClick={onPick}>
              Open in the form
            </button>
            {onRun && (
              <button type="button" onClick={onRun}>
                Run this case
              </button>
            )}
          </p>
        </div>
      )}
    </li>
  );
}

/** Every case of the prompt, with its verdict on each side. */
export function CasesPanel(props: Props & { list: CaseList; onPick(picked: ShownCase): void }): VNode {
  const { catalog, selections, request, runs, list, onPick } = props;
  const { cases, file, problems } = list;
  const { outcomeOf, error } = useOutcomes(props);
  const { edit } = useContext(EditContext);
  const jobsOf = ({ name }: ShownCase): Job[] => selections.map((_, side) => ({ side, case: name }));
  const count = (side: number, ...verdicts: ReturnType<typeof verdictOf>[]): number =>
    cases.filter(({ name }) => verdicts.includes(verdictOf(outcomeOf({ side, case: name })))).length;
  return (
    <>
      {error && <ProblemCard problem={{ severity: "error", summary: error }} />}
      {problems.map((problem, index) => (
        <ProblemCard key={index} problem={problem} />
      ))}
      {cases.length === 0 && !problems[0] && (
        <p class="note">
          A case keeps an input and what must be true of the reply, so that every later edit can be tested. To
          make one, fill in the variables and choose Save as a case.
        </p>
      )}
      {cases.length > 0 && (
        <>
          <div class="cases-head">
            <div role="status">
              {selections.map((side, index) => (
                <p key={index}>
                  <b>
                    {count(index, "passed")} of {counted(cases.length, "case")} passed
                    {count(index, "open", "outdated") > 0 &&
                      `, ${count(index, "open", "outdated")} not yet run`}
                  </b>{" "}
                  {selections.length > 1 && <span class="quiet">in {labelOf(side)}</span>}
                </p>
              ))}
            </div>
            {edit && file && (
              <button type="button" onClick={() => edit(file)}>
                Edit cases
              </button>
            )}
            {canRun(catalog) && (
              <button
                type="button"
                title={counted(request.jobs.length, "call")}
                onClick={() => runs.start(request)}
              >
                Run all
              </button>
            )}
          </div>
          {selections.length > 1 && (
            <div class="case-head sides-head" aria-hidden="true">
              {selections.map((side, index) => (
                <span key={index} title={labelOf(side)}>
                  {differenceOf(side, selections[1 - index] as Selection)}
                </span>
              ))}
            </div>
          )}
          <ul class="card cases" aria-label="Cases">
            {cases.map((subject) => (
              <CaseRow
                key={subject.name}
                {...{ subject, selections }}
                outcomes={jobsOf(subject).map(outcomeOf)}
                onPick={() => onPick(subject)}
                onRun={canRun(catalog) ? () => runs.start({ ...request, jobs: jobsOf(subject) }) : undefined}
              />
            ))}
          </ul>
          <WhyNoRun catalog={catalog} />
        </>
      )}
    </>
  );
}
