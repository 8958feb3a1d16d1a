import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../../shared/counted.js";
import type { CaseList, Job, RunRequest, Selection, ShownCase } from "../../protocol.js";
import { useStudio } from "../context.js";
import { Button } from "../controls.js";
import { editFile, labelOf } from "../place.js";
import { ErrorCard, ProblemCard } from "../problem-card.js";
import { type Outcome, OutcomeView, useOutcomes, Verdict, verdictOf } from "./outcome.js";
import { WhyNoRun } from "./reply-panel.js";

/** The shortest name that tells a side from the other. */
function differenceOf(side: Selection, other: Selection): string {
  if (side.ref !== other.ref) return side.ref ?? "now";
  return side.env === other.env ? (side.variant ?? "as configured") : side.env;
}

function tallyOf(outcomes: readonly Outcome[]): string {
  const verdicts = outcomes.map(verdictOf);
  const passed = verdicts.filter((verdict) => verdict === "passed").length;
  const open = verdicts.filter((verdict) => verdict === "open" || verdict === "outdated").length;
  return `${passed} of ${counted(verdicts.length, "case")} passed${open > 0 ? `, ${open} not yet run` : ""}`;
}

function CaseRow(props: { subject: ShownCase; outcomes: Outcome[]; onOpen(): void; onRun(): void }): VNode {
  const { subject, outcomes, onOpen, onRun } = props;
  const { selections, canRun } = useStudio();
  const [isOpen, setOpen] = useState(false);
  const column = (outcome: Outcome, side: number): VNode => (
    <div class="outcome">
      {outcomes.length > 1 && <h2>{labelOf({ ...selections[side], ...outcome.check })}</h2>}
      <OutcomeView outcome={outcome} />
    </div>
  );
  return (
    <li>
      <div class="case-head">
        <Button class="fold" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {subject.name} <span class="quiet">{labelOf(subject)}</span>
        </Button>
        {outcomes.map((outcome) => (
          <Verdict outcome={outcome} />
        ))}
      </div>
      {isOpen && (
        <div class="case-body">
          <div class="columns">{outcomes.map(column)}</div>
          {subject.assert.length === 0 && <p class="note">It has no assertions, so it only has to render.</p>}
          <p class="actions">
            <Button label="Open in the form" onClick={onOpen} />
            {canRun && <Button label="Run this case" onClick={onRun} />}
          </p>
        </div>
      )}
    </li>
  );
}

interface Props {
  readonly run: Omit<RunRequest, "jobs">;
  readonly list: CaseList;
  onOpen(picked: ShownCase): void;
}

/** Every case of the prompt, with its verdict on each side. */
export function CasesPanel({ run, list: { cases, file, problems }, onOpen }: Props): VNode {
  const { selections, runs, isReadOnly, canRun } = useStudio();
  const jobsOf = ({ name }: ShownCase): Job[] => selections.map((_, side) => ({ side, case: name }));
  const all = { ...run, jobs: cases.flatMap(jobsOf) };
  const { outcomeOf, error } = useOutcomes(all);
  const rowOf = (subject: ShownCase): VNode => (
    <CaseRow
      key={subject.name}
      subject={subject}
      outcomes={jobsOf(subject).map(outcomeOf)}
      onOpen={() => onOpen(subject)}
      onRun={() => runs.start({ ...run, jobs: jobsOf(subject) })}
    />
  );
  return (
    <>
      <ErrorCard error={error} />
      {problems.map((problem) => (
        <ProblemCard problem={problem} />
      ))}
      {cases.length + problems.length === 0 && (
        <p class="note">
          A case keeps an input and what must be true of the reply, so that every later edit can be tested. To
          make one, fill in the variables and choose Save as a case.
        </p>
      )}
      {cases.length > 0 && (
        <>
          <div class="cases-head">
            <div role="status">
              {selections.map((selection, side) => (
                <p>
                  <b>{tallyOf(cases.map(({ name }) => outcomeOf({ side, case: name })))}</b>{" "}
                  {selections.length > 1 && <span class="quiet">in {labelOf(selection)}</span>}
                </p>
              ))}
            </div>
            {!isReadOnly && file && <Button label="Edit cases" onClick={() => editFile(file)} />}
            {canRun && (
              <Button
                label="Run all"
                title={counted(all.jobs.length, "call")}
                onClick={() => runs.start(all)}
              />
            )}
          </div>
          {selections.length > 1 && (
            <div class="case-head sides-head" aria-hidden="true">
              {selections.map((side, index) => (
                <span title={labelOf(side)}>{differenceOf(side, selections[1 - index] as Selection)}</span>
              ))}
            </div>
          )}
          <ul class="card cases" aria-label="Cases">
            {cases.map(rowOf)}
          </ul>
          <WhyNoRun />
        </>
      )}
    </>
  );
}
