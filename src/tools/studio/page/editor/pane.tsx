import type { VNode } from "preact";
import type { ShownDiagnostic } from "../../protocol.js";
import { useAnswer } from "../api.js";
import { useStudio } from "../context.js";
import { Button, Dot, ErrorFlag } from "../controls.js";
import { go } from "../place.js";
import { Unlock } from "../token.js";
import { FileEditor } from "./file-editor.js";

/** What the editor needs to know of the open prompt. */
export interface Subject {
  readonly name: string;
  readonly files: readonly string[];
  readonly variables: readonly string[];
  readonly problems: readonly ShownDiagnostic[];
}

/** A file's name, with its folders only where another has the same. */
function shortName(file: string, all: readonly string[]): string {
  const nameOf = (path: string): string => path.replace(/^.*[\\/]/, "");
  return all.some((other) => other !== file && nameOf(other) === nameOf(file)) ? file : nameOf(file);
}

function close(): void {
  go({ edit: undefined, file: undefined });
  document.getElementById("edit")?.focus();
}

export function EditorPane({ subject }: { subject: Subject | undefined }): VNode {
  const { catalog, place, problems: listed = [], draftStore } = useStudio();
  const { file } = place;
  const { files = [], variables = [], problems: own = [] } = subject ?? {};
  const isLocked = catalog.access !== "open";
  const loading = useAnswer(isLocked ? undefined : "editor", () => import("./codemirror.js"));
  const all = [...new Set([...files, ...draftStore.files, ...(file ? [file] : [])])];
  // Under the list of problems, nothing keeps the prompt's own up to date.
  const problems = [...listed, ...(place.view === "problems" ? [] : own)];
  const problemsIn = (one: string): ShownDiagnostic[] => {
    const found = problems.filter((problem) => problem.file === one);
    return [...new Map(found.map((problem) => [`${problem.line} ${problem.summary}`, problem])).values()];
  };
  const body = (): VNode | undefined => {
    if (isLocked) return <Unlock />;
    if (file) return <FileEditor key={file} {...{ loading, file, variables }} problems={problemsIn(file)} />;
    return (
      subject && <p class="banner">This prompt comes from code or a store, so it has no file to edit.</p>
    );
  };
  return (
    <section class="editor" aria-label="Editor">
      <div class="editor-head">
        <nav aria-label="Files">
          {all.map((one) => (
            <Button key={one} title={one} aria-current={one === file} onClick={() => go({ file: one })}>
              {shortName(one, all)}
              {draftStore.get(one) && <Dot label="unsaved" />}
              {problemsIn(one).some(({ severity }) => severity === "error") && <ErrorFlag />}
            </Button>
          ))}
        </nav>
        <Button
          class="close"
          label="×"
          aria-label="Close the editor"
          title="Close the editor"
          onClick={close}
        />
      </div>
      {body()}
    </section>
  );
}
