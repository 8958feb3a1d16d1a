import { createContext, type VNode } from "preact";
import { useContext } from "preact/hooks";
import type { ListedDiagnostic, ShownDiagnostic, SourceText } from "../protocol.js";
import { Long } from "./long.js";
import { type Go, placeOfPrompt } from "./place.js";
import { coloured, Line } from "./sources.js";
import { labelOf } from "./words.js";

const AROUND = 2;

/** Opens a file in the editor, and tells which is open. */
export const EditContext = createContext<{ edit?(file: string): void; open?: string }>({});

interface Props {
  readonly problem: ShownDiagnostic;
  /** Where the lines around it may be found. */
  readonly sources?: readonly SourceText[];
  readonly where?: string;
  readonly children?: VNode | false;
}

function Excerpt({ problem: { file, line, excerpt }, sources = [] }: Props): VNode | null {
  if (!excerpt || line === undefined) return null;
  const { text, caret } = excerpt;
  const numbered = sources
    .filter((source) => source.file === file && source.firstLine !== undefined)
    .map(({ firstLine = 1, text }) => ({ firstLine, lines: text.split("\n") }))
    .find(({ firstLine, lines }) => lines[line - firstLine] !== undefined);
  const context = (from: number): VNode[] =>
    Array.from({ length: AROUND }, (_, index) => from + index).flatMap((number) => {
      const other = numbered?.lines[number - numbered.firstLine];
      return other === undefined ? (
        []
      ) : (
        <Line key={number} number={number}>
          {coloured(other.length > 200 ? `${other.slice(0, 200)}…` : other)}
        </Line>
      );
    });
  const [, marked, after] = /^([\p{L}\p{M}\p{N}_]+|.?)(.*)$/su.exec(text.slice(caret)) ?? [];
  return (
    <div class="excerpt">
      {context(line - AROUND)}
      <Line number={line} hasError>
        {caret === undefined ? (
          text
        ) : (
          <>
            {text.slice(0, caret)}
            <mark>{marked || " "}</mark>
            {after}
          </>
        )}
      </Line>
      {context(line + 1)}
    </div>
  );
}

export function ProblemCard(props: Props): VNode {
  const { severity, summary, file, line, remedy, isEditable } = props.problem;
  const { edit, open } = useContext(EditContext);
  return (
    <section class={`card problem ${severity}`}>
      <h2>
        {severity === "error" ? "Error" : "Warning"}
        {props.where && ` in ${props.where}`}{" "}
        {file && <code>{line === undefined ? file : `${file}:${line}`}</code>}
      </h2>
      <p class="summary">{summary}</p>
      <Excerpt {...props} />
      {remedy && <p>{remedy}</p>}
      {edit && file && file !== open && isEditable && (
        <p>
          <button type="button" class="link" onClick={() => edit(file)}>
            Edit this file
          </button>
        </p>
      )}
      {props.children}
    </section>
  );
}

function Breaks({ problem: { prompts, envs, variant }, go }: { problem: ListedDiagnostic; go: Go }): VNode {
  const link = (name: string): VNode => (
    <button
      key={name}
      type="button"
      class="link"
      onClick={() => go({ ...placeOfPrompt(name), env: envs[0], variant }, true)}
    >
      {name}
    </button>
  );
  return (
    <p class="breaks">
      <span class="quiet">In {labelOf({ env: envs.join(", "), variant })}, it breaks</span>
      <Long count={prompts.length} step={8} noun="prompt">
        {(shown) => prompts.slice(0, shown).map(link)}
      </Long>
    </p>
  );
}

export function ProblemList({ problems, go }: { problems: readonly ListedDiagnostic[]; go: Go }): VNode {
  const card = (problem: ListedDiagnostic, index: number): VNode => (
    <ProblemCard key={index} problem={problem}>
      {problem.prompts.length > 0 && <Breaks problem={problem} go={go} />}
    </ProblemCard>
  );
  return (
    <section class="page">
      <h1>Problems</h1>
      {problems.length === 0 && (
        <p class="quiet">Every prompt loads and compiles, in every environment and variant.</p>
      )}
      <Long count={problems.length} step={100} noun="problem">
        {(shown) => problems.slice(0, shown).map(card)}
      </Long>
    </section>
  );
}
