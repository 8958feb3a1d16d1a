import type { VNode } from "preact";
import type { RunRequest } from "../../protocol.js";
import { useStudio } from "../context.js";
import { Button } from "../controls.js";
import { labelOf } from "../place.js";
import { ErrorCard } from "../problem-card.js";
import { shortcutOf, useShortcut } from "../shortcuts.js";
import { useStore } from "../store.js";
import { openTab } from "../tabs.js";
import { Unlock } from "../token.js";
import { type Outcome, OutcomeView, useOutcomes, Verdict } from "./outcome.js";

export function WhyNoRun(): VNode | null {
  const { access, model } = useStudio().catalog;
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

export function RunButton({ request }: { request: RunRequest }): VNode {
  const { catalog, canRun, runs } = useStudio();
  const isBusy = useStore(runs).isBusy(request.name);
  const run = (): void => {
    openTab("reply");
    if (canRun) void runs.start(request);
    requestAnimationFrame(() => document.getElementById("panel")?.scrollIntoView({ block: "nearest" }));
  };
  useShortcut("enter", run);
  // The second half of a double click must not stop what the first began.
  const onClick = ({ detail }: MouseEvent): unknown =>
    detail < 2 && (isBusy ? runs.stop(request.name) : run());
  if (isBusy) return <Button class="run" label="Stop" onClick={onClick} />;
  const title = `${shortcutOf("Enter")}${catalog.model ? `, through ${catalog.model}` : ""}`;
  return <Button class="run primary" label="Run" title={title} onClick={onClick} />;
}

/** The model's reply to the form, for each side. */
export function ReplyPanel({ request }: { request: RunRequest }): VNode {
  const { catalog, selections, canRun } = useStudio();
  const { outcomeOf, error } = useOutcomes(request);
  const outcomes = request.jobs.map(outcomeOf);
  const column = (outcome: Outcome, side: number): VNode => {
    const hasAssertions = Boolean(outcome.check?.assertions.length);
    return (
      <div class="outcome">
        {(outcomes.length > 1 || hasAssertions) && (
          <h2 class="outcome-head" aria-live="polite">
            {outcomes.length > 1 ? labelOf(selections[side] ?? {}) : request.jobs[0]?.case}
            {hasAssertions && <Verdict outcome={outcome} />}
          </h2>
        )}
        <OutcomeView outcome={outcome} />
      </div>
    );
  };
  return (
    <>
      <ErrorCard error={error} />
      <WhyNoRun />
      {canRun && outcomes.every(({ run, check }) => !run && !check?.reply) && (
        <p class="note">
          Run ({shortcutOf("Enter")}) sends the preview to the model through {catalog.model}.
        </p>
      )}
      <div class="columns">{outcomes.map(column)}</div>
    </>
  );
}
