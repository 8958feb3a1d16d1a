import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Output, Preview } from "../protocol.js";
import { Comparison, type Passage } from "./comparison.js";
import { ConfigTable, configDiffers } from "./config-table.js";
import { Facts } from "./facts.js";
import { Messages, passagesOf } from "./messages.js";
import type { Tab } from "./pickers.js";
import type { Go } from "./place.js";
import { ProblemCard } from "./problems.js";
import { RequestCard } from "./request.js";
import { Sources } from "./sources.js";
import { labelOf } from "./words.js";

interface Props {
  readonly tab: Tab;
  /** One, or two that are compared. */
  readonly sides: readonly Preview[];
  /** The prompt has one in some environment, variant or branch, which this render need not meet. */
  readonly hasError: boolean;
  readonly go: Go;
}

function passagesIn({ output, sources }: Preview, tab: Tab): Passage[] | undefined {
  if (tab === "preview") return output && passagesOf(output.messages);
  return sources?.map(({ name, file, text }, index) => ({
    kind: index === 0 ? "" : name,
    label: file,
    text,
  }));
}

export function differingTabs([a, b]: readonly Preview[]): Tab[] {
  if (!a || !b) return [];
  const texts = (side: Preview, tab: Tab): string =>
    JSON.stringify(passagesIn(side, tab)?.map(({ kind, text }) => [kind, text]));
  const tabs: Tab[] = ["preview", "config", "template"];
  return tabs.filter((tab) => (tab === "config" ? configDiffers(a, b) : texts(a, tab) !== texts(b, tab)));
}

function Notes({ sides }: Pick<Props, "sides">): VNode {
  const outputs = sides.flatMap(({ output }): Output | [] => output ?? []);
  const missing = sides.find(({ missingSecret }) => missingSecret)?.missingSecret;
  const sampled = [...new Set(sides.flatMap(({ sampled }) => sampled ?? []))];
  return (
    <div class="notes">
      {sampled.length > 0 && <p class="note">Samples stand in for {sampled.join(", ")}.</p>}
      {missing && <p class="note">{missing} Your application needs it to render this prompt.</p>}
      {outputs.some(({ hash }) => hash === undefined) && (
        <p class="note">Secrets are shown as ***, and tokens are counted as shown.</p>
      )}
    </div>
  );
}

function Body({ tab, sides }: Pick<Props, "tab" | "sides">): VNode | null {
  if (tab === "config") return <ConfigTable sides={sides} />;
  if (tab === "request") {
    return (
      <div class="columns">
        {sides.map((side, index) => (
          <RequestCard key={index} side={side} />
        ))}
      </div>
    );
  }
  const [a, b] = sides.map((side) => passagesIn(side, tab));
  if (a && b) return <Comparison first={a} second={b} />;
  const shown = sides.find((side) => passagesIn(side, tab));
  if (!shown) return null;
  return (
    <>
      {sides.length > 1 && <p class="note">Only {labelOf(shown)} can be shown.</p>}
      {tab === "preview" ? (
        <Messages messages={shown.output?.messages ?? []} />
      ) : (
        <Sources sources={shown.sources ?? []} problem={shown.problem} />
      )}
    </>
  );
}

/** The open tab, under whatever is wrong. */
export function Panel({ tab, sides, hasError, go }: Props): VNode {
  const texts = sides.map(({ problem }) => JSON.stringify(problem));
  const failed = sides.filter(
    ({ problem }, index) => problem && texts.indexOf(texts[index] as string) === index,
  );
  const isShared = sides.length === 1 || texts[0] === texts[1];
  const alert = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // What is being typed must stay in sight, so only a mistake from a save moves the page.
    const isTyping = document.hasFocus() && document.activeElement?.closest(".form, .editor");
    if (failed.length > 0 && !isTyping) alert.current?.scrollIntoView({ block: "nearest" });
  }, [texts.join()]);
  return (
    <>
      <div ref={alert} role="alert" class="stack">
        {failed.map((side) => (
          <ProblemCard
            key={labelOf(side)}
            problem={side.problem as NonNullable<Preview["problem"]>}
            sources={side.sources}
            where={isShared ? undefined : labelOf(side)}
          />
        ))}
      </div>
      {failed.length === 0 && hasError && (
        <p class="note error">
          This renders, but has a fault in another environment, variant or branch.{" "}
          <button type="button" class="link" onClick={() => go({ view: "problems" }, true)}>
            Show it
          </button>
        </p>
      )}
      {tab !== "config" && <Facts sides={sides} withOutput={tab === "preview"} />}
      {(tab === "preview" || tab === "request") && <Notes sides={sides} />}
      <Body tab={tab} sides={sides} />
    </>
  );
}
