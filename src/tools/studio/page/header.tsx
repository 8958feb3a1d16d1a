import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { ShownDiagnostic } from "../protocol.js";
import { useStored } from "./stored.js";
import { counted } from "./words.js";

interface Props {
  readonly project: string | undefined;
  readonly problems: readonly ShownDiagnostic[] | undefined;
  readonly isLost: boolean;
  readonly showsProblems: boolean;
  readonly isTreeOpen: boolean;
  /** How many files have a draft. */
  readonly unsaved: number;
  onUnsaved(): void;
  onTree(): void;
  onProblems(): void;
}

function ThemePicker(): VNode {
  const [theme, setTheme] = useStored("localStorage", "theme", "auto");
  useLayoutEffect(() => document.documentElement.setAttribute("data-theme", theme), [theme]);
  return (
    <select
      aria-label="Theme"
      title="Theme"
      value={theme}
      onChange={(event) => setTheme(event.currentTarget.value)}
    >
      <option value="auto">Auto</option>
      <option value="light">Light</option>
      <option value="dark">Dark</option>
    </select>
  );
}

function verdictOn(problems: readonly ShownDiagnostic[] | undefined): [tone: string, text: string] {
  if (!problems) return ["", "Checking…"];
  const errors = problems.filter(({ severity }) => severity === "error").length;
  if (errors > 0) return ["error", counted(errors, "error")];
  return problems.length > 0 ? ["warning", counted(problems.length, "warning")] : ["", "No problems"];
}

export function Header(props: Props): VNode {
  const [tone, verdict] = verdictOn(props.problems);
  return (
    <header class="top">
      <button type="button" class="tree-toggle" aria-expanded={props.isTreeOpen} onClick={props.onTree}>
        Prompts
      </button>
      <p class="brand">
        <img src="/icon.svg" alt="" width={22} height={22} />
        <b>promptconf studio</b>
        <span class="quiet">{props.project}</span>
      </p>
      <p role="status" class={props.isLost ? "live lost" : "live"}>
        {props.isLost ? "Stopped" : "Live"}
      </p>
      {props.unsaved > 0 && (
        <button type="button" class="warning unsaved" onClick={props.onUnsaved}>
          {counted(props.unsaved, "unsaved file")}
        </button>
      )}
      <button type="button" class={tone} aria-pressed={props.showsProblems} onClick={props.onProblems}>
        <span aria-live="polite">{verdict}</span>
      </button>
      <ThemePicker />
    </header>
  );
}
