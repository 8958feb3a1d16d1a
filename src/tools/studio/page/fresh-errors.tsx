import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { ListedDiagnostic } from "../protocol.js";
import type { Go } from "./place.js";
import { ProblemCard } from "./problems.js";

interface Props {
  readonly problems: readonly ListedDiagnostic[];
  readonly go: Go;
  isInView(problem: ListedDiagnostic): boolean;
}

/** Stays the same when lines move. */
function identityOf({ file, summary, excerpt }: ListedDiagnostic): string {
  return JSON.stringify([file, summary, excerpt?.text]);
}

/** Shows an error that a save has just made, whichever prompt is open, until it is mended or dismissed. */
export function FreshErrors({ problems, go, isInView }: Props): VNode {
  const errors = problems.filter(({ severity }) => severity === "error");
  const [seen, setSeen] = useState(() => new Set(errors.map(identityOf)));
  const isSeen = (error: ListedDiagnostic): boolean => seen.has(identityOf(error)) || isInView(error);
  // One that was mended and comes back is news again.
  useEffect(() => setSeen(new Set(errors.filter(isSeen).map(identityOf))), [problems]);
  const fresh = errors.filter((error) => !isSeen(error));
  const dismiss = (): void => setSeen(new Set(errors.map(identityOf)));
  const showAll = (): void => {
    dismiss();
    go({ view: "problems" }, true);
  };
  return (
    <div class="fresh" role="alert">
      {fresh[0] && (
        <ProblemCard problem={fresh[0]}>
          <p class="actions">
            <button type="button" onClick={showAll}>
              {fresh.length > 1 ? `Show all ${fresh.length}` : "Show what it breaks"}
            </button>
            <button type="button" onClick={dismiss}>
              Dismiss
            </button>
          </p>
        </ProblemCard>
      )}
    </div>
  );
}
