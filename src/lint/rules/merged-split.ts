import { type Cell, liveCells } from "../../resolve/merge.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** A split that was to replace another merges with it, like any table. */
export function* mergedSplit({ children }: Cell): Warnings {
  const written = liveCells(children).filter(({ from }) => from.layer !== "environment");
  const latest = written.find(({ overrode }) => overrode !== undefined) ?? written.at(-1);
  const kept = written
    .filter(({ from, value }) => value !== 0 && from !== latest?.from)
    .map(({ key }) => key);
  if (!latest || kept.length === 0) return;
  const problem = `This split is merged with another, and keeps its share of: ${kept.join(", ")}.`;
  const remedy = 'Give every share here, using 0 to end one, or add "@replace" = true.';
  yield takenAsWritten(problem, latest.from.locate("split"), remedy);
}
