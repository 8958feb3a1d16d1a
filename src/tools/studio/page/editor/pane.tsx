import type { VNode } from "preact";
import type { Catalog, ShownDiagnostic } from "../../protocol.js";
import type { DraftStore } from "../drafts.js";
import type { Go } from "../place.js";
import { Unlock } from "../unlock.js";
import { FileEditor } from "./file-editor.js";

interface Props {
  readonly access: Catalog["access"];
  readonly file: string | undefined;
  /** Those of the open prompt. Undefined while they are not known. */
  readonly files: readonly string[] | undefined;
  readonly variables: readonly string[];
  readonly problems: readonly ShownDiagnostic[];
  readonly version: string | undefined;
  readonly drafts: DraftStore;
  readonly go: Go;
}

/** A file's name, with its folders only where another has the same. */
function shortName(file: string, all: readonly string[]): string {
  const nameOf = (path: string): string => path.replace(/^.*[\\/]/, "");
  return all.some((other) => other !== file && nameOf(other) === nameOf(file)) ? file : nameOf(file);
}

export function EditorPane({ access, file, files, variables, problems, version, drafts, go }: Props): VNode {
  const all = [...new Set([...(files ?? []), ...drafts.files, ...(file ? [file] : [])])];
  const problemsIn = (one: string): ShownDiagnostic[] => [
    ...new Map(
      problems
        .filter((problem) => problem.file === one)
        .map((found) => [`${found.line} ${found.summary}`, found]),
    ).values(),
  ];
  const close = (): void => {
    go({ edit: undefined, file: undefined });
    document.getElementById("edit")?.focus();
  };
  return (
    <section class="editor" aria-label="Editor">
      <div class="editor-head">
        <nav aria-label="Files">
          {all.map((one) => (
            <button
              key={one}
              type="button"
              title={one}
              aria-current={one === file}
              onClick={() => go({ file: one })}
            >
              {shortName(one, all)}
              {drafts.get(one) && <span class="dot" role="img" aria-label="unsaved" />}
              {problemsIn(one).some(({ severity }) => severity === "error") && (
                <span class="flag" role="img" aria-label="has an error">
                  !
                </span>
              )}
            </button>
          ))}
        </nav>
        <button
          type="button"
          class="close"
          aria-label="Close the editor"
          title="Close the editor"
          onClick={close}
        >
          ×
        </button>
      </div>
      {access !== "open" && <Unlock />}
      {access === "open" && file !== undefined && (
        <FileEditor key={file} {...{ file, version, drafts, variables }} problems={problemsIn(file)} />
      )}
      {access === "open" && file === undefined && files && (
        <p class="banner">This prompt comes from code or a store, so it has no file to edit.</p>
      )}
    </section>
  );
}
