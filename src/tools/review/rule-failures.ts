import { mergedOf } from "../../manager/snapshot.js";
import { type Cell, liveCell } from "../../resolve/merge.js";
import { valueAtKey } from "../../runtime/config.js";
import type { Prompt } from "../../runtime/prompt.js";
import { unlessBroken } from "../../runtime/reach.js";
import { MASK } from "../../runtime/secrets.js";
import type { Diagnostic, Location, ValidationFailure } from "../../shared/errors.js";
import { keyId, normalizeSegment } from "../../shared/names.js";
import { leavesOf } from "../../shared/values.js";

const CREDENTIAL = /(?:^|_)(?:(?:api)?key|token|secret|password|credentials?|authorization)$/;

function cellAt(prompt: Prompt, key: string): Cell | undefined {
  const { cells } = mergedOf(prompt);
  const [first = "", ...rest] = key.split(".");
  return (
    liveCell(cells, keyId(key)) ??
    rest.reduce((cell, part) => liveCell(cell?.children, part), liveCell(cells, keyId(first)))
  );
}

/** Whether a rule may fail only for want of a secret: its value was made from a stand-in, or is an absent credential. */
export function needsSecret(prompt: Prompt, { key }: ValidationFailure, hasStandIns: boolean): boolean {
  if (key === undefined) return false;
  const cell = cellAt(prompt, key);
  if (!cell) return CREDENTIAL.test(normalizeSegment(key));
  if (!hasStandIns || cell.secret) return false;
  return leavesOf(unlessBroken(() => valueAtKey(prompt.maskedConfig(), key))).includes(MASK);
}

function placeOf(prompt: Prompt, key: string | undefined): Location | undefined {
  const cell = key === undefined ? undefined : cellAt(prompt, key);
  if (key !== undefined && cell) return cell.from.locate(keyId(key.split(".")[0] ?? key));
  return mergedOf(prompt)
    .tables.find(({ layer }) => layer === "prompt")
    ?.locate("");
}

/** A broken rule, placed where the value was set, so that one default is one problem for all its prompts. */
export function diagnosticOfRule(prompt: Prompt, { key, issue }: ValidationFailure): Diagnostic {
  return {
    code: "ERR_PROMPT_VALIDATION",
    problem: issue.endsWith(".") ? issue : `${issue}.`,
    at: placeOf(prompt, key),
    remedy: "Change the config, or the validator that has this rule.",
  };
}
