import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type {
  CaseList,
  Catalog,
  Drafts,
  Field,
  ListedDiagnostic,
  Preview,
  RunRequest,
  Sdk,
  Selection,
  ShownCase,
  ShownDiagnostic,
} from "../protocol.js";
import { ask, useReply } from "./api.js";
import { CaseBar } from "./cases/case-bar.js";
import { CasesPanel, canRun, ReplyPanel, RunButton } from "./cases/panels.js";
import type { RunStore } from "./cases/runs.js";
import { useForm } from "./cases/use-form.js";
import { formOf } from "./entries.js";
import { VariablesForm } from "./form.js";
import { differingTabs, Panel } from "./panel.js";
import { TABS, type Tab, Tabs } from "./pickers.js";
import type { Go, Place } from "./place.js";
import { ProblemCard } from "./problems.js";
import { SdkPicker } from "./request.js";
import { useShortcut } from "./shortcuts.js";
import { useStored } from "./stored.js";
import { Toolbar } from "./toolbar.js";
import { AS_SAVED } from "./words.js";

interface Props {
  readonly name: string;
  readonly catalog: Catalog;
  readonly problems: readonly ListedDiagnostic[];
  readonly version: string | undefined;
  readonly place: Place;
  readonly go: Go;
  readonly drafts: Drafts | undefined;
  readonly runs: RunStore;
  readonly isEditing: boolean;
  onSubject(subject: Subject): void;
}

/** What the editor needs to know of the open prompt. */
export interface Subject {
  readonly name: string;
  readonly files: readonly string[];
  readonly variables: readonly string[];
  readonly problems: readonly ShownDiagnostic[];
}

/** A commit changes no file, so the page looks again when it gets the focus back. */
function useFocusCount(isWanted: boolean): number {
  const [count, setCount] = useState(0);
  useEffect(() => {
    const onFocus = (): void => setCount((last) => last + 1);
    if (isWanted) addEventListener("focus", onFocus);
    return () => removeEventListener("focus", onFocus);
  }, [isWanted]);
  return count;
}

/** The variables of both sides. A broken save tells none, and must not take the form away. */
function useFields(sides: readonly Preview[]): Field[] | undefined {
  const last = useRef<Field[]>(undefined);
  const all = sides.flatMap(({ fields }) => fields ?? []);
  if (sides.some(({ fields }) => fields))
    last.current = all.filter((field) => all.find(({ name }) => name === field.name) === field);
  return last.current;
}

/** A half-typed line may hide an include, whose tab must not come and go. */
function useFiles(preview: Preview | undefined, list: CaseList | undefined): string[] {
  const last = useRef<readonly string[]>([]);
  const { files = [], problem } = preview ?? {};
  last.current = [...new Set([...(problem ? [] : files), ...last.current, ...files])];
  return [
    ...new Set([
      ...last.current,
      ...(list?.file && list.cases.length + list.problems.length > 0 ? [list.file] : []),
    ]),
  ];
}

/** The earlier version stands first, so that what was added since shows as added. */
function selectionsOf(own: Selection, { vs, vsVariant, ref }: Place): Selection[] {
  if (ref !== undefined) return [{ ...own, ref }, own];
  return vs === undefined ? [own] : [own, { env: vs, variant: vsVariant }];
}

function sideOf({ ref, ...rest }: Selection): RunRequest["sides"][number] {
  return ref === AS_SAVED ? { ...rest, isSaved: true } : { ...rest, ref };
}

