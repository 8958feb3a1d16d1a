import { autocompletion, type CompletionSource, closeBrackets } from "@codemirror/autocomplete";
import { isolateHistory } from "@codemirror/commands";
import { jinjaCompletionSource, jinjaLanguage } from "@codemirror/lang-jinja";
import { syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, search, searchKeymap } from "@codemirror/search";
import { Annotation, EditorState, type Extension, type Text } from "@codemirror/state";
import {
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { minimalSetup } from "codemirror";
import { remember } from "../../../../shared/memo.js";
import { TEXT_EXTENSION } from "../../../../shared/names.js";
import type { ShownDiagnostic } from "../../protocol.js";
import { settings } from "./languages.js";

/** Marks a change that was not typed here. */
const FROM_OUTSIDE = Annotation.define<true>();

export interface EditorHost {
  onChange(text: string): void;
  /** Offered inside tags. */
  variables(): readonly string[];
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

/** One editor for all files, each with its own cursor and undo history. This module loads when editing begins. */
export class Editor {
  readonly #view = new EditorView({ state: EditorState.create({ extensions: Editor.#nonce() }) });
  readonly #states = new Map<string, EditorState>();
  #file = "";
  #host: EditorHost | undefined;

  static #nonce(): Extension {
    return EditorView.cspNonce.of(document.querySelector<HTMLElement>("link[nonce]")?.nonce ?? "");
  }

  #extensionsFor(file: string): Extension {
    const complete: CompletionSource = (context) => {
      const variables = this.#host?.variables().map((label) => ({ label, type: "variable", boost: 1 }));
      return jinjaCompletionSource({ variables })(context);
    };
    const isTemplate = TEXT_EXTENSION.test(file);
    // Writers type apostrophes and brackets as prose. `%}` is not closed either, since typing it would leave a second one.
    const pairs = EditorState.languageData.of(() => [{ closeBrackets: { brackets: ["{"] } }]);
    return [
      Editor.#nonce(),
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
          this.#host?.onChange(state.doc.toString());
      }),
    ];
  }

  /** Shows a file with this text. A text from outside is one step that can be undone. */
  show(parent: HTMLElement, file: string, text: string, host: EditorHost): void {
    const view = this.#view;
    this.#host = host;
    if (view.dom.parentElement !== parent) parent.append(view.dom);
    if (file !== this.#file) {
      this.#states.set(this.#file, view.state);
      this.#file = file;
      const create = (): EditorState =>
        EditorState.create({ doc: text, extensions: this.#extensionsFor(file) });
      view.setState(remember(this.#states, file, create));
      view.dispatch({ scrollIntoView: true });
    }
    const old = view.state.doc.toString();
    if (old !== text) {
      const annotations = [FROM_OUTSIDE.of(true), isolateHistory.of("full")];
      view.dispatch({ changes: changeBetween(old, text), annotations });
    }
  }

  mark(problems: readonly ShownDiagnostic[]): void {
    const { state } = this.#view;
    const marks = problems
      .filter(({ line }) => line !== undefined)
      .map(
        (problem): Diagnostic => ({
          ...rangeOf(state.doc, problem),
          severity: problem.severity,
          message: [problem.summary, problem.remedy].filter(Boolean).join("\n"),
        }),
      );
    this.#view.dispatch(setDiagnostics(state, marks));
  }

  focus(at?: ShownDiagnostic): void {
    const view = this.#view;
    if (at) view.dispatch({ selection: { anchor: rangeOf(view.state.doc, at).from }, scrollIntoView: true });
    view.focus();
  }
}
