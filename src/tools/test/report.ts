import { estimateTokens } from "../../runtime/budget/estimate-tokens.js";
import type { Location } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import { jsonOf } from "../../shared/values.js";
import type { CaseResult, Problem } from "./result.js";

export interface Report {
  readonly results: readonly CaseResult[];
  /** What kept cases from running. */
  readonly errors: readonly Problem[];
  /** How many runs Ctrl+C has left out. */
  readonly unfinished: number;
}

/** One thing that went wrong, in the words that every kind of output uses. */
export interface Failure {
  readonly at: Location | undefined;
  readonly code: string;
  readonly message: string;
  readonly details: readonly string[];
}

const LONGEST_VALUE = 2000;

function shown(value: unknown): string {
  const json = jsonOf(value);
  return json.length > LONGEST_VALUE ? `${json.slice(0, LONGEST_VALUE)}… (--json has all of it)` : json;
}

export function placeOf({ file, line }: Location): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** `at` is the case or assertion that met the problem, which may itself lie in a template. */
export function failureOf({ code, message, remedy, at: own }: Problem, at = own): Failure {
  const place = own && at && placeOf(own) !== placeOf(at) ? `${placeOf(own)}: ` : "";
  return { at, code, message: place + message, details: remedy?.split("\n") ?? [] };
}

export function failuresOf({ problem, at, assertions }: CaseResult): Failure[] {
  const failed = assertions.flatMap(({ status, text, at: own, values = {}, problem: error }): Failure[] => {
    const lines = Object.entries(values).map(([name, value]) => `${name} = ${shown(value)}`);
    if (status === "failed") return [{ at: own, code: "assertion", message: text.trim(), details: lines }];
    if (!error) return [];
    const failure = failureOf(error, own);
    return [{ ...failure, details: [`In: ${text.trim()}`, ...lines, ...failure.details] }];
  });
  return problem ? [failureOf(problem, at), ...failed] : failed;
}

/** A case's name, with where it ran. */
export function titleOf({ name, env, variant }: CaseResult): string {
  return `${name} (${variant === undefined ? env : `${env}, variant ${variant}`})`;
}

export function groupsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items) remember(groups, JSON.stringify(keyOf(item)), () => []).push(item);
  return [...groups.values()] as [T][];
}

/** How one environment and variant did. The figures are means for one run, and leave the judges out. */
export interface Row {
  readonly env: string;
  readonly variant: string;
  readonly passed: number;
  readonly total: number;
  readonly inputTokens: number | undefined;
  readonly outputTokens: number | undefined;
  readonly ms: number | undefined;
}

export function rowsOf(results: readonly CaseResult[]): Row[] {
  return groupsOf(results, ({ env, variant }) => [env, variant]).map((group) => {
    const mean = (read: (result: CaseResult) => number | undefined): number | undefined => {
      const values = group.flatMap((result) => read(result) ?? []);
      return values.length > 0 ? Math.round(values.reduce((a, b) => a + b) / values.length) : undefined;
    };
    return {
      env: group[0].env,
      variant: group[0].variant ?? DEFAULT_SECTION,
      passed: group.filter(({ passed }) => passed).length,
      total: group.length,
      inputTokens: mean(({ reply, rendered }) => reply?.input_tokens ?? rendered?.tokens),
      outputTokens: mean(({ reply }) => reply && (reply.output_tokens ?? estimateTokens(reply.text))),
      ms: mean(({ reply }) => reply?.ms),
    };
  });
}
