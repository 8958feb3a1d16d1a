import {
  type Failure,
  failureOf,
  failuresOf,
  groupsOf,
  placeOf,
  type Report,
  type Row,
  rowsOf,
  titleOf,
} from "../test/report.js";
import type { CaseResult } from "../test/result.js";
import { annotationOf } from "./annotations.js";
import type { Colours } from "./colour.js";
import { counted } from "./output.js";
import { safeLine, safeText } from "./safe-text.js";

/** The samples of each case in each environment and variant. */
function samplesOf({ results }: Report): [CaseResult, ...CaseResult[]][] {
  return groupsOf(results, ({ prompt, name, env, variant }) => [prompt, name, env, variant]);
}

/** Samples that failed alike are reported once. */
function distinctFailures(samples: readonly CaseResult[]): Failure[] {
  return [
    ...new Map(samples.flatMap(failuresOf).map((failure) => [JSON.stringify(failure), failure])).values(),
  ];
}

function failureLines({ at, message, details }: Failure, { bold }: Colours): string[] {
  const [first, ...rest] = safeText([message, ...details].join("\n")).split("\n");
  return [`${at ? bold(safeLine(`${placeOf(at)}: `)) : ""}${first}`, ...rest.map((line) => `  ${line}`)];
}

function tableOf(rows: readonly Row[]): string[] {
  const figure = (value: number | undefined, unit = ""): string =>
    value === undefined ? "-" : value.toLocaleString("en") + unit;
  const cells = [
    ["Environment", "Variant", "Passed", "Tokens in", "Tokens out", "Latency"],
    ...rows.map(({ env, variant, passed, total, inputTokens, outputTokens, ms }) => [
      safeLine(env),
      safeLine(variant),
      `${passed}/${total} (${Math.floor((100 * passed) / total)}%)`,
      figure(inputTokens),
      figure(outputTokens),
      figure(ms, " ms"),
    ]),
  ];
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  return cells.map((row) =>
    row.map((cell, column) => cell[column < 2 ? "padEnd" : "padStart"](widthOf(column))).join("  "),
  );
}

function summaryOf(report: Report, { bold, green, red }: Colours): string {
  const { results, errors, unfinished } = report;
  const failed = results.filter(({ passed }) => !passed).length;
  const calls = results.reduce((sum, result) => sum + result.calls, 0);
  const parts = [
    `${results.length - failed} passed`,
    failed > 0 && `${failed} failed`,
    errors.length > 0 && counted(errors.length, "error"),
    unfinished > 0 && `${unfinished} not run`,
  ].filter(Boolean);
  const cases = groupsOf(results, ({ prompt, name }) => [prompt, name]).length;
  const runs = results.length > cases ? ` in ${counted(results.length, "run")}` : "";
  const paid = calls > 0 ? `, with ${counted(calls, "model call")}` : "";
  return `Tested ${counted(cases, "case")}${runs}${paid}: ${bold((parts.length > 1 ? red : green)(parts.join(", ")))}.`;
}

export function textOf(report: Report, colours: Colours): string[] {
  const { bold, green, red } = colours;
  const cases = samplesOf(report).flatMap((samples) => {
    const passed = samples.filter((sample) => sample.passed).length;
    const word = passed === samples.length ? green("pass") : bold(red("FAIL"));
    const share = samples.length > 1 ? `: ${passed} of ${samples.length} samples passed` : "";
    const stopped = samples.find(({ reply }) => reply?.stopped)?.reply?.stopped;
    return [
      `${word} ${safeLine(`${samples[0].prompt}: ${titleOf(samples[0])}`)}${share}`,
      ...(stopped ? [safeLine(`  note: The provider stopped the reply early (${stopped}).`)] : []),
      ...distinctFailures(samples).flatMap((failure) =>
        failureLines(failure, colours).map((line) => `  ${line}`),
      ),
    ];
  });
  const errors = report.errors.flatMap((error) =>
    failureLines(failureOf(error), colours).map((line, index) =>
      index === 0 ? `${bold(red("error"))}: ${line}` : line,
    ),
  );
  const rows = rowsOf(report.results);
  const blocks = [cases, errors, rows.length > 1 ? tableOf(rows) : []];
  return [...blocks.flatMap((lines) => (lines.length > 0 ? [...lines, ""] : [])), summaryOf(report, colours)];
}

export function annotationsOf(report: Report): string[] {
  const annotation = ({ at, code, message, details }: Failure, ...title: string[]): string =>
    annotationOf({ severity: "error", code, ...at }, [...title, message, ...details]);
  return [
    ...samplesOf(report).flatMap((samples) =>
      distinctFailures(samples).map((failure) =>
        annotation(failure, `${samples[0].prompt}: ${titleOf(samples[0])}`),
      ),
    ),
    ...report.errors.map((error) => annotation(failureOf(error))),
  ];
}
