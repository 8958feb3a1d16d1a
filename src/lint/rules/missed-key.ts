import type { MergedPrompt } from "../../resolve/layers.js";
import { type Cell, liveCells } from "../../resolve/merge.js";
import { configCells, variableCells } from "../../resolve/resolve.js";
import { isModelSetting } from "../../shared/keys.js";
import { DEFAULT_SECTION, keyId } from "../../shared/names.js";
import { isTypoOf } from "../../shared/suggest.js";
import { takenAsWritten, type Warnings } from "../rule.js";

export function isAddedOnTop({ from, overrode }: Cell): boolean {
  return (
    !overrode &&
    (from.section !== DEFAULT_SECTION || from.layer === "variant" || from.layer === "environment")
  );
}

/** `top_p` and `top_k`, or `model` and `models`, are one letter apart by design. */
function seemsMeantAs(written: string, other: string): boolean {
  const [id, otherId] = [keyId(written), keyId(other)];
  if (id === otherId) return true;
  return (
    !/^top.$/.test(id) &&
    id.length > 3 &&
    id !== `${otherId}s` &&
    `${id}s` !== otherId &&
    isTypoOf(id, otherId)
  );
}

/** An environment or variant that adds a key beside the one that it was to change leaves that one as it was. */
export function* missedKey({ cells, template }: MergedPrompt): Warnings {
  if (!template) return;
  const config = configCells(cells);
  const variables = liveCells(variableCells(cells));
  const { text } = template.text.source;
  const near = (cell: Cell, others: readonly Cell[], id: string, kind: string): Warnings => {
    const { key, from } = cell;
    // An environment variable's key has been judged as it was matched.
    if (from.layer === "environment" || text.includes(key)) return [];
    const meant = others.find(
      (other) => other !== cell && !isAddedOnTop(other) && seemsMeantAs(key, other.key),
    );
    if (!meant || meant.from === from) return [];
    return [takenAsWritten(`"${key}" adds a new ${kind}.`, from.locate(id), `Did you mean "${meant.key}"?`)];
  };
  for (const cell of variables.filter(isAddedOnTop)) yield* near(cell, variables, "variables", "variable");
  for (const cell of config.filter(isAddedOnTop)) {
    const id = keyId(cell.key);
    if (isModelSetting(id)) continue;
    yield* near(cell, config, id, "config key");
    const variable = variables.find(({ key }) => keyId(key) === id);
    if (!variable || variable.from === cell.from || text.includes(`config.${cell.key}`)) continue;
    const problem = `"${cell.key}" is taken as config, and does not change the variable.`;
    yield takenAsWritten(problem, cell.from.locate(id), 'Put it under "variables".');
  }
}
