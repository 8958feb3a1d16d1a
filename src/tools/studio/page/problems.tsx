import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ListedDiagnostic } from "../protocol.js";
import { type Studio, useStudio } from "./context.js";
import { Button } from "./controls.js";
import { labelOf, openProblems, openPrompt } from "./place.js";
import { ProblemCard } from "./problem-card.js";
import { LongList } from "./text.js";

function cardOf(problem: ListedDiagnostic): VNode {
  const { prompts, envs, variant } = problem;
  const link = (name: string): VNode => (
    <Button class="link" label={name} onClick={() => openPrompt(name, { env: envs[0], variant })} />
  );
  return (
    <ProblemCard problem={problem}>
      {prompts.length > 0 && (
        <p class="breaks">
          <span class="quiet">In {labelOf({ env: envs.join(", "), variant })}, it breaks</span>
          <LongList items={prompts} first={8} noun="prompt" each={link} />
        </p>
      )}
    </ProblemCard>
  );
}

export function ProblemList({ problems }: { problems: readonly ListedDiagnostic[] }): VNode {
  return (
    <section class="page">
      <h1>Problems</h1>
      {problems.length === 0 && (
        <p class="quiet">Every prompt loads and compiles, in every environment and variant.</p>
      )}
      <LongList items={problems} first={100} noun="problem" each={cardOf} />
    </section>
  );
}

/** Stays the same when lines move. */
function identityOf({ file, summary, excerpt }: ListedDiagnostic): string {
  return JSON.stringify([file, summary, excerpt?.text]);
}

/** Whether the list, the editor or the preview shows an error already. */
function isInView(error: ListedDiagnostic, { catalog, place, own }: Studio): boolean {
  const { prompts, envs, variant = own.variant, file } = error;
  if (place.view === "problems" || catalog.failure || (file !== undefined && file === place.file))
    return true;
  return prompts.some((name) => name === place.prompt) && envs.includes(own.env) && variant === own.variant;
}

/** Shows an error that a save has just made, whichever prompt is open, until it is mended or dismissed. */
export function NewErrors({ problems }: { problems: readonly ListedDiagnostic[] }): VNode {
  const studio = useStudio();
  const errors = problems.filter(({ severity }) => severity === "error");
  const [seen, setSeen] = useState(() => new Set(errors.map(identityOf)));
  const isSeen = (error: ListedDiagnostic): boolean => seen.has(identityOf(error)) || isInView(error, studio);
  // One that was mended and comes back is news again.
  useEffect(() => setSeen(new Set(errors.filter(isSeen).map(identityOf))), [problems]);
  const fresh = errors.filter((error) => !isSeen(error));
  const dismiss = (): void => setSeen(new Set(errors.map(identityOf)));
  const showAll = (): void => {
    dismiss();
    openProblems();
  };
  return (
    <div class="fresh" role="alert">
      {fresh[0] && (
        <ProblemCard problem={fresh[0]}>
          <p class="actions">
            <Button
              label={fresh.length > 1 ? `Show all ${fresh.length}` : "Show what it breaks"}
              onClick={showAll}
            />
            <Button label="Dismiss" onClick={dismiss} />
          </p>
        </ProblemCard>
      )}
    </div>
  );
}
