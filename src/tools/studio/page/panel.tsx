import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { type Preview, SDKS } from "../protocol.js";
import { Comparison, type Passage } from "./comparison.js";
import { ConfigTable, configRows } from "./config-table.js";
import { Button, Copy } from "./controls.js";
import { Facts } from "./facts.js";
import { Messages, passageOf } from "./messages.js";
import { labelOf, openProblems } from "./place.js";
import { ProblemCard } from "./problem-card.js";
import { SourceCard } from "./sources.js";
import type { Tab } from "./tabs.js";
import { LongBlock } from "./text.js";

interface Props {
  readonly tab: Tab;
  /** One, or two that are compared. */
  readonly sides: readonly Preview[];
}

function passagesIn({ output, sources }: Preview, tab: Tab): Passage[] | undefined {
  if (tab === "preview") return output?.messages.map(passageOf);
  return sources?.map(({ name, file, text }, index) => ({ kind: index > 0 ? name : "", label: file, text }));
}

export function differingTabs(sides: readonly Preview[]): Tab[] {
  if (sides.length < 2) return [];
  const differs = (tab: Tab): boolean => {
    if (tab === "config") return configRows(sides).some((row) => row.differs);
    const [a, b] = sides.map((side) => passagesIn(side, tab)?.map(({ kind, text }) => [kind, text]));
    return JSON.stringify(a) !== JSON.stringify(b);
  };
  return (["preview", "config", "template"] as const).filter(differs);
}

function Notes({ sides }: Pick<Props, "sides">): VNode {
  const missing = sides.find(({ missingSecret }) => missingSecret)?.missingSecret;
  const sampled = [...new Set(sides.flatMap(({ sampled }) => sampled ?? []))];
  const hasSecrets = sides.some(({ output }) => output && output.hash === undefined);
  return (
    <div class="notes">
      {sampled.length > 0 && <p class="note">Samples stand in for {sampled.join(", ")}.</p>}
      {missing && <p class="note">{missing} Your application needs it to render this prompt.</p>}
      {hasSecrets && <p class="note">Secrets are shown as ***, and tokens are counted as shown.</p>}
    </div>
  );
}

/** What an application would pass to an SDK. */
function requestCard({ output }: Preview): VNode {
  if (!output?.request) return <div />;
  const { sdk, text = "", omitted = [], problem } = output.request;
  if (problem) return <ProblemCard problem={problem} />;
  return (
    <section class="card source request">
      <div class="card-head">
        <h2>{SDKS[sdk].call}(…)</h2>
        <Copy text={text} what="request" label="Copy request" />
      </div>
      <LongBlock class="text" text={text} />
      {omitted.length > 0 && (
        <p class="note">Left out, as secret or unknown to this SDK: {omitted.join(", ")}.</p>
      )}
    </section>
  );
}

function Body({ tab, sides }: Props): VNode | null {
  if (tab === "config") return <ConfigTable sides={sides} />;
  if (tab === "request") return <div class="columns">{sides.map(requestCard)}</div>;
  const [first, second] = sides.map((side) => passagesIn(side, tab));
  if (first && second) return <Comparison first={first} second={second} />;
  const shown = first ? sides[0] : second && sides[1];
  if (!shown) return null;
  const { output, sources, problem } = shown;
  return (
    <>
      {sides.length > 1 && <p class="note">Only {labelOf(shown)} can be shown.</p>}
      {tab === "preview" && output && <Messages messages={output.messages} />}
      {tab === "template" && sources?.map((source) => <SourceCard source={source} problem={problem} />)}
    </>
  );
}

/** The open tab, under whatever is wrong. `hasError` is true also for one that this render does not meet. */
export function Panel({ tab, sides, hasError }: Props & { hasError: boolean }): VNode {
  const [first, second = first] = sides.map(({ problem }) => JSON.stringify(problem ?? null));
  const isShared = first === second;
  const cards = sides.slice(0, isShared ? 1 : 2).flatMap(({ problem, sources, ...side }) => {
    const where = isShared ? undefined : labelOf(side);
    return problem ? <ProblemCard problem={problem} sources={sources} where={where} /> : [];
  });
  const alert = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // What is being typed must stay in sight, so only a mistake from a save moves the page.
    const isTyping = document.hasFocus() && document.activeElement?.closest(".form, .editor");
    if (cards.length > 0 && !isTyping) alert.current?.scrollIntoView({ block: "nearest" });
  }, [first, second]);
  return (
    <>
      <div ref={alert} role="alert" class="stack">
        {cards}
      </div>
      {cards.length === 0 && hasError && (
        <p class="note error">
          This renders, but has an error in another environment, variant or branch.{" "}
          <Button class="link" label="Show it" onClick={openProblems} />
        </p>
      )}
      {tab !== "config" && <Facts sides={sides} withOutput={tab === "preview"} />}
      {(tab === "preview" || tab === "request") && <Notes sides={sides} />}
      <Body tab={tab} sides={sides} />
    </>
  );
}
