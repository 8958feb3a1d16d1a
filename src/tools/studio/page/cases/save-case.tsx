import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { CaseList, Drafts, ShownCase } from "../../protocol.js";
import { ask } from "../api.js";
import { useStudio } from "../context.js";
import { Button, Checkbox, TextArea } from "../controls.js";
import { type Form, parseEntry, parseExtra, valuesOf } from "../form-state.js";
import { labelOf } from "../place.js";
import { Unlock } from "../token.js";

export interface CaseProps {
  /** The prompt's. */
  readonly name: string;
  readonly form: Form;
  readonly list: CaseList | undefined;
  readonly sampled: readonly string[];
}

/** What has been typed in the dialog. It is kept until it is saved, since Escape is easily pressed. */
interface Inputs {
  readonly title: string;
  readonly assert: string;
  readonly isPinned: boolean;
  /** That of the case that was picked then. */
  readonly revision: string | undefined;
}

function inputsFor({ name = "", assert = [], env, variant, revision }: Partial<ShownCase> = {}): Inputs {
  return { title: name, assert: assert.join("\n"), isPinned: Boolean(env ?? variant), revision };
}

/** Why the form cannot be saved as it is. */
function obstacleOf({ list, form: { state } }: CaseProps, drafts: Drafts | undefined): string | undefined {
  if (list?.file !== undefined && drafts?.[list.file] !== undefined)
    return "That file has unsaved changes in the editor. Save or discard them first.";
  const wrong = state.entries.find((entry) => parseEntry(entry).mistake)?.name;
  if (wrong === undefined && !parseExtra(state.extra).mistake) return undefined;
  return `${wrong ?? "Other variables"} is not valid JSON, and would be left out. Correct it first.`;
}

/** The button that saves the form as a case, and its dialog. */
export function SaveCase(props: CaseProps): VNode {
  const { name, form, list, sampled } = props;
  const { catalog, own, drafts, isReadOnly } = useStudio();
  const { picked } = form.state;
  const dialog = useRef<HTMLDialogElement>(null);
  const [isOpen, setOpen] = useState(false);
  const [typed, setTyped] = useState<Inputs>();
  const [{ error, isSaving }, setOutcome] = useState<{ error?: string; isSaving?: boolean }>({});
  useLayoutEffect(() => {
    dialog.current?.showModal();
    setOutcome({});
  }, [isOpen]);

  const inputs = typed && typed.revision === picked?.revision ? typed : inputsFor(picked);
  const change = (changes: Partial<Inputs>): void => setTyped({ ...inputs, ...changes });
  const title = inputs.title.trim();
  const revision = title === picked?.name ? picked.revision : undefined;
  const obstacle = isOpen ? obstacleOf(props, drafts) : undefined;

  const submit = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    setOutcome({ isSaving: true });
    const assert = inputs.assert.split("\n").flatMap((line) => line.trim() || []);
    const request = { name, drafts, ...own, ...valuesOf(form.state), ...inputs, title, assert, revision };
    try {
      form.onSavedAs(await ask("keep", request));
      setTyped(undefined);
      dialog.current?.close();
    } catch (thrown) {
      setOutcome({ error: (thrown as Error).message });
    }
  };
  const fields = (
    <form onSubmit={submit}>
      <h2>Save as a case</h2>
      <p class="quiet">
        The variables go into <code>{list?.file}</code>, to be committed with the prompt.
        {sampled.length > 0 && ` Samples are saved for ${sampled.join(", ")}.`}
      </p>
      <label>
        Name
        <input
          required
          pattern=".*\S.*"
          value={inputs.title}
          onInput={(event) => change({ title: event.currentTarget.value })}
        />
      </label>
      <label for="assert">
        Assertions
        <TextArea
          id="assert"
          class="json"
          aria-describedby="assert-help"
          value={inputs.assert}
          onChange={(assert) => change({ assert })}
        />
      </label>
      <p id="assert-help" class="help">
        Optional, one on each line. For example: <code>'sorry' in reply</code>,{" "}
        <code>reply | length &lt; 400</code>, <code>parsed.queue == 'billing'</code> or{" "}
        <code>judge: NAME</code>.
      </p>
      <Checkbox
        label={`Always run it in ${labelOf(own)}`}
        value={inputs.isPinned}
        onChange={(isPinned) => change({ isPinned })}
      />
      <p class="help fault" role="alert">
        {obstacle ?? error}
      </p>
      <p class="actions">
        <Button label="Cancel" onClick={() => dialog.current?.close()} />
        <Button
          type="submit"
          class="primary"
          label={revision === undefined ? "Add the case" : "Update the case"}
          disabled={isSaving || obstacle !== undefined}
        />
      </p>
    </form>
  );
  return (
    <>
      {!isReadOnly && list?.file !== undefined && (
        <Button
          class="link"
          label={picked ? "Save the case" : "Save as a case"}
          onClick={() => setOpen(true)}
        />
      )}
      {isOpen && (
        <dialog ref={dialog} class="card" aria-label="Save as a case" onClose={() => setOpen(false)}>
          {catalog.access === "open" ? fields : <Unlock />}
        </dialog>
      )}
    </>
  );
}
