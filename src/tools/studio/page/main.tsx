import { render, type VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Catalog, Drafts, ListedDiagnostic } from "../protocol.js";
import { type Answer, ask, connect, connection, useAnswer, useDebounced } from "./api.js";
import { RunStore } from "./cases/runs.js";
import { type Studio, StudioContext } from "./context.js";
import { Button } from "./controls.js";
import { DraftStore } from "./drafts.js";
import { EditorPane, type Subject } from "./editor/pane.js";
import { Header } from "./header.js";
import { currentPlace, go, selectionsOf, treeOpen } from "./place.js";
import { ErrorCard, ProblemCard } from "./problem-card.js";
import { NewErrors, ProblemList } from "./problems.js";
import { PromptView } from "./prompt-view.js";
import { Sidebar } from "./sidebar.js";
import { useStore } from "./store.js";
import { token } from "./token.js";

const CHECK_DELAY_MS = 300;
const LONGEST_CHECK_DELAY_MS = 3000;

/** A check of every prompt holds the previews up, so it waits for a pause in the typing: longer, the longer it takes. */
function useProblems(version: string | undefined, drafts: Drafts | undefined): Answer<ListedDiagnostic[]> {
  const took = useRef(0);
  const settled = useDebounced(drafts, CHECK_DELAY_MS + Math.min(3 * took.current, LONGEST_CHECK_DELAY_MS));
  const request = drafts && settled && { drafts: settled };
  return useAnswer(JSON.stringify([version, request]), async (signal) => {
    const start = performance.now();
    const problems = await ask("problems", request, signal);
    took.current = performance.now() - start;
    return problems;
  });
}

function useFocusCount(isWanted: boolean): number {
  const [count, setCount] = useState(0);
  useEffect(() => {
    const onFocus = (): void => setCount((last) => last + 1);
    if (isWanted) addEventListener("focus", onFocus);
    return () => removeEventListener("focus", onFocus);
  }, [isWanted]);
  return count;
}

function Welcome({ catalog }: { catalog: Catalog }): VNode {
  return (
    <section class="page">
      <h1>{catalog.failure ? "The prompts cannot be loaded" : "No prompts yet"}</h1>
      {catalog.failure && <ProblemCard problem={catalog.failure} />}
      <p class="quiet">Save a file in your prompts folder, and this page will follow.</p>
    </section>
  );
}

function Project({ catalog, question: version, error }: Answer<Catalog> & { catalog: Catalog }): VNode {
  const { prompts, access, model } = catalog;
  const inUrl = useStore(currentPlace).value;
  const isTreeOpen = useStore(treeOpen).value;
  const [draftStore] = useState(() => new DraftStore(catalog.projectId));
  const [runs] = useState(() => new RunStore());
  const { texts } = useStore(draftStore);
  const drafts = access === "open" ? texts : undefined;
  const checking = useProblems(version, drafts);
  const [reported, setReported] = useState<Subject>();
  const main = useRef<HTMLElement>(null);

  const prompt = inUrl.prompt ?? (prompts.find(({ isBlock }) => !isBlock) ?? prompts[0])?.name;
  const subject = reported?.name === prompt ? reported : undefined;
  const isReadOnly = access === "read-only";
  const isEditing = inUrl.edit !== undefined && !isReadOnly;
  const file = isEditing ? (inUrl.file ?? subject?.files[0]) : undefined;
  const showsProblems = inUrl.view === "problems";
  const own = { env: inUrl.env ?? catalog.env, variant: inUrl.variant };
  const selections = selectionsOf(own, inUrl);
  const studio: Studio = {
    ...{ catalog, version, own, selections, isReadOnly, isEditing, draftStore, drafts, runs },
    focusCount: useFocusCount(selections.length > 1),
    problems: checking.data,
    place: { ...inUrl, prompt, file },
    canRun: access === "open" && model !== undefined,
  };

  // Otherwise a new file that sorts first would take the place of the open prompt or file.
  useEffect(() => (prompt === inUrl.prompt ? undefined : go({ prompt })), [prompt, inUrl.prompt]);
  useEffect(() => (file === inUrl.file ? undefined : go({ file })), [file, inUrl.file]);
  useLayoutEffect(() => {
    document.title = [showsProblems ? "Problems" : prompt, "promptconf studio"].filter(Boolean).join(" · ");
    main.current?.scrollTo(0, 0);
  }, [prompt, showsProblems]);

  return (
    <StudioContext value={studio}>
      <div class="app" data-tree-open={isTreeOpen} data-editing={isEditing}>
        <Button class="skip" label="Skip to the prompt" onClick={() => main.current?.focus()} />
        <Header />
        <Sidebar selected={showsProblems ? undefined : prompt} />
        {isEditing && <EditorPane subject={subject} />}
        <main ref={main} tabIndex={-1}>
          {!connection.value.isLost && <ErrorCard error={error ?? checking.error} />}
          {showsProblems && checking.data && <ProblemList problems={checking.data} />}
          {!showsProblems && prompt === undefined && <Welcome catalog={catalog} />}
          {!showsProblems && prompt !== undefined && (
            <PromptView key={prompt} name={prompt} onSubject={setReported} />
          )}
        </main>
        {checking.data && <NewErrors problems={checking.data} />}
      </div>
    </StudioContext>
  );
}

function App(): VNode {
  const { version } = useStore(connection).value;
  const wanted = `${version} ${useStore(token).value}`;
  const listing = useAnswer(version && wanted, (signal) => ask("catalog", undefined, signal));
  if (!listing.data) return <ErrorCard error={listing.error} />;
  // All else is asked for under the catalog that it belongs to, since a restart may have locked the page.
  return <Project key={listing.data.projectId} catalog={listing.data} {...listing} />;
}

connect();
document.addEventListener("visibilitychange", connect);
render(<App />, document.body);
