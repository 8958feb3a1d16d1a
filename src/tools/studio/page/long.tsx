import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { counted } from "./words.js";

export const FIRST_CHARACTERS = 20_000;

interface Props {
  readonly count: number;
  /** How many are shown at first. Each press shows four times as many. */
  readonly step: number;
  readonly noun: string;
  children(shown: number): ComponentChildren;
}

/** Shows the start of something long, since laying out all of it at each key would stall the page. */
export function Long({ count, step, noun, children }: Props): VNode {
  const [shown, setShown] = useState(step);
  return (
    <>
      {children(shown)}
      {count > shown && (
        <button type="button" class="more" onClick={() => setShown(shown * 4)}>
          Show more ({counted(count - shown, noun)} left)
        </button>
      )}
    </>
  );
}

export function LongText({ text }: { text: string }): VNode {
  return (
    <Long count={text.length} step={FIRST_CHARACTERS} noun="character">
      {(shown) => text.slice(0, shown)}
    </Long>
  );
}
