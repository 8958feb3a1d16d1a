import { ConfigValueError } from "../../shared/errors.js";
import { checkOptions, type Rule } from "../../shared/options.js";
import { didYouMean } from "../../shared/suggest.js";
import { COUNT, checkValue, NAMES } from "../arguments.js";
import { Rows, tableText } from "./rows.js";

const ROW: Rule = [
  (value) => Object.prototype.toString.call(value) === "[object Object]",
  "an object with a key for each column",
];

/** Rows as a Markdown table. A pipe or a line break stays inside its cell. */
export function toMarkdownTable(
  rows: Iterable<object>,
  options: {
    /** The columns to show, in order. Default: every key of any row. */
    readonly columns?: readonly string[] | undefined;
    /** The most rows to show. A last line says how many were cut. Default: all. */
    readonly limit?: number | undefined;
  } = {},
): string {
  checkOptions("toMarkdownTable()", options, { columns: NAMES, limit: COUNT });
  checkValue("What toMarkdownTable() takes", rows, [
    (value) => typeof value === "object" && value !== null && Symbol.iterator in value,
    "a list of rows, such as a provider's run() gives",
  ]);
  const all = [...rows];
  for (const row of all) checkValue("A row of toMarkdownTable()", row, ROW);
  const known = rows instanceof Rows ? rows.columns : [...new Set(all.flatMap((row) => Object.keys(row)))];
  const { columns = known, limit } = options;
  const absent = columns.find((name) => !known.includes(name) && !all.some((row) => name in row));
  if (absent !== undefined && known.length > 0) {
    throw new ConfigValueError(`No row has the column "${absent}".`, {
      remedy: didYouMean(absent, known, `They have: ${known.join(", ")}.`),
    });
  }
  const shown = all.slice(0, limit);
  return tableText(columns, shown, all.length - shown.length + (rows instanceof Rows ? rows.omitted : 0));
}
