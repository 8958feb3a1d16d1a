import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { counted } from "../../../shared/counted.js";
import type { ShownDiagnostic } from "../protocol.js";
import { connection } from "./api.js";
import { useStudio } from "./context.js";
import { Button, Select } from "./controls.js";
import { editFile, go, treeOpen } from "./place.js";
import { useStored } from "./storage.js";
import { useStore } from "./store.js";

const THEMES = Object.entries({ auto: "Auto", light: "Light", dark: "Dark" });

function verdictOn(problems: readonly ShownDiagnostic[] | undefined): [tone: string, text: string] {
  if (!problems) return ["", "Checking…"];
  const errors = problems.filter(({ severity }) => severity === "error").length;
  if (errors > 0) return ["error", counted(errors, "error")];
  return problems.length > 0 ? ["warning", counted(problems.length, "warning")] : ["", "No problems"];
}

export function Header(): VNode {
  const { catalog, problems, place, draftStore, isReadOnly } = useStudio();
  const { isLost } = useStore(connection).value;
  const isTreeOpen = useStore(treeOpen).value;
  const [theme, setTheme] = useStored("localStorage", "theme", "auto");
  useLayoutEffect(() => document.documentElement.setAttribute("data-theme", theme), [theme]);
  const [tone, verdict] = verdictOn(problems);
  const unsaved = isReadOnly ? [] : draftStore.files;
  const editNext = (): void => editFile(unsaved.find((file) => file !== place.file) ?? place.file);
  const showsProblems = place.view === "problems";
  const toggleProblems = (): void => go({ view: showsProblems ? undefined : "problems" }, true);
  return (
    <header class="top">
      <Button
        class="tree-toggle"
        label="Prompts"
        aria-expanded={isTreeOpen}
        onClick={() => treeOpen.set(!isTreeOpen)}
      />
      <p class="brand">
        <img src="/icon.svg" alt="" width={22} height={22} />
        <b>promptconf studio</b>
        <span class="quiet">{catalog.project}</span>
      </p>
      <p role="status" class={isLost ? "live lost" : "live"}>
        {isLost ? "Stopped" : "Live"}
      </p>
      {unsaved.length > 0 && (
        <Button class="warning unsaved" label={counted(unsaved.length, "unsaved file")} onClick={editNext} />
      )}
      <Button class={tone} aria-pressed={showsProblems} onClick={toggleProblems}>
        <span aria-live="polite">{verdict}</span>
      </Button>
      <Select aria-label="Theme" title="Theme" options={THEMES} value={theme} onChange={setTheme} />
    </header>
  );
}
