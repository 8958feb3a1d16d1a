import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { counted } from "../../../shared/counted.js";
import { Button } from "./controls.js";
import { type Pair, type Piece, paired, type Stretch, stretchesOf } from "./differences.js";
import { LongList, LongText } from "./text.js";

const CONTEXT = 4;

/** A message or a template. Only passages of one kind are compared with each other. */
export interface Passage {
  readonly kind: string;
  readonly label: string;
  readonly role?: string;
  readonly text: string;
}

function onBothSides(text: string): VNode {
  return (
    <div class="row same">
      <div class="text">{text}</div>
      <div class="text" aria-hidden="true">
        {text}
      </div>
    </div>
  );
}

/** Lines that both sides have. The middle of a long run is folded away. */
function EqualLines({ text }: { text: string }): VNode {
  const [isOpen, setOpen] = useState(false);
  const lines = useMemo(() => text.split(/(?<=\n)/), [text]);
  if (isOpen || lines.length <= CONTEXT * 4) return <LongText text={text} wrap={onBothSides} />;
  const folded = counted(lines.length - CONTEXT * 2, "equal line");
  return (
    <>
      <LongText text={lines.slice(0, CONTEXT).join("")} wrap={onBothSides} />
      <Button class="more" label={`Show ${folded}`} onClick={() => setOpen(true)} />
      <LongText text={lines.slice(-CONTEXT).join("")} wrap={onBothSides} />
    </>
  );
}

function ChangedLines({ pieces, side }: { pieces: readonly Piece[]; side: "first" | "second" }): VNode {
  const Mark = side === "first" ? "del" : "ins";
  const shown = ({ text, isChanged }: Piece): VNode => {
    const content = <LongText text={text} />;
    return isChanged ? <Mark>{content}</Mark> : content;
  };
  return <div class={pieces.length === 0 ? "gap" : `text ${side}`}>{pieces.map(shown)}</div>;
}

function rowOf(stretch: Stretch): VNode {
  if ("same" in stretch) return <EqualLines text={stretch.same} />;
  return (
    <div class="row">
      <ChangedLines pieces={stretch.first} side="first" />
      <ChangedLines pieces={stretch.second} side="second" />
    </div>
  );
}

function PairCard({ pair }: { pair: Pair<Passage> }): VNode {
  const [first, second] = pair;
  const stretches = useMemo(() => stretchesOf(first?.text, second?.text), [first?.text, second?.text]);
  const role = (first ?? second)?.role;
  return (
    <section class={role ? "card message paired" : "card source paired"} data-role={role}>
      <div class={first?.label === second?.label ? "row same" : "row"}>
        {pair.map((side) => (side ? <h2>{side.label}</h2> : <div />))}
      </div>
      <LongList items={stretches} first={200} noun="passage" each={rowOf} />
    </section>
  );
}

export function Comparison({ first, second }: Record<"first" | "second", readonly Passage[]>): VNode {
  const pairs = paired(first, second);
  return (
    <>
      {pairs.every(([a, b]) => a?.text === b?.text) && <p class="note">The two sides are the same.</p>}
      <LongList items={pairs} first={100} noun="message" each={(pair) => <PairCard pair={pair} />} />
    </>
  );
}
