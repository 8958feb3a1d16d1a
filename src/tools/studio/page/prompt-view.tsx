import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import {
  type CaseList,
  type Field,
  type Preview,
  type PreviewRequest,
  SDKS,
  type Sdk,
  type Selection,
  type ShownCase,
  type Side,
} from "../protocol.js";
import { ask, useAnswer } from "./api.js";
import { CaseBar } from "./cases/case-bar.js";
import { CasesPanel } from "./cases/cases-panel.js";
import { ReplyPanel, RunButton } from "./cases/reply-panel.js";
import { useStudio } from "./context.js";
import { type Option, Select } from "./controls.js";
import type { Subject } from "./editor/pane.js";
import { VariablesForm } from "./form.js";
import { useForm, valuesOf } from "./form-state.js";
import { differingTabs, Panel } from "./panel.js";
import { AS_SAVED } from "./place.js";
import { ErrorCard } from "./problem-card.js";
import { useStored } from "./storage.js";
import { openTab, Tabs, tabOf } from "./tabs.js";
import { Toolbar } from "./toolbar.js";

const SDK_OPTIONS = Object.entries(SDKS).map(([id, { name }]): Option => [id, name]);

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
  const caseFiles = list?.file && list.cases.length + list.problems.length > 0 ? [list.file] : [];
  return [...last.current, ...caseFiles];
}

function sideOf({ ref, ...rest }: Selection): Side {
  return ref === AS_SAVED ? { ...rest, isSaved: true } : { ...rest, ref };
}

type Previews = { sides: Preview[]; isLoaded: boolean; isBusy: boolean; error?: string };

/** The preview of each side. Both arrive as one, or the older would show differences that are not there. */
function usePreviews(request: Omit<PreviewRequest, "env">): Previews {
  const { version, focusCount, selections } = useStudio();
  const wanted = JSON.stringify([version, focusCount, selections, request]);
  const { data, question, error } = useAnswer(wanted, (signal) => {
    const asked = selections.map((side) => ask("preview", { ...request, ...sideOf(side) }, signal));
    return Promise.all(
      asked.map(async (preview, side) => ({ ...(await preview), ref: selections[side]?.ref })),
    );
  });
  const sides = useMemo(() => data?.slice(0, selections.length) ?? [], [data, selections.length]);
  return { sides, error, isLoaded: question !== undefined, isBusy: question !== wanted };
}

export function PromptView({ name, onSubject }: { name: string; onSubject(subject: Subject): void }): VNode {
  const { catalog, problems = [], version, place, selections, drafts, isReadOnly, isEditing } = useStudio();
  const { data: list } = useAnswer(JSON.stringify([version, drafts]), (signal) =>
    ask("cases", { name, drafts }, signal),
  );
  const form = useForm(`${catalog.project}/${name}`, list);
  const [sdk, setSdk] = useStored("localStorage", "sdk", "openai");
  const [isOpened, setOpened] = useState<boolean>();
  const tab = tabOf(place);
  const values = valuesOf(form.state);
  const request = { name, drafts, ...values, sdk: tab === "request" ? (sdk as Sdk) : undefined };
  const { sides, isLoaded, isBusy, error } = usePreviews(request);
  const previews = sides.filter(({ ref }) => ref === undefined);
  const [current] = previews;
  const differing = useMemo(() => differingTabs(sides), [sides]);
  const fields = useFields(sides);
  const files = useFiles(current, list);
  useEffect(() => {
    if (!current) return;
    const variables = fields?.map((field) => field.name) ?? [];
    onSubject({ name, files, variables, problems: [current.problem ?? [], list?.problems ?? []].flat() });
  }, [current, list]);

  const hasError = problems.some(({ prompts }) => prompts.includes(name));
  const isCode = sides.some((side) => side.isCode);
  // Beside the editor, or without variables, the preview may as well have their room.
  const isFormOpen =
    isOpened ?? (!isEditing && (Boolean(fields?.length) || isCode || form.state.extra !== ""));
  // The same node is not drawn again, which keeps typing quick beside a long text.
  const panel = useMemo(() => <Panel tab={tab} sides={sides} hasError={hasError} />, [tab, sides, hasError]);
  const title = list?.cases.find((one) => one.name === form.state.picked?.name)?.name;
  const run = { name, drafts, sides: selections.map(sideOf) };
  const formRun = { ...run, form: values, jobs: selections.map((_, side) => ({ side, case: title })) };
  const openCase = (picked: ShownCase): void => {
    form.pick(picked);
    setOpened(true);
    openTab("preview");
  };
  const body = (): VNode | undefined => {
    if (error) return <ErrorCard error={error} />;
    if (tab === "reply") return <ReplyPanel request={formRun} />;
    return tab === "cases" ? list && <CasesPanel run={run} list={list} onOpen={openCase} /> : panel;
  };
  return (
    <article
      class={selections.length > 1 ? "prompt comparing" : "prompt"}
      data-form-open={isFormOpen}
      data-loaded={isLoaded}
    >
      <div class="prompt-head">
        <div class="title">
          <h1>{name}</h1>
          <p class="quiet">{catalog.prompts.find((prompt) => prompt.name === name)?.description}</p>
        </div>
        <Toolbar previews={previews}>{!isReadOnly && <RunButton request={formRun} />}</Toolbar>
      </div>
      <VariablesForm
        {...{ form, fields, isCode }}
        isOpen={isFormOpen}
        onToggle={() => setOpened(!isFormOpen)}
      >
        <CaseBar name={name} form={form} list={list} sampled={current?.sampled ?? []} />
      </VariablesForm>
      <div class="result">
        <Tabs open={tab} differing={differing} />
        <div id="panel" role="tabpanel" aria-labelledby={`tab-${tab}`} aria-busy={isBusy}>
          {tab === "request" && <Select label="SDK" options={SDK_OPTIONS} value={sdk} onChange={setSdk} />}
          {body()}
        </div>
      </div>
    </article>
  );
}
