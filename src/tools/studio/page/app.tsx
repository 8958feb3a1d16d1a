import type { VNode } from "preact";
import { useCallback, useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Catalog, Drafts, ListedDiagnostic } from "../protocol.js";
import { ask, type Reply, useReply, useSettled, useVersion } from "./api.js";
import { RunStore } from "./cases/runs.js";
import { DraftStore } from "./drafts.js";
import { EditorPane } from "./editor/pane.js";
import { FreshErrors } from "./fresh-errors.js";
import { Header } from "./header.js";
import { placeOfPrompt, usePlace } from "./place.js";
import { EditContext, ProblemCard, ProblemList } from "./problems.js";
import { PromptView, type Subject } from "./prompt-view.js";
import { Sidebar } from "./sidebar.js";
import { useSubscription } from "./subscription.js";
import { useToken } from "./token.js";

const CHECK_DELAY_MS = 300;
const LONGEST_CHECK_DELAY_MS = 3000;

function Welcome({ catalog }: { catalog: Catalog }): VNode {
  return (
    <section class="page">
      <h1>{catalog.failure ? "The prompts cannot be loaded" : "No prompts yet"}</h1>
      {catalog.failure && <ProblemCard problem={catalog.failure} />}
      <p class="quiet">Save a file in your prompts folder, and this page will follow.</p>
    </section>
  );
}

export function App(): VNode | null {
  const { version, isLost } = useVersion();
  const token = useToken();
  const listing = useReply(version && `${version} ${token}`, (signal) => ask<Catalog>("catalog", signal));
  const { data: catalog, question, error } = listing;
  if (!catalog) return error ? <ProblemCard problem={{ severity: "error", summary: error }} /> : null;
  // Each reply is asked for under the catalog that it belongs to, since a restart may have locked the page.
  return <Studio key={catalog.projectId} version={question} {...{ catalog, isLost, error }} />;
}

interface Props {
  readonly catalog: Catalog;
  readonly version: string | undefined;
  readonly isLost: boolean;
  readonly error: string | undefined;
}

/** A check of every prompt holds the previews up, so it waits for a pause in the typing: longer, the longer it takes. */
function useProblems(version: string | undefined, drafts: Drafts | undefined): Reply<ListedDiagnostic[]> {
  const took = useRef(0);
  const settled = useSettled(drafts, CHECK_DELAY_MS + Math.min(3 * took.current, LONGEST_CHECK_DELAY_MS));
  const request = drafts && settled && { drafts: settled };
  return useReply(JSON.stringify([version, request]), async (signal) => {
    const start = performance.now();
    const problems = await ask<ListedDiagnostic[]>("problems", signal, request);
    took.current = performance.now() - start;
    return problems;
  });
}

function Studio({ catalog, version, isLost, ...props }: Props): VNode {
  const [place, go] = usePlace();
  const [store] = useState(() => new DraftStore(catalog.projectId));
  const [runs] = useState(() => new RunStore());
  useSubscription(store);
  const { prompts, access, failure } = catalog;
  const drafts = access === "open" && store.files.length > 0 ? store.texts : undefined;
  const checking = useProblems(version, drafts);
  const [problems, error] = [checking.data, props.error ?? checking.error];
  const [isTreeOpen, setTreeOpen] = useState(false);
  const [reported, setReported] = useState<Subject>();
  const main = useRef<HTMLElement>(null);

  const name = place.prompt ?? (prompts.find(({ isBlock }) => !isBlock) ?? prompts[0])?.name;
  const subject = reported?.name === name ? reported : undefined;
  const isEditing = place.edit !== undefined && access !== "read-only";
  const file = isEditing ? (place.file ?? subject?.files[0]) : undefined;
  const showsProblems = place.view === "problems";
  const broken = useMemo(() => new Set(problems?.flatMap((problem) => problem.prompts)), [problems]);
  const choose = useCallback((chosen: string) => {
    go(placeOfPrompt(chosen), true);
    setTreeOpen(false);
    // In a narrow window, the tree closes, and would take the focus with it.
    requestAnimationFrame(() => document.activeElement?.checkVisibility() || main.current?.focus());
  }, []);
  const edit = useCallback((chosen: string) => {
    go({ edit: "1", file: chosen });
    setTreeOpen(false);
  }, []);

  const editing = useMemo(() => (access === "read-only" ? {} : { edit, open: file }), [access, file]);

  const isInView = ({ prompts: names, envs, variant = place.variant, ...at }: ListedDiagnostic): boolean =>
    showsProblems ||
    failure !== undefined ||
    (file !== undefined && at.file === file) ||
    (names.some((one) => one === name) &&
      envs.some((env) => env === (place.env ?? catalog.env)) &&
      variant === place.variant);

  // Otherwise a new file that sorts first would take the place of the open prompt or file.
  useEffect(() => (name === place.prompt ? undefined : go({ prompt: name })), [name, place.prompt]);
  useEffect(() => (file === place.file ? undefined : go({ file })), [file, place.file]);
  useLayoutEffect(() => {
    document.title = [showsProblems ? "Problems" : name, "promptconf studio"].filter(Boolean).join(" · ");
    main.current?.scrollTo(0, 0);
  }, [name, showsProblems]);

  return (
    <div class="app" data-tree-open={isTreeOpen} data-editing={isEditing}>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the prompt
      </button>
      <Header
        project={catalog.project}
        problems={problems}
        isLost={isLost}
        showsProblems={showsProblems}
        isTreeOpen={isTreeOpen}
        unsaved={access === "read-only" ? 0 : store.files.length}
        onUnsaved={() => edit(store.files.find((other) => other !== file) ?? (file as string))}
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
      {isEditing && (
        <EditorPane
          {...{ access, file, version, go }}
          drafts={store}
          files={subject?.files}
          variables={subject?.variables ?? []}
          problems={[...(problems ?? []), ...(showsProblems ? [] : (subject?.problems ?? []))]}
        />
      )}
      <main ref={main} tabIndex={-1}>
        <EditContext value={editing}>
          {error && !isLost && <ProblemCard problem={{ severity: "error", summary: error }} />}
          {showsProblems && problems && <ProblemList problems={problems} go={go} />}
          {!showsProblems && name === undefined && <Welcome catalog={catalog} />}
          {!showsProblems && name !== undefined && (
            <PromptView
              key={name}
              {...{ name, catalog, version, place, go, drafts, runs, isEditing }}
              problems={problems ?? []}
              onSubject={setReported}
            />
          )}
        </EditContext>
      </main>
      {problems && <FreshErrors problems={problems} go={go} isInView={isInView} />}
    </div>
  );
}
