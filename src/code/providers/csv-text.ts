import { CsvError, parse } from "csv-parse/sync";
import { LoadError, type Location } from "../../shared/errors.js";
import { Rows } from "./rows.js";

/** The rarest in ordinary text first: where semicolons and commas both fit, the commas are decimal marks. */
const DELIMITERS = ["\t", ";", ",", "|"];
const SAMPLED_ROWS = 100;

interface Layout {
  readonly delimiter?: string | undefined;
  readonly header?: readonly string[] | undefined;
  readonly limit?: number | undefined;
}

const isFilled = (cell: string): boolean => cell.trim() !== "";

/** Every record up to any quote that is never closed. A line with nothing on it is a record too. */
function recordsOf(text: string, delimiter: string, to = -1): { records: string[][]; isWhole: boolean } {
  // A quote inside a cell, as in `5" pipe`, is text.
  const options = { delimiter, record_delimiter: "\n", relax_quotes: true, relax_column_count: true };
  try {
    return { records: parse(text, { ...options, to }), isWhole: true };
  } catch (error) {
    if (!(error instanceof CsvError) || error.code !== "CSV_QUOTE_NOT_CLOSED") throw error;
    const count = Number(error.records);
    return { records: count > 0 ? parse(text, { ...options, to: count }) : [], isWhole: false };
  }
}

/** The delimiter that gives the most of the first rows as many cells as the header has. */
function guessDelimiter(text: string, header: Layout["header"]): string {
  const trials = DELIMITERS.map((delimiter) => {
    const widths = header ? [header.length] : [];
    for (const cells of recordsOf(text, delimiter, SAMPLED_ROWS).records)
      if (cells.some(isFilled)) widths.push(cells.length);
    const [width = 1] = widths;
    return { delimiter, width, share: widths.filter((other) => other === width).length / widths.length || 0 };
  });
  const splitting = trials.filter(({ width }) => width > 1);
  // With one column, the best is one that splits nothing.
  const [best] = (splitting.length > 0 ? splitting : trials).sort((a, b) => b.share - a.share);
  return best?.delimiter ?? ",";
}

export function readCsv(whole: string, file: string, layout: Layout): Rows<object> {
  // Excel's own way to state the delimiter. Its line break stays, so that lines are counted as in the file.
  const [hint = "", stated] = /^"?sep=([^"\n])"?(?=\n|$)/i.exec(whole) ?? [];
  const text = whole.slice(hint.length);
  const delimiter = layout.delimiter ?? stated ?? guessDelimiter(text, layout.header);
  const { records, isWhole } = recordsOf(text, delimiter);
  const at = (index: number): Location => {
    const line = records.slice(0, index).reduce((sum, cells) => sum + cells.join("").split("\n").length, 1);
    return { file, line, excerpt: whole.split("\n")[line - 1] };
  };

  let names = layout.header;
  let width = 0;
  const rows: string[][] = [];
  for (const [index, cells] of records.entries()) {
    const used = cells.findLastIndex(isFilled) + 1;
    if (used === 0) continue;
    if (names && used > names.length) {
      throw new LoadError(`This row has ${used} cells, but there are ${names.length} columns.`, {
        at: at(index),
        remedy: `Put quotes around a cell that holds ${JSON.stringify(delimiter)}, with no space before them, or set the delimiter option.`,
      });
    }
    width = Math.max(width, used);
    if (names) rows.push(cells);
    else names = cells.map((cell) => cell.trim());
  }
  if (!isWhole) {
    throw new LoadError("A quote in this row is never closed.", {
      at: at(records.length),
      remedy: 'Close it. Inside a quoted cell, a quote is written twice: "".',
    });
  }
  // Spreadsheets pad every row out to the last column that was ever touched.
  const columns = layout.header ?? names?.slice(0, width) ?? [];
  const shown = rows.slice(0, layout.limit).map((cells) => columns.map((_, index) => cells[index] ?? ""));
  return new Rows(columns, shown, rows.length - shown.length);
}
