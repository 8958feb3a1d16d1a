import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { OpenFile } from "../../protocol.js";
import { Comparison, type Passage } from "../comparison.js";
import { Button } from "../controls.js";
import type { Draft } from "../drafts.js";
import { merged } from "./merge.js";

interface Props {
  readonly draft: Draft;
  readonly disk: OpenFile;
  /** Goes on with this text, as an edit of what the disk holds now. */
  onSettle(text: string): void;
}

/** Explains that a file was changed elsewhere while it had a draft. No choice writes anything. */
export function Conflict({ draft, disk, onSettle }: Props): VNode {
  const isGone = disk.revision === "";
  const both = useMemo(
    () => (isGone ? undefined : merged(draft.base.text, draft.text, disk.text)),
    [draft, disk],
  );
  const side = (text: string): Passage[] => [{ kind: "", label: "", text: text.trimEnd() }];
  const advice =
    both === undefined
      ? "You both changed the same lines, so choose the version to go on with."
      : "The other change is in different lines, so you can have both.";
  return (
    <section class="banner warning" role="alert">
      <h2>This file was {isGone ? "deleted" : "changed"} on disk while you were editing it</h2>
      <p>
        {isGone ? "Keep your version to make the file again." : advice} Nothing is written until you save.
      </p>
      <p class="actions">
        {both !== undefined && <Button class="primary" label="Combine both" onClick={() => onSettle(both)} />}
        <Button label="Keep mine" onClick={() => onSettle(draft.text)} />
        <Button label={isGone ? "Discard mine" : "Use the disk's"} onClick={() => onSettle(disk.text)} />
      </p>
      {!isGone && (
        <details open class="result">
          <summary>What changed on disk</summary>
          <Comparison first={side(draft.base.text)} second={side(disk.text)} />
        </details>
      )}
    </section>
  );
}
