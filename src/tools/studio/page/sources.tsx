import type { ComponentChildren, VNode } from "preact";
import type { ShownDiagnostic, SourceText } from "../protocol.js";
import { Long, LongText } from "./long.js";

const LONGEST_COLOURED = 2000;

/** Tags and role markers stand out from the prose. */
export function coloured(line: string): ComponentChildren {
  if (line.length > LONGEST_COLOURED) return <LongText text={line} />;
  return line.split(/(\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}|^\s*<\|.*\|>\s*$)/).map((piece, index) =>
    index % 2 === 0 ? (
      piece
    ) : (
      <span key={index} class={piece.startsWith("{#") ? "quiet" : "tag"}>
        {piece}
      </span>
    ),
  );
}

export function Line(props: { number?: number; hasError?: boolean; children: ComponentChildren }): VNode {
  return (
    <div class={props.hasError ? "line at-fault" : "line"}>
      <span class="number">{props.number}</span>
      <code>{props.children}</code>
    </div>
  );
}

function SourceCard({
  source,
  problem,
}: {
  source: SourceText;
  problem: ShownDiagnostic | undefined;
}): VNode {
  const { file, firstLine, text } = source;
  const lines = text.split("\n");
  const wrong = problem?.file === file ? problem.line : undefined;
  const lineAt = (line: string, index: number): VNode => {
    const number = firstLine === undefined ? undefined : firstLine + index;
    return (
      <Line key={index} number={number} hasError={number !== undefined && number === wrong}>
        {coloured(line)}
      </Line>
    );
  };
  return (
    <section class="card source">
      <h2>{file}</h2>
      <Long count={lines.length} step={500} noun="line">
        {(shown) => lines.slice(0, shown).map(lineAt)}
      </Long>
    </section>
  );
}

/** A prompt's template and those that it includes, numbered as in their files. */
export function Sources({
  sources,
  problem,
}: {
  sources: readonly SourceText[];
  problem?: ShownDiagnostic;
}): VNode {
  return (
    <>
      {sources.map((source, index) => (
        <SourceCard key={index} source={source} problem={problem} />
      ))}
    </>
  );
}
