import type { ComponentChildren, VNode } from "preact";
import type { Catalog, ListedCommit, Preview, Selection } from "../protocol.js";
import { ask, useReply } from "./api.js";
import { RivalPicker, SidePicker } from "./pickers.js";
import type { Go, Place } from "./place.js";
import { AS_SAVED } from "./words.js";

const NO_RIVAL: Place = { vs: undefined, vsVariant: undefined, ref: undefined };

interface Props {
  readonly catalog: Catalog;
  readonly own: Selection;
  /** Those of the work tree. */
  readonly previews: readonly Preview[];
  readonly place: Place;
  readonly go: Go;
  readonly hasDrafts: boolean;
  readonly isEditing: boolean;
  readonly focusCount: number;
  readonly children: ComponentChildren;
}

/** Another variant if there is one, else the environment that most likely matters. */
function rivalOf({ env }: Selection, preview: Preview | undefined, envs: readonly string[]): Place {
  const variant = preview?.variant ? "default" : preview?.variants?.[0];
  if (variant !== undefined) return { vs: env, vsVariant: variant };
  const others = envs.filter((other) => other !== env);
  return { vs: others.find((other) => other === "production") ?? others[0] ?? env };
}

/** Chooses what is shown, and what it is compared with. */
export function Toolbar(props: Props): VNode {
  const { catalog, own, previews, place, go, hasDrafts, isEditing, focusCount, children } = props;
  const { envs, access } = catalog;
  const [a, b] = previews;
  const { vs, vsVariant, ref } = place;
  const isComparing = vs !== undefined || ref !== undefined;
  const question = isComparing || isEditing ? `${focusCount} ${isComparing}` : undefined;
  const { data: commits = [] } = useReply(question, (signal) => ask<ListedCommit[]>("commits", signal));
  const compareWith = (version: string | undefined): void =>
    go({ ...NO_RIVAL, ...(version ? { ref: version } : rivalOf(own, a, envs)) });
  // Somebody who edits wants to see what they have changed.
  const earlier = isEditing ? (commits[0]?.ref ?? (hasDrafts ? AS_SAVED : undefined)) : undefined;
  return (
    <div class="sides">
      <SidePicker selection={own} envs={envs} variants={a?.variants ?? []} onChange={go} />
      {isComparing && <RivalPicker value={ref} {...{ commits, hasDrafts }} onChange={compareWith} />}
      {vs !== undefined && ref === undefined && (
        <SidePicker
          isSecond
          selection={{ env: vs, variant: vsVariant }}
          envs={envs}
          variants={b?.variants ?? []}
          onChange={({ env, variant }) => go({ vs: env, vsVariant: variant })}
        />
      )}
      <div class="side">
        <button
          type="button"
          aria-pressed={isComparing}
          onClick={() => (isComparing ? go(NO_RIVAL) : compareWith(earlier))}
        >
          Compare
        </button>
        {access !== "read-only" && (
          <button
            id="edit"
            type="button"
            aria-pressed={isEditing}
            onClick={() => go({ edit: isEditing ? undefined : "1", file: undefined })}
          >
            Edit
          </button>
        )}
        {children}
      </div>
    </div>
  );
}
