import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { type Piece, paired, type Stretch, stretchesOf } from "./differences.js";
import { FIRST_CHARACTERS, Long, LongText } from "./long.js";
import { counted } from "./words.js";

const CONTEXT = 4;

/** A message or a template. Only passages of one kind are compared with each other. */
export interface Passage {
  readonly kind: string;
  readonly label: string;
  readonly role?: string;
  readonly text: string;
}

function SameLines({ text }: { text: string }): VNode {
  return (
    <Long count={text.length} step={FIRST_CHARACTERS} noun="character">
      {(shown) => (
        <div class="row same">
          <div class="text">{text.slice(0, shown)}</div>
          <div class="text" aria-hidden="true">
            {text.slice(0, shown)}
          </div>
        </div>
      )}
    </Long>
  );
}

/** Lines that both sides have. The middle of a long run is folded away. */
function Same({ text }: { text: string }): VNode {
  const [isOpen, setOpen] = useState(false);
  const lines = useMemo(() => text.split(/(?<=\n)/), [text]);
  if (isOpen || lines.length <= CONTEXT * 4) return <SameLines text={text} />;
  return (
    <>
      <SameLines text={lines.slice(0, CONTEXT).join("")} />
      <button type="button" class="more" onClick={() => setOpen(true)}>
        Show {counted(lines.length - CONTEXT * 2, "equal line")}
      </button>
      <SameLines text={lines.slice(-CONTEXT).join("")} />
    </>
  );
}

function Changed({ pieces, Mark }: { pieces: readonly Piece[]; Mark: "del" | "ins" }): VNode {
  if (pieces.length === 0) return <div class="gap" />;
  return (
    <div class={`text ${Mark === "del" ? "first" : "second"}`}>
      {pieces.map(({ text, isChanged }, index) =>
        isChanged ? (
          <Mark key={index}>
            <LongText text={text} />
          </Mark>
        ) : (
          <LongText key={index} text={text} />
        ),
      )}
    </div>
  );
}

function StretchRow({ stretch }: { stretch: Stretch }): VNode {
  if ("same" in stretch) return <Same text={stretch.same} />;
  return (
    <div class="row">
      <Changed pieces={stretch.first} Mark="del" />
      <Changed pieces={stretch.second} Mark="ins" />
    </div>
  );
}

function PairCard({ first, second }: { first: Passage | undefined; second: Passage | undefined }): VNode {
  const stretches = useMemo(() => stretchesOf(first?.text, second?.text), [first?.text, second?.text]);
  const role = (first ?? second)?.role;
  return (
    <section class={role ? "card message paired" : "card source paired"} data-role={role}>
      <div class={first?.label === second?.label ? "row same" : "row"}>
        {[first, second].map((side, index) =>
          side ? <h2 key={index}>{side.label}</h2> : <div key={index} />,
        )}
      </div>
      <Long count={stretches.length} step={200} noun="passage">
        {(shown) =>
          stretches.slice(0, shown).map((stretch, index) => <StretchRow key={index} stretch={stretch} />)
        }
      </Long>
    </section>
  );
}

export function Comparison({ first, second }: Record<"first" | "second", readonly Passage[]>): VNode {
  const pairs = paired(first, second);
  return (
    <>
      {pairs.every(([a, b]) => a?.text === b?.text) && <p class="note">The two sides are the same.</p>}
      <Long count={pairs.length} step={100} noun="message">
        {(shown) =>
          pairs.slice(0, shown).map(([a, b], index) => <PairCard key={index} first={a} second={b} />)
        }
      </Long>
    </>
  );
}
