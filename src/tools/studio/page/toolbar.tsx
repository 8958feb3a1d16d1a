import type { ComponentChildren, VNode } from "preact";
import type { ListedCommit, Preview, Selection } from "../protocol.js";
import { ask, useAnswer } from "./api.js";
import { useStudio } from "./context.js";
import { Button, type Option, Select } from "./controls.js";
import { AS_SAVED, go, type Place } from "./place.js";

const NO_COMPARISON: Place = { vs: undefined, vsVariant: undefined, ref: undefined };

/** Chooses the environment and variant of one side. */
function SidePicker(props: { side: Selection; preview?: Preview; isSecond?: boolean }): VNode {
  const { envs } = useStudio().catalog;
  const { side, preview, isSecond } = props;
  const { env, variant = "" } = side;
  const variants = preview?.variants ?? [];
  const choose = (env: string, variant: string): void =>
    go(isSecond ? { vs: env, vsVariant: variant } : { env, variant });
  return (
    <div class="side">
      <Select
        label={isSecond ? "Second environment" : "Environment"}
        options={envs}
        value={env}
        onChange={(env) => choose(env, variant)}
      />
      {(variants.length > 0 || variant !== "") && (
        <Select
          label={isSecond ? "Second variant" : "Variant"}
          options={[["", "As configured"], "default", ...variants]}
          value={variant}
          onChange={(variant) => choose(env, variant)}
        />
      )}
    </div>
  );
}

function optionOf({ ref, subject }: ListedCommit): Option {
  return [ref, ref === "HEAD" ? "Last commit" : `${ref}: ${subject}`];
}

/** Another variant if there is one, else the environment that most likely matters. */
function likelySecondSide({ env }: Selection, preview: Preview | undefined, envs: readonly string[]): Place {
  const variant = preview?.variant ? "default" : preview?.variants?.[0];
  if (variant !== undefined) return { vs: env, vsVariant: variant };
  const others = envs.filter((other) => other !== env);
  return { vs: others.find((other) => other === "production") ?? others[0] ?? env };
}

/** Chooses what is shown, and what it is compared with. `previews` are those of the work tree. */
export function Toolbar(props: { previews: readonly Preview[]; children: ComponentChildren }): VNode {
  const { catalog, own, selections, place, drafts, isReadOnly, isEditing, focusCount } = useStudio();
  const [first, second] = props.previews;
  const isComparing = selections.length > 1;
  const question = isComparing || isEditing ? `${focusCount} ${isComparing}` : undefined;
  const { data: commits = [] } = useAnswer(question, (signal) => ask("commits", undefined, signal));
  const saved: Option[] = drafts || place.ref === AS_SAVED ? [[AS_SAVED, "The saved files"]] : [];
  const versions: Option[] = [["", "Environment or variant"], ...saved, ...commits.map(optionOf)];

  const compareWith = (ref?: string): void =>
    go({ ...NO_COMPARISON, ...(ref ? { ref } : likelySecondSide(own, first, catalog.envs)) });
  // Somebody who edits wants to see what they have changed.
  const earlier = isEditing ? (commits[0]?.ref ?? (drafts && AS_SAVED)) : undefined;
  const toggleComparing = (): void => (isComparing ? go(NO_COMPARISON) : compareWith(earlier));
  const toggleEditing = (): void => go({ edit: isEditing ? undefined : "1", file: undefined });
  return (
    <div class="sides">
      <SidePicker side={own} preview={first} />
      {isComparing && (versions.length > 1 || place.ref) && (
        <div class="side">
          <Select label="Compare with" options={versions} value={place.ref ?? ""} onChange={compareWith} />
        </div>
      )}
      {selections[1] && !place.ref && <SidePicker isSecond side={selections[1]} preview={second} />}
      <div class="side">
        <Button label="Compare" aria-pressed={isComparing} onClick={toggleComparing} />
        {!isReadOnly && <Button id="edit" label="Edit" aria-pressed={isEditing} onClick={toggleEditing} />}
        {props.children}
      </div>
    </div>
  );
}
