import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { KeepRequest, PreviewRequest, ShownCase } from "../../protocol.js";
import { ask } from "../api.js";
import { Unlock } from "../unlock.js";
import { labelOf } from "../words.js";

/** What has been typed in the dialog. It is kept until it is saved, since Escape is easily pressed. */
export interface Keeping {
  readonly title: string;
  readonly assert: string;
  readonly isPinned: boolean;
}

interface Props {
  readonly request: PreviewRequest;
  readonly sampled: readonly string[];
  readonly picked: ShownCase | undefined;
  readonly file: string | undefined;
  readonly isLocked: boolean;
  /** Why the form cannot be saved as it is. */
  readonly obstacle: string | undefined;
  readonly keeping: Keeping | undefined;
  onChange(keeping: Keeping): void;
  onKept(kept: ShownCase): void;
  onClose(): void;
}

export function KeepDialog(props: Props): VNode {
  const { request, sampled, picked, file, isLocked, obstacle, onChange, onKept, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ error?: string; isSaving?: boolean }>({});
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const keeping = props.keeping ?? {
    title: picked?.name ?? "",
    assert: picked?.assert.join("\n") ?? "",
    isPinned: Boolean(picked?.env ?? picked?.variant),
  };
  const title = keeping.title.trim();
  const revision = title === picked?.name ? picked.revision : undefined;
  const error = obstacle ?? state.error;

  const submit = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    setState({ isSaving: true });
    const assert = keeping.assert.split("\n").flatMap((line) => line.trim() || []);
    const body: KeepRequest = { ...request, title, assert, isPinned: keeping.isPinned, revision };
    try {
      onKept(await ask<ShownCase>("keep", undefined, body));
      dialog.current?.close();
    } catch (thrown) {
      setState({ error: (thrown as Error).message });
    }
  };
  return (
    <dialog ref={dialog} class="card" aria-label="Save as a case" onClose={onClose}>
      {isLocked ? (
        <Unlock />
      ) : (
        <form onSubmit={submit}>
          <h2>Save as a case</h2>
          <p class="quiet">
            The variables go into <code>{file}</code>, to be committed with the prompt.
            {sampled.length > 0 && ` Samples are saved for ${sampled.join(", ")}.`}
          </p>
          <label>
            Name
            <input
              required
              pattern=".*\S.*"
              value={keeping.title}
              onInput={(event) => onChange({ ...keeping, title: event.currentTarget.value })}
            />
          </label>
          <label>
            Assertions
            <textarea
              class="json"
              spellcheck={false}
              aria-describedby="assert-help"
              value={keeping.assert}
              onInput={(event) => onChange({ ...keeping, assert: event.currentTarget.value })}
            />
          </label>
          <p id="assert-help" class="help">
            Optional, one on each line. For example: <code>'sorry' in reply</code>,{" "}
            <code>reply | length &lt; 400</code>, <code>parsed.queue == 'billing'</code> or{" "}
            <code>judge: NAME</code>.
          </p>
          <label class="check">
            <input
              type="checkbox"
              checked={keeping.isPinned}
              onChange={(event) => onChange({ ...keeping, isPinned: event.currentTarget.checked })}
            />
            Always run it in {labelOf(request)}
          </label>
          <p class="help fault" role="alert">
            {error}
          </p>
          <p class="actions">
            <button type="button" onClick={() => dialog.current?.close()}>
              Cancel
            </button>
            <button type="submit" class="primary" disabled={state.isSaving || obstacle !== undefined}>
              {revision === undefined ? "Add the case" : "Update the case"}
            </button>
          </p>
        </form>
      )}
    </dialog>
  );
}
