import type { Catalog } from "../../resolve/catalog.js";
import { isPromptIn } from "../../resolve/is-prompt.js";
import { type MergedPrompt, mergePrompt } from "../../resolve/layers.js";
import type { Cell } from "../../resolve/merge.js";
import { configCells } from "../../resolve/resolve.js";
import { unlessBroken } from "../../runtime/reach.js";
import { remember } from "../../shared/memo.js";
import { DEFAULT_SECTION, isBlock, joinName, keyId } from "../../shared/names.js";
import type { Warnings } from "../rule.js";

/** By environment and default. Without it, each prompt would try all the others. */
const verdicts = new WeakMap<Catalog, Map<string, boolean>>();

/** The environment's default that a prompt's value for all environments hides. */
function hiddenBy(cell: Cell): Cell | undefined {
  if (
    cell.children ||
    cell.from.section !== DEFAULT_SECTION ||
    !["prompt", "parent"].includes(cell.from.layer)
  )
    return undefined;
  let under = cell.overrode;
  while (under && under.from.layer !== "defaults") under = under.overrode;
  return under?.from.section !== DEFAULT_SECTION && under?.value !== cell.value ? under : undefined;
}

/** It stops at the first prompt that takes the value, so it seldom reads many files. */
function reachesAnyPrompt({ key, from }: Cell, catalog: Catalog, env: string): boolean {
  const takesIt = (name: string): boolean =>
    isPromptIn(catalog, name, env) &&
    (unlessBroken(() => mergePrompt(catalog, name, env).cells.get(keyId(key))?.from === from) ?? true);
  const isCovered = (name: string): boolean => from.target === "" || name.startsWith(`${from.target}.`);
  return [...catalog.names.prompts].some((name) => isCovered(name) && !isBlock(name) && takesIt(name));
}

/** `[production] model = …` changes nothing while every prompt names a model of its own. */
export function* deadDefault({ cells, sections }: MergedPrompt, catalog: Catalog): Warnings {
  for (const hidden of configCells(cells).flatMap((cell) => hiddenBy(cell) ?? [])) {
    const { key, from } = hidden;
    const env = sections.slice(1).join(",");
    const known = remember(verdicts, catalog, () => new Map<string, boolean>());
    const id = [env, from.source, from.section, from.target, key].join("\0");
    if (remember(known, id, () => reachesAnyPrompt(hidden, catalog, env))) continue;
    const table = [from.section, joinName(from.target, "overrides")].join(".");
    yield {
      code: "PROMPT_DEAD_DEFAULT",
      problem: `"${key}" changes nothing in "${from.section}": it is a default, and every prompt sets its own.`,
      at: from.locate(keyId(key)),
      remedy: `To force it on them, put it under [${table}].`,
    };
  }
}
