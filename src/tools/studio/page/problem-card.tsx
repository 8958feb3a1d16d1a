import type { VNode } from "preact";
import type { ShownDiagnostic, SourceText } from "../protocol.js";
import { useStudio } from "./context.js";
import { Button } from "./controls.js";
import { editFile } from "./place.js";
import { coloured, Line } from "./sources.js";
import { shortened } from "./text.js";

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
  const { firstLine = 1, lines = [] } =
    sources
      .filter((source) => source.file === file && source.firstLine !== undefined)
      .map(({ firstLine = 1, text }) => ({ firstLine, lines: text.split("\n") }))
      .find(({ firstLine, lines }) => lines[line - firstLine] !== undefined) ?? {};
  const neighbour = (number: number): VNode | false => {
    const other = lines[number - firstLine];
    return other !== undefined && <Line number={number}>{coloured(shortened(other, 200))}</Line>;
  };
  const [, word, after] = /^([\p{L}\p{M}\p{N}_]+|.?)(.*)$/su.exec(text.slice(caret)) ?? [];
  return (
    <div class="excerpt">
      {[line - 2, line - 1].map(neighbour)}
      <Line number={line} hasError>
        {caret === undefined ? text : [text.slice(0, caret), <mark>{word || " "}</mark>, after]}
      </Line>
      {[line + 1, line + 2].map(neighbour)}
    </div>
  );
}

function EditLink({ file }: { file: string }): VNode | null {
  const { isReadOnly, place } = useStudio();
  if (isReadOnly || file === place.file) return null;
  return (
    <p>
      <Button class="link" label="Edit this file" onClick={() => editFile(file)} />
    </p>
  );
}

export function ProblemCard(props: Props): VNode {
  const { severity, summary, file, line, remedy, isEditable } = props.problem;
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
      {file && isEditable && <EditLink file={file} />}
      {props.children}
    </section>
  );
}

/** Why a request to the studio failed, if one did. */
export function ErrorCard({ error }: { error: string | undefined }): VNode | null {
  return error ? <ProblemCard problem={{ severity: "error", summary: error }} /> : null;
}
