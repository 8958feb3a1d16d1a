import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ShownDiagnostic } from "../../protocol.js";
import type { Answer } from "../api.js";
import { useStudio } from "../context.js";
import { Button } from "../controls.js";
import { shortcutOf, useShortcut } from "../shortcuts.js";
import { Conflict } from "./conflict.js";
import { useFile } from "./use-file.js";

interface Props {
  readonly loading: Answer<typeof import("./codemirror.js")>;
  readonly file: string;
  readonly problems: readonly ShownDiagnostic[];
  readonly variables: readonly string[];
}

export function FileEditor({ loading, file, problems, variables }: Props): VNode {
  const editor = loading.data;
  const drafts = useStudio().draftStore;
  const { disk, openError, saveError, needsUtf8, isSaving, wasSaved, save } = useFile(file);
  const [wasDropped, setDropped] = useState(false);
  const parent = useRef<HTMLDivElement>(null);
  const draft = drafts.get(file);
  // The file as it was seen last.
  const latest = disk ?? draft?.base;
  const isReady = editor !== undefined && latest !== undefined;
  const hasConflict = draft && disk && !isSaving && draft.base.revision !== disk.revision;
  const error = loading.error ? "The editor did not load. Refresh the page." : (saveError ?? openError);

  useLayoutEffect(() => {
    if (!isReady || !parent.current) return;
    const onChange = (text: string): void => {
      drafts.set(drafts.get(file)?.base ?? latest, text);
      setDropped(false);
    };
    editor.show(parent.current, { file, text: (drafts.get(file) ?? latest).text, variables, onChange });
  });
  useEffect(() => void (isReady && editor.mark(problems)), [isReady, JSON.stringify(problems)]);
  useEffect(() => {
    // Somebody who is going through the tree keeps their place in it.
    if (isReady && !document.activeElement?.closest(".sidebar")) editor.focus();
  }, [isReady]);
  useShortcut("s", () => hasConflict || save());

  const settle = (text: string): void => {
    if (latest) drafts.set(latest, text);
    setDropped(text === latest?.text);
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
              <Button label="Save as UTF-8" onClick={() => save(true)} />
            </p>
          )}
        </section>
      )}
      <div ref={parent} class="code" />
      <ul class="problem-lines" aria-label="Problems in this file" aria-live="polite">
        {problems.map((problem) => (
          <li>
            <Button class={problem.severity} onClick={() => editor?.focus(problem)}>
              <b>{problem.line === undefined ? "File" : `Line ${problem.line}`}</b>
              <span>
                {problem.summary} <span class="quiet">{problem.remedy}</span>
              </span>
            </Button>
          </li>
        ))}
      </ul>
      <div class="editor-foot">
        <p role="status" class={draft ? "unsaved" : "quiet"}>
          {status()}
        </p>
        <Button label="Discard" disabled={!draft} onClick={() => settle(latest?.text ?? "")} />
        <Button
          class="primary"
          label="Save"
          title={shortcutOf("S")}
          disabled={!draft || hasConflict === true}
          onClick={() => save().then(() => editor?.focus())}
        />
      </div>
    </>
  );
}
