import { useEffect } from "preact/hooks";
import { canonicalJson } from "../../../../shared/values.js";
import type { CaseList, ShownCase } from "../../protocol.js";
import { isEdited, NOTHING_TYPED, type Typed, typedOf } from "../entries.js";
import { useStored } from "../stored.js";

interface Forms {
  /** The name of the picked case. */
  readonly current?: string;
  /** What has been typed over each case, so that picking another loses nothing. */
  readonly edited: readonly Typed[];
}

export interface Form {
  readonly typed: Typed;
  change(typed: Typed): void;
  /** The form has been saved as this case. */
  keep(kept: ShownCase): void;
  /** Picking the open case again drops its edits. Undefined goes back to the form that has no case. */
  pick(picked: ShownCase | undefined): void;
}

/** A prompt's variables: its own form, or that of a case. */
export function useForm(key: string, list: CaseList | undefined): Form {
  const [own, setOwn] = useStored("sessionStorage", key, NOTHING_TYPED);
  const [{ current, edited }, setForms] = useStored<Forms>("sessionStorage", `cases/${key}`, { edited: [] });
  const editsOf = (name: string | undefined): Typed | undefined =>
    edited.find(({ picked }) => picked?.name === name);
  const typed = editsOf(current) ?? own;
  const change = (next: Typed, dropped?: Typed): void => {
    const name = next.picked?.name;
    if (name === undefined) setOwn(next);
    const others = edited.filter((one) => one !== dropped && one.picked?.name !== name && isEdited(one));
    setForms({ current: name, edited: name === undefined ? others : [...others, next] });
  };

  const { picked } = typed;
  const latest = list?.cases.find(({ name }) => name === picked?.name);
  // The form follows its case's file, unless that would undo what was typed here.
  useEffect(() => {
    if (!latest || !picked || latest.revision === picked.revision) return;
    if (canonicalJson(latest.variables) === canonicalJson(picked.variables))
      change({ ...typed, picked: latest });
    else if (!isEdited(typed)) change(typedOf(latest));
  }, [latest?.revision]);

  const pick: Form["pick"] = (next) =>
    change(next ? (next.name !== current && editsOf(next.name)) || typedOf(next) : own);
  return { typed, change, pick, keep: (kept) => change(typedOf(kept), typed) };
}
