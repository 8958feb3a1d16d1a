import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type {
  Catalog,
  Drafts,
  Field,
  ListedCommit,
  ListedDiagnostic,
  Preview,
  Sdk,
  Selection,
  ShownDiagnostic,
} from "../protocol.js";
import { ask, useReply } from "./api.js";
import { NOTHING_TYPED, requestOf } from "./entries.js";
import { VariablesForm } from "./form.js";
import { differingTabs, Panel } from "./panel.js";
import { RivalPicker, SidePicker, TABS, type Tab, Tabs } from "./pickers.js";
import type { Go, Place } from "./place.js";
import { ProblemCard } from "./problems.js";
import { SdkPicker } from "./request.js";
import { useStored } from "./stored.js";
import { AS_SAVED } from "./words.js";

interface Props {
  readonly name: string;
  readonly catalog: Catalog;
  readonly problems: readonly ListedDiagnostic[];
  readonly version: string | undefined;
  readonly place: Place;
  readonly go: Go;
  readonly drafts: Drafts | undefined;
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

const NO_RIVAL: Place = { vs: undefined, vsVariant: undefined, ref: undefined };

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

/** Another variant if there is one, else the environment that most likely matters. */
function rivalOf({ env }: Selection, preview: Preview | undefined, envs: readonly string[]): Place {
  const variant = preview?.variant ? "default" : preview?.variants?.[0];
  if (variant !== undefined) return { vs: env, vsVariant: variant };
  const others = envs.filter((other) => other !== env);
  return { vs: others.find((other) => other === "production") ?? others[0] ?? env };
}

/** The earlier version stands first, so that what was added since shows as added. */
function selectionsOf({ env, variant }: Selection, { vs, vsVariant, ref }: Place): Selection[] {
  if (ref !== undefined)
    return [
      { env, variant, ref },
      { env, variant },
    ];
  return [{ env, variant }, ...(vs === undefined ? [] : [{ env: vs, variant: vsVariant }])];
}

export function PromptView(props: Props): VNode {
  const { name, catalog, problems, version, place, go, drafts, isEditing, onSubject } = props;
  const [typed, setTyped] = useStored("sessionStorage", `${catalog.project}/${name}`, NOTHING_TYPED);
  const [sdk, setSdk] = useStored<Sdk>("localStorage", "sdk", "openai");
  const [isOpened, setOpened] = useState<boolean>();
  const tab = Object.hasOwn(TABS, place.tab ?? "") ? (place.tab as Tab) : "preview";
  const first = { env: place.env ?? catalog.env, variant: place.variant };
  const selections = selectionsOf(first, place);
  const isComparing = selections.length > 1;
  const focusCount = useFocusCount(isComparing);
  const commits =
    useReply(`${focusCount} ${isComparing}`, (signal) => ask<ListedCommit[]>("commits", signal)).data ?? [];
  const requests = selections.map((side) => ({
    ...requestOf(name, side, typed, drafts),
    sdk: tab === "request" ? sdk : undefined,
  }));
  const question = JSON.stringify([version, focusCount, selections, requests]);
  // Both sides arrive as one, or the older would show differences that are not there.
  const reply = useReply(question, (signal) =>
    Promise.all(
      requests.map(async (request, index) => ({
        ...(await ask<Preview>("preview", signal, request)),
        ref: selections[index]?.ref,
      })),
    ),
  );
  const { error } = reply;
  const sides = useMemo(() => reply.data?.slice(0, selections.length) ?? [], [reply.data, selections.length]);
  const [a, b] = sides.filter(({ ref }) => ref === undefined);
  const differing = useMemo(() => differingTabs(sides), [sides]);
  const fields = useFields(sides);
  const hasError = problems.some(({ prompts }) => prompts.includes(name));
  const isCode = sides.some((side) => side.isCode);
  // Beside the editor, or without variables, the preview may as well have their room.
  const isFormOpen = isOpened ?? (!isEditing && (Boolean(fields?.length) || isCode || typed.extra !== ""));
  // Somebody who edits wants to see what they have changed.
  const rival = (): Place =>
    isEditing && (commits[0] || drafts)
      ? { ref: commits[0]?.ref ?? AS_SAVED }
      : rivalOf(first, a, catalog.envs);
  const seen = useRef(new Set<string>());
  useEffect(() => {
    if (!a) return;
    // A half-typed line may hide an include, whose tab must not come and go.
    for (const file of a.files ?? []) seen.current.add(file);
    const variables = fields?.map((field) => field.name) ?? [];
    const problems = a.problem ? [a.problem] : [];
    onSubject({
      name,
      files: [...new Set([...(a.problem ? [] : (a.files ?? [])), ...seen.current])],
      variables,
      problems,
    });
  }, [a]);
  // The same node is not drawn again, which keeps typing quick beside a long text.
  const panel = useMemo(() => <Panel {...{ tab, sides, hasError, go }} />, [tab, sides, hasError]);

  return (
    <article
      class={isComparing ? "prompt comparing" : "prompt"}
      data-form-open={isFormOpen}
      data-loaded={reply.question !== undefined}
    >
      <div class="prompt-head">
        <div class="title">
          <h1>{name}</h1>
          <p class="quiet">{catalog.prompts.find((prompt) => prompt.name === name)?.description}</p>
        </div>
        <div class="sides">
          <SidePicker selection={first} envs={catalog.envs} variants={a?.variants ?? []} onChange={go} />
          {isComparing && (
            <RivalPicker
              value={place.ref}
              commits={commits}
              hasDrafts={drafts !== undefined}
              onChange={(ref) => go({ ...NO_RIVAL, ...(ref ? { ref } : rivalOf(first, a, catalog.envs)) })}
            />
          )}
          {place.vs !== undefined && place.ref === undefined && (
            <SidePicker
              isSecond
              selection={selections[1] as Selection}
              envs={catalog.envs}
              variants={b?.variants ?? []}
              onChange={({ env, variant }) => go({ vs: env, vsVariant: variant })}
            />
          )}
          <div class="side">
            <button
              type="button"
              aria-pressed={isComparing}
              onClick={() => go(isComparing ? NO_RIVAL : rival())}
            >
              Compare
            </button>
            {catalog.access !== "read-only" && (
              <button
                id="edit"
                type="button"
                aria-pressed={isEditing}
                onClick={() => go({ edit: isEditing ? undefined : "1", file: undefined })}
              >
                Edit
              </button>
            )}
          </div>
        </div>
      </div>
      <VariablesForm
        fields={fields}
        isCode={isCode}
        typed={typed}
        isOpen={isFormOpen}
        onToggle={() => setOpened(!isFormOpen)}
        onChange={setTyped}
      />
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
          {error ? <ProblemCard problem={{ severity: "error", summary: error }} /> : panel}
        </div>
      </div>
    </article>
  );
}
