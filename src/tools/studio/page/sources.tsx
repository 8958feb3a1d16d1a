import type { ComponentChildren, VNode } from "preact";
import type { ShownDiagnostic, SourceText } from "../protocol.js";
import { LongList, LongText } from "./text.js";

const LONGEST_COLOURED = 2000;
const TAG = /(\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}|^\s*<\|.*\|>\s*$)/;

/** Tags and role markers stand out from the prose. */
export function coloured(line: string): ComponentChildren {
  if (line.length > LONGEST_COLOURED) return <LongText text={line} />;
  const tag = (text: string): VNode => <span class={text.startsWith("{#") ? "quiet" : "tag"}>{text}</span>;
  return line.split(TAG).map((piece, index) => (index % 2 === 0 ? piece : tag(piece)));
}

export function Line(props: { number?: number; hasError?: boolean; children: ComponentChildren }): VNode {
  return (
    <div class={props.hasError ? "line at-fault" : "line"}>
      <span class="number">{props.number}</span>
      <code>{props.children}</code>
    </div>
  );
}

/** A template, numbered as in its file. */
export function SourceCard({ source, problem }: { source: SourceText; problem?: ShownDiagnostic }): VNode {
  const { file, firstLine, text } = source;
  const lineAt = (line: string, index: number): VNode => {
    const number = firstLine === undefined ? undefined : firstLine + index;
    return (
      <Line
        number={number}
        hasError={number !== undefined && problem?.file === file && problem.line === number}
      >
        {coloured(line)}
      </Line>
    );
  };
  return (
    <section class="card source">
      <h2>{file}</h2>
      <LongList items={text.split("\n")} first={500} noun="line" each={lineAt} />
    </section>
  );
}
