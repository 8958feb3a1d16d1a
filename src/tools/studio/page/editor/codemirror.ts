import { autocompletion, type CompletionSource, closeBrackets } from "@codemirror/autocomplete";
import { isolateHistory } from "@codemirror/commands";
import { jinjaCompletionSource, jinjaLanguage } from "@codemirror/lang-jinja";
import { syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { Annotation, EditorState, type Text } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
import { TEXT_EXTENSION } from "../../../../shared/names.js";
import type { ShownDiagnostic } from "../../protocol.js";
import { settings } from "./languages.js";

// One editor for all files. This module loads when editing begins.

/** Marks a change that was not typed here. */
const FROM_OUTSIDE = Annotation.define<true>();

interface OpenText {
  readonly file: string;
  readonly text: string;
  /** Offered inside tags. */
  readonly variables: readonly string[];
  onChange(text: string): void;
}

function rangeOf(doc: Text, { line = 1, column }: ShownDiagnostic): { from: number; to: number } {
  const { from, to, text } = doc.line(Math.min(Math.max(line, 1), doc.lines));
  const start = column === undefined ? Math.max(0, text.search(/\S/)) : Math.min(column - 1, text.length);
  const [word = ""] = /^(?:[\p{L}\p{M}\p{N}_]+|\S{0,2})/u.exec(text.slice(start)) ?? [];
  return { from: from + start, to: column === undefined ? to : from + start + word.length };
}

/** The smallest single change, so that the cursor stays where it is. */
function changeBetween(old: string, text: string): { from: number; to: number; insert: string } {
  const most = Math.min(old.length, text.length);
  let [from, tail] = [0, 0];
  while (from < most && old[from] === text[from]) from++;
  while (from + tail < most && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  return { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
}

const nonce = EditorView.cspNonce.of(document.querySelector<HTMLElement>("link[nonce]")?.nonce ?? "");
const view = new EditorView({ extensions: nonce });
/** Each file has its own cursor and undo history. */
const states = new Map<string, EditorState>();
let open: OpenText = { file: "", text: "", variables: [], onChange: () => undefined };

const complete: CompletionSource = (context) => {
  const variables = open.variables.map((label) => ({ label, type: "variable", boost: 1 }));
  return jinjaCompletionSource({ variables })(context);
};

function stateFor({ file, text }: OpenText): EditorState {
  const isTemplate = TEXT_EXTENSION.test(file);
  // Writers type apostrophes and brackets as prose. `%}` is not closed either, since typing it would leave a second one.
  const pairs = EditorState.languageData.of(() => [{ closeBrackets: { brackets: ["{"] } }]);
  const extensions = [
    nonce,
    isTemplate
      ? [pairs, jinjaLanguage, closeBrackets(), autocompletion({ override: [complete], icons: false })]
      : settings,
    minimalSetup,
    syntaxHighlighting(classHighlighter),
    lineNumbers(),
    highlightActiveLine(),
    highlightActiveLineGutter(),
    highlightSelectionMatches({ minSelectionLength: 3 }),
    search({ top: true }),
    keymap.of(searchKeymap),
    EditorView.lineWrapping,
    EditorView.perLineTextDirection.of(true),
    EditorView.contentAttributes.of({ "aria-label": file, spellcheck: String(isTemplate) }),
    EditorView.updateListener.of(({ transactions, state }) => {
      if (transactions.some((one) => one.docChanged && !one.annotation(FROM_OUTSIDE)))
        open.onChange(state.doc.toString());
    }),
  ];
  return EditorState.create({ doc: text, extensions });
}

/** Shows a file with its text. A text from outside is one step that can be undone. */
export function show(parent: HTMLElement, next: OpenText): void {
  const last = open;
  open = next;
  if (view.dom.parentElement !== parent) parent.append(view.dom);
  if (next.file !== last.file) {
    states.set(last.file, view.state);
    view.setState(states.get(next.file) ?? stateFor(next));
    view.dispatch({ scrollIntoView: true });
  }
  const old = view.state.doc.toString();
  const annotations = [FROM_OUTSIDE.of(true), isolateHistory.of("full")];
  if (old !== next.text) view.dispatch({ changes: changeBetween(old, next.text), annotations });
}

export function mark(problems: readonly ShownDiagnostic[]): void {
  const markOf = (problem: ShownDiagnostic): Diagnostic => ({
    ...rangeOf(view.state.doc, problem),
    severity: problem.severity,
    message: [problem.summary, problem.remedy].filter(Boolean).join("\n"),
  });
  view.dispatch(setDiagnostics(view.state, problems.filter(({ line }) => line !== undefined).map(markOf)));
}

export function focus(at?: ShownDiagnostic): void {
  if (at) view.dispatch({ selection: { anchor: rangeOf(view.state.doc, at).from }, scrollIntoView: true });
  view.focus();
}
