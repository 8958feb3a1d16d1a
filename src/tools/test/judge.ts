import type { LoadedSnapshot } from "../../manager/snapshot.js";
import type { PromptNode } from "../../runtime/node.js";
import { findJson } from "../../runtime/schema/find-json.js";
import { ConfigValueError, type Location, PromptNotFoundError, ResponseError } from "../../shared/errors.js";
import { findName, namespaceOf } from "../../shared/names.js";
import { ANYTHING, checkOptions } from "../../shared/options.js";
import { didYouMean, nearest } from "../../shared/suggest.js";
import { isTable, type Table } from "../../shared/values.js";
import { REPLY_NAMES } from "./expression.js";

export interface Verdict {
  readonly passed: boolean;
  readonly reason: string;
}

/** The prompt that a case of `prompt` means by a judge's name. Its own folder comes first. */
export function judgeNamed({ names }: LoadedSnapshot, prompt: string, written: string, at: Location): string {
  const findIn = (namespace: string): string | undefined =>
    findName(namespace, written, (one) => names.prompts.has(one));
  const name = findIn(namespaceOf(prompt)) ?? findIn("");
  if (name !== undefined) return name;
  const remedy = didYouMean(written, names.prompts, "A judge is a prompt of yours that prints {{ reply }}.");
  throw new PromptNotFoundError(
    `There is no prompt "${written}" to be the judge.`,
    nearest(written, names.prompts),
    { at, remedy },
  );
}

/** The variables that a judge's template reads. It throws if they leave out what it is to judge, or one that is given. */
export function variablesOfJudge(
  { name, variables: needs }: PromptNode,
  given: Table,
  at: Location,
): string[] {
  const names = [...needs.required, ...needs.optional];
  if (!names.some((one) => ["text", "messages", ...REPLY_NAMES].includes(one))) {
    throw new ConfigValueError(`The judge "${name}" does not see what it is to judge.`, {
      at,
      remedy: "Print {{ reply }} or {{ text }} in its template.",
    });
  }
  const rules = Object.fromEntries(names.map((one) => [one, ANYTHING]));
  checkOptions(`the judge "${name}"`, given, rules, { locate: () => at });
  return names;
}

/** Punctuation must follow, so that "No problems found" is no verdict. */
const WORD =
  /^[\s*#`"']*(?:(?:verdict|answer)[*:\s]+)?(?:(PASS|FAIL)\b|(pass|fail|yes|no)(?=[*`"']*(?:[.,:;!\n]| [-–—(]|\s*$)))/;

/** Reads a judge's reply: JSON with a boolean `pass`, or text whose first or last line starts with the verdict. */
export function verdictOf(reply: string, judge: string, at: Location): Verdict {
  const inJson = findJson(reply).flatMap(({ value }) =>
    isTable(value) && typeof value.pass === "boolean"
      ? { passed: value.pass, reason: typeof value.reason === "string" ? value.reason : reply }
      : [],
  );
  const lines = reply.trim().split("\n");
  const inWords = [lines[0], lines.at(-1)].flatMap((line = "") => {
    if (/\bPASS\b/.test(line) && /\bFAIL\b/.test(line)) return [];
    const [, loud, any] = WORD.exec(line) ?? WORD.exec(line.toLowerCase()) ?? [];
    const word = (loud ?? any)?.toLowerCase();
    return word === undefined ? [] : { passed: word === "pass" || word === "yes", reason: reply.trim() };
  });
  const [first, ...others] = [...inJson, ...inWords];
  if (first && others.every(({ passed }) => passed === first.passed)) return first;
  throw new ResponseError(
    `The judge "${judge}" gave no clear verdict: ${JSON.stringify(reply.slice(0, 200))}`,
    [],
    {
      at,
      remedy: 'Have it start with PASS or FAIL, or give it a response schema with a boolean "pass".',
    },
  );
}
