import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ShownDiagnostic } from "../../protocol.js";
import type { DraftStore } from "../drafts.js";
import { shortcutOf, useShortcut } from "../shortcuts.js";
import { useSubscription } from "../subscription.js";
import type { Editor } from "./codemirror.js";
import { Conflict } from "./conflict.js";
import { useFile } from "./use-file.js";

let shared: Editor | undefined;

function useEditor(): { editor?: Editor; loadError?: string } {
  const [state, setState] = useState<ReturnType<typeof useEditor>>({ editor: shared });
  useEffect(() => {
    import("./codemirror.js").then(
      ({ Editor }) => {
        shared ??= new Editor();
        setState({ editor: shared });
      },
      () => setState({ loadError: "The editor did not load. Refresh the page." }),
    );
  }, []);
  return state;
}

interface Props {
  readonly file: string;
  readonly version: string | undefined;
  readonly drafts: DraftStore;
  readonly problems: readonly ShownDiagnostic[];
  readonly variables: readonly string[];
}

function ProblemLines({ problems, editor }: Pick<Props, "problems"> & { editor: Editor | undefined }): VNode {
  return (
    <ul class="problem-lines" aria-label="Problems in this file" aria-live="polite">
      {problems.map((problem, index) => (
        <li key={index}>
          <button type="button" class={problem.severity} onClick={() => editor?.focus(problem)}>
            <b>{problem.line === undefined ? "File" : `Line ${problem.line}`}</b>
            <span>
              {problem.summary} <span class="quiet">{problem.remedy}</span>
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}

export function FileEditor({ file, version, drafts, problems, variables }: Props): VNode {
  useSubscription(drafts);
  const { editor, loadError } = useEditor();
  const { disk, openError, saveError, needsUtf8, isSaving, wasSaved, save } = useFile(file, version, drafts);
  const [wasDropped, setDropped] = useState(false);
  const parent = useRef<HTMLDivElement>(null);
  const draft = drafts.get(file);
  const base = draft?.base ?? disk;
  const isReady = editor !== undefined && base !== undefined;
  const hasConflict = draft && disk && !isSaving && draft.base.revision !== disk.revision;
  const error = loadError ?? saveError ?? openError;

  useLayoutEffect(() => {
    if (!base || !parent.current) return;
    editor?.show(parent.current, file, drafts.get(file)?.text ?? base.text, {
      onChange: (text) => {
        drafts.set(drafts.get(file)?.base ?? disk ?? base, text);
        setDropped(false);
      },
      variables: () => variables,
    });
  });
  useEffect(() => void (isReady && editor.mark(problems)), [isReady, JSON.stringify(problems)]);
  useEffect(() => {
    // Somebody who is going through the tree keeps their place in it.
    if (isReady && !document.activeElement?.closest(".sidebar")) editor.focus();
  }, [isReady]);
  useShortcut("s", () => hasConflict || save());

  const settle = (text: string): void => {
    if (base) drafts.set(disk ?? base, text);
    setDropped(text === (disk ?? base)?.text);
    editor?.focus();
  };
  const status = (): string => {
    if (isSaving) return "Saving…";
    if (drafts.unstored.has(file)) return "Unsaved, and the browser has no room to keep it";
    if (draft) return "Unsaved, kept in this browser";
    if (wasDropped) return `Discarded. ${shortcutOf("Z")} brings it back`;
    return wasSaved ? "Saved" : "No changes";
  };
  return (
    <>
      {hasConflict && <Conflict draft={draft} disk={disk} onSettle={settle} />}
      {error && (
        <section class="banner error" role="alert">
          <p>{error}</p>
          {needsUtf8 && (
            <p class="actions">
              <button type="button" onClick={() => save(true)}>
                Save as UTF-8
              </button>
            </p>
          )}
        </section>
      )}
      <div ref={parent} class="code" />
      <ProblemLines problems={problems} editor={editor} />
      <div class="editor-foot">
        <p role="status" class={draft ? "unsaved" : "quiet"}>
          {status()}
        </p>
        <button type="button" disabled={!draft} onClick={() => settle((disk ?? base)?.text ?? "")}>
          Discard
        </button>
        <button
          type="button"
          class="primary"
          title={shortcutOf("S")}
          disabled={!draft || hasConflict === true}
          onClick={() => save().then(() => editor?.focus())}
        >
          Save
        </button>
      </div>
    </>
  );
}
