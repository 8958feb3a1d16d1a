import type { MergedPrompt } from "../../resolve/layers.js";
import { takenAsWritten, type Warnings } from "../rule.js";

/** A template with tags that is not rendered, because `raw` was set for the one that it replaces. */
export function* staleRaw({ cells, tables, template }: MergedPrompt): Warnings {
  const from = cells.get("raw")?.from;
  if (!from || !template?.raw) return;
  const { source } = template.text;
  // A raw template is never compiled, so it has no outline to ask.
  if (!source.text.includes("{{") && !source.text.includes("{%")) return;
  const naming = tables.findLast(({ templateFile }) => templateFile === from.source);
  const writtenFor = from.values.template ?? naming?.values.template;
  if (writtenFor === undefined || writtenFor === template.text) return;
  const problem = 'This template is not rendered, since the one that it replaces has "raw".';
  yield takenAsWritten(problem, source.locate(1), "Set raw to true or false beside it.");
}
