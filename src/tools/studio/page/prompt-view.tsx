import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { Catalog, Field, ListedDiagnostic, Preview, Selection } from "../protocol.js";
import { ask, useReply } from "./api.js";
import { NOTHING_TYPED, requestOf } from "./entries.js";
import { VariablesForm } from "./form.js";
import { differingTabs, Panel } from "./panel.js";
import { SidePicker, TABS, type Tab, Tabs } from "./pickers.js";
import type { Go, Place } from "./place.js";
import { ProblemCard } from "./problems.js";
import { useStored } from "./stored.js";

interface Props {
  readonly name: string;
  readonly catalog: Catalog;
  readonly problems: readonly ListedDiagnostic[];
  readonly version: string | undefined;
  readonly place: Place;
  readonly go: Go;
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

export function PromptView({ name, catalog, problems, version, place, go }: Props): VNode {
  const [typed, setTyped] = useStored("sessionStorage", `${catalog.project}/${name}`, NOTHING_TYPED);
  const [isOpened, setOpened] = useState<boolean>();
  const first = { env: place.env ?? catalog.env, variant: place.variant };
  const second = place.vs === undefined ? undefined : { env: place.vs, variant: place.vsVariant };
  const selections = second ? [first, second] : [first];
  const question = JSON.stringify([version, selections, typed]);
  // Both sides arrive as one, or the older would show differences that are not there.
  const reply = useReply(question, (signal) =>
    Promise.all(selections.map((side) => ask<Preview>("preview", signal, requestOf(name, side, typed)))),
  );
  const { error } = reply;
  const sides = useMemo(() => reply.data?.slice(0, selections.length) ?? [], [reply.data, selections.length]);
  const [a, b] = sides;
  const differing = useMemo(() => differingTabs(sides), [sides]);
  const fields = useFields(sides);
  const tab = Object.hasOwn(TABS, place.tab ?? "") ? (place.tab as Tab) : "preview";
  const hasError = problems.some(({ prompts }) => prompts.includes(name));
  const isCode = sides.some((side) => side.isCode);
  // Without variables, the preview may as well have their room.
  const isFormOpen = isOpened ?? (Boolean(fields?.length) || isCode || typed.extra !== "");
  // The same node is not drawn again, which keeps typing quick beside a long text.
  const panel = useMemo(() => <Panel {...{ tab, sides, hasError, go }} />, [tab, sides, hasError]);

  return (
    <article
      class={second ? "prompt comparing" : "prompt"}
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
          {second && (
            <SidePicker
              isSecond
              selection={second}
              envs={catalog.envs}
              variants={b?.variants ?? []}
              onChange={({ env, variant }) => go({ vs: env, vsVariant: variant })}
            />
          )}
          <button
            type="button"
            aria-pressed={second !== undefined}
            onClick={() =>
              go(second ? { vs: undefined, vsVariant: undefined } : rivalOf(first, a, catalog.envs))
            }
          >
            Compare
          </button>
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
          {error ? <ProblemCard problem={{ severity: "error", summary: error }} /> : panel}
        </div>
      </div>
    </article>
  );
}
