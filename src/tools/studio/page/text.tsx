import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../shared/counted.js";
import { Button } from "./controls.js";

/**
 * How much to show of something long, since laying out all of it at each key would stall the page, and the button that
 * shows four times as much.
 */
function useStart(count: number, first: number, noun: string): [shown: number, more: VNode | false] {
  const [shown, setShown] = useState(first);
  const label = count > shown && `Show more (${counted(count - shown, noun)} left)`;
  return [
    shown,
    label !== false && <Button class="more" label={label} onClick={() => setShown(shown * 4)} />,
  ];
}

interface ListProps<T> {
  readonly items: readonly T[];
  /** How many are shown at first. */
  readonly first: number;
  readonly noun: string;
  each(item: T, index: number): VNode;
}

export function LongList<T>({ items, first, noun, each }: ListProps<T>): ComponentChildren {
  const [shown, more] = useStart(items.length, first, noun);
  return [items.slice(0, shown).map(each), more];
}

export function LongText(props: {
  text: string;
  first?: number;
  wrap?(start: string): VNode;
}): ComponentChildren {
  const { text, first = 20_000, wrap = String } = props;
  const [shown, more] = useStart(text.length, first, "character");
  return [wrap(text.slice(0, shown)), more];
}

export function LongBlock(props: { class: string; text: string }): VNode {
  return (
    <div class={props.class}>
      <LongText text={props.text} />
    </div>
  );
}

export function shortened(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

/** Text as it is, and anything else as JSON. */
export function asText(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