export function PromptView(props: Props): VNode {
  const { name, catalog, problems, version, place, go, drafts, runs, isEditing, onSubject } = props;
  const { access } = catalog;
  const { data: list } = useReply(JSON.stringify([version, drafts]), (signal) =>
    ask<CaseList>("cases", signal, { name, drafts }),
  );
  const { typed, change, pick, keep } = useForm(`${catalog.project}/${name}`, list);
  const [sdk, setSdk] = useStored<Sdk>("localStorage", "sdk", "openai");
  const [isOpened, setOpened] = useState<boolean>();
  const tab = Object.hasOwn(TABS, place.tab ?? "") ? (place.tab as Tab) : "preview";
  const own = { env: place.env ?? catalog.env, variant: place.variant };
  const selections = selectionsOf(own, place);
  const focusCount = useFocusCount(selections.length > 1);
  const form = formOf(typed);
  const shared = { name, drafts, sides: selections.map(sideOf) };
  const asked = { name, drafts, ...form, sdk: tab === "request" ? sdk : undefined };
  const question = JSON.stringify([version, focusCount, selections, asked]);
  // Both sides arrive as one, or the older would show differences that are not there.
  const reply = useReply(question, (signal) =>
    Promise.all(
      selections.map(async (side) => ({
        ...(await ask<Preview>("preview", signal, { ...asked, ...sideOf(side) })),
        ref: side.ref,
      })),
    ),
  );
  const sides = useMemo(() => reply.data?.slice(0, selections.length) ?? [], [reply.data, selections.length]);
  const previews = sides.filter(({ ref }) => ref === undefined);
  const [current] = previews;
  const differing = useMemo(() => differingTabs(sides), [sides]);
  const fields = useFields(sides);
  const files = useFiles(current, list);
  const hasError = problems.some(({ prompts }) => prompts.includes(name));
  const isCode = sides.some((side) => side.isCode);
  // Beside the editor, or without variables, the preview may as well have their room.
  const isFormOpen = isOpened ?? (!isEditing && (Boolean(fields?.length) || isCode || typed.extra !== ""));
  // The same node is not drawn again, which keeps typing quick beside a long text.
  const panel = useMemo(() => <Panel {...{ tab, sides, hasError, go }} />, [tab, sides, hasError]);
  useEffect(() => {
    if (!current) return;
    const variables = fields?.map((field) => field.name) ?? [];
    onSubject({ name, files, variables, problems: [current.problem ?? [], list?.problems ?? []].flat() });
  }, [current, list]);

  const title = list?.cases.find((one) => one.name === typed.picked?.name)?.name;
  const ofForm: RunRequest = { ...shared, form, jobs: selections.map((_, side) => ({ side, case: title })) };
  const ofCases: RunRequest = {
    ...shared,
    jobs: list?.cases.flatMap((one) => selections.map((_, side) => ({ side, case: one.name }))) ?? [],
  };
  const run = (): void => {
    go({ tab: "reply" });
    if (canRun(catalog)) void runs.start(ofForm);
    requestAnimationFrame(() => document.getElementById("panel")?.scrollIntoView({ block: "nearest" }));
  };
  useShortcut("enter", () => access !== "read-only" && run());
  const openCase = (picked: ShownCase | undefined): void => {
    pick(picked);
    // What the last case named goes with it.
    const chosen = (key: "env" | "variant"): string | undefined =>
      picked?.[key] ?? (place[key] === typed.picked?.[key] ? undefined : place[key]);
    go({ env: chosen("env"), variant: chosen("variant") });
  };

  const body = (): VNode | undefined => {
    const running = { catalog, selections, runs, version: `${version} ${focusCount}` };
    if (reply.error) return <ProblemCard problem={{ severity: "error", summary: reply.error }} />;
    if (tab === "reply") return <ReplyPanel {...running} request={ofForm} />;
    if (tab !== "cases") return panel;
    const onPick = (picked: ShownCase): void => {
      openCase(picked);
      setOpened(true);
      go({ tab: undefined });
    };
    return list && <CasesPanel {...running} {...{ list, onPick }} request={ofCases} />;
  };
  return (
    <article
      class={selections.length > 1 ? "prompt comparing" : "prompt"}
      data-form-open={isFormOpen}
      data-loaded={reply.question !== undefined}
    >
      <div class="prompt-head">
        <div class="title">
          <h1>{name}</h1>
          <p class="quiet">{catalog.prompts.find((prompt) => prompt.name === name)?.description}</p>
        </div>
        <Toolbar
          {...{ catalog, own, previews, place, go, isEditing, focusCount }}
          hasDrafts={drafts !== undefined}
        >
          {access !== "read-only" && <RunButton {...{ catalog, runs }} request={ofForm} onRun={run} />}
        </Toolbar>
      </div>
      <VariablesForm
        {...{ fields, isCode, typed }}
        isOpen={isFormOpen}
        onToggle={() => setOpened(!isFormOpen)}
        onChange={change}
      >
        <CaseBar
          {...{ access, list, typed }}
          request={{ name, drafts, ...own, ...form }}
          onPick={openCase}
          onKept={keep}
          sampled={current?.sampled ?? []}
        />
      </VariablesForm>
      <div class="result">
        <Tabs
          tab={tab}
          differing={differing}
          onChange={(next) => go({ tab: next === "preview" ? undefined : next })}
        />
        <div
          id="panel"
          role="tabpanel"
          aria-labelledby={`tab-${tab}`}
          aria-busy={reply.question !== question}
        >
          {tab === "request" && <SdkPicker sdk={sdk} onChange={setSdk} />}
          {body()}
        </div>
      </div>
    </article>
  );
}
