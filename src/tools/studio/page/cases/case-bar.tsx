import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { CaseList, Catalog, PreviewRequest, ShownCase } from "../../protocol.js";
import { isEdited, read, readExtra, type Typed } from "../entries.js";
import { KeepDialog, type Keeping } from "./keep.js";

interface Props {
  readonly access: Catalog["access"];
  readonly list: CaseList | undefined;
  readonly typed: Typed;
  readonly request: PreviewRequest;
  readonly sampled: readonly string[];
  /** Undefined goes back to what was typed before a case was picked. */
  onPick(picked: ShownCase | undefined): void;
  onKept(kept: ShownCase): void;
}

function obstacleOf({ list, typed, request }: Props): string | undefined {
  if (list?.file !== undefined && request.drafts?.[list.file] !== undefined)
    return "That file has unsaved changes in the editor. Save or discard them first.";
  const wrong = typed.entries.find((entry) => read(entry).mistake)?.name;
  if (wrong !== undefined || readExtra(typed.extra).mistake)
    return `${wrong ?? "Other variables"} is not valid JSON, and would be left out. Correct it first.`;
  return undefined;
}

/** Fills the form from a case, and saves it as one. */
export function CaseBar(props: Props): VNode {
  const { access, list, typed, request, sampled, onPick, onKept } = props;
  const { picked } = typed;
  const cases = list?.cases ?? [];
  const [isOpen, setOpen] = useState(false);
  const [keeping, setKeeping] = useState<Keeping & { of?: string }>();
  const pick = (name: string | undefined): void => onPick(cases.find((one) => one.name === name));
  const isChanged = isEdited(typed);
  return (
    <div class="case-bar">
      {(cases.length > 0 || picked) && (
        <select
          aria-label="Case"
          value={picked?.name ?? ""}
          onChange={(event) => pick(event.currentTarget.value)}
        >
          <option value="">{picked ? "No case" : "Pick a case"}</option>
          {[...new Set([...cases, ...(picked ? [picked] : [])].map(({ name }) => name))].map((name) => (
            <option key={name} value={name}>
              {name}
              {name === picked?.name && isChanged && " (edited)"}
            </option>
          ))}
        </select>
      )}
      {access !== "read-only" && list?.file !== undefined && (
        <button type="button" class="link" onClick={() => setOpen(true)}>
          {picked ? "Save the case" : "Save as a case"}
        </button>
      )}
      {picked && isChanged && (
        <button type="button" class="link" onClick={() => pick(picked.name)}>
          Reset
        </button>
      )}
      {isOpen && (
        <KeepDialog
          {...{ request, picked, sampled }}
          file={list?.file}
          isLocked={access !== "open"}
          obstacle={obstacleOf(props)}
          keeping={keeping?.of === picked?.revision ? keeping : undefined}
          onChange={(next) => setKeeping({ ...next, of: picked?.revision })}
          onKept={(kept) => {
            setKeeping(undefined);
            onKept(kept);
          }}
          onClose={() => setOpen(false)}
        />
      )}
    </div>
  );
}
