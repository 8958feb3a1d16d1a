import type { VNode } from "preact";
import { useCallback, useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Catalog, ListedDiagnostic } from "../protocol.js";
import { ask, useReply, useVersion } from "./api.js";
import { FreshErrors } from "./fresh-errors.js";
import { Header } from "./header.js";
import { placeOfPrompt, usePlace } from "./place.js";
import { ProblemCard, ProblemList } from "./problems.js";
import { PromptView } from "./prompt-view.js";
import { Sidebar } from "./sidebar.js";

function Welcome({ catalog }: { catalog: Catalog }): VNode {
  return (
    <section class="page">
      <h1>{catalog.failure ? "The prompts cannot be loaded" : "No prompts yet"}</h1>
      {catalog.failure && <ProblemCard problem={catalog.failure} />}
      <p class="quiet">Save a file in your prompts folder, and this page will follow.</p>
    </section>
  );
}

export function App(): VNode {
  const { version, isLost } = useVersion();
  const [place, go] = usePlace();
  const listing = useReply(version, (signal) => ask<Catalog>("catalog", signal));
  // Checking everything takes longest, so it is asked for last.
  const checking = useReply(listing.question, (signal) => ask<ListedDiagnostic[]>("problems", signal));
  const [catalog, problems, error] = [listing.data, checking.data, listing.error ?? checking.error];
  const [isTreeOpen, setTreeOpen] = useState(false);
  const main = useRef<HTMLElement>(null);

  const prompts = catalog?.prompts;
  const name = place.prompt ?? (prompts?.find(({ isBlock }) => !isBlock) ?? prompts?.[0])?.name;
  const showsProblems = place.view === "problems";
  const broken = useMemo(() => new Set(problems?.flatMap((problem) => problem.prompts)), [problems]);
  const choose = useCallback((chosen: string) => {
    go(placeOfPrompt(chosen), true);
    setTreeOpen(false);
    // In a narrow window, the tree closes, and would take the focus with it.
    requestAnimationFrame(() => document.activeElement?.checkVisibility() || main.current?.focus());
  }, []);

  const isInView = ({ prompts: names, envs, variant = place.variant }: ListedDiagnostic): boolean =>
    showsProblems ||
    catalog?.failure !== undefined ||
    (names.some((one) => one === name) &&
      envs.some((env) => env === (place.env ?? catalog?.env)) &&
      variant === place.variant);

  // Otherwise a new file that sorts first would take the open prompt's place.
  useEffect(() => (name === place.prompt ? undefined : go({ prompt: name })), [name, place.prompt]);
  useLayoutEffect(() => {
    document.title = [showsProblems ? "Problems" : name, "promptconf studio"].filter(Boolean).join(" · ");
    main.current?.scrollTo(0, 0);
  }, [name, showsProblems]);

  return (
    <div class="app" data-tree-open={isTreeOpen}>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the prompt
      </button>
      <Header
        project={catalog?.project}
        problems={problems}
        isLost={isLost}
        showsProblems={showsProblems}
        isTreeOpen={isTreeOpen}
        onTree={() => setTreeOpen(!isTreeOpen)}
        onProblems={() => {
          go({ view: showsProblems ? undefined : "problems" }, true);
          setTreeOpen(false);
        }}
      />
      <Sidebar
        prompts={prompts}
        selected={showsProblems ? undefined : name}
        broken={broken}
        onChoose={choose}
        onOpen={setTreeOpen}
      />
      <main ref={main} tabIndex={-1}>
        {error && !isLost && <ProblemCard problem={{ severity: "error", summary: error }} />}
        {showsProblems && problems && <ProblemList problems={problems} go={go} />}
        {!showsProblems && catalog && name === undefined && <Welcome catalog={catalog} />}
        {!showsProblems && catalog && name !== undefined && (
          <PromptView key={name} {...{ name, catalog, version, place, go }} problems={problems ?? []} />
        )}
      </main>
      {problems && <FreshErrors problems={problems} go={go} isInView={isInView} />}
    </div>
  );
}
