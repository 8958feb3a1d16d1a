import { CsvError, parse } from "csv-parse/sync";
import { LoadError } from "../../shared/errors.js";
import { findTitle, type Row, type Title } from "./csv-title.js";
import { Rows } from "./rows.js";

/** The rarest in ordinary text first: where semicolons and commas both fit, the commas are decimal marks. */
const DELIMITERS = ["\t", ";", ",", "|"];
const SAMPLED_ROWS = 100;
const PART_SIZE = 16_384;

interface Layout {
  readonly delimiter?: string | undefined;
  readonly header?: readonly string[] | undefined;
  readonly limit?: number | undefined;
}

const isFilled = (cell: string): boolean => cell.trim() !== "";

/** How the first rows read with one delimiter. */
interface Trial {
  readonly delimiter: string;
  readonly title: Title | undefined;
  readonly width: number;
  /** The share of the rows that are as wide as the header. */
  readonly share: number;
}

/** Every record up to any quote that is never closed. A line with nothing on it is a record too. */
function recordsOf(text: string, delimiter: string): string[][] {
  // Many times faster than the parser, which makes an error object for each short row.
  if (!text.includes('"')) return text.split("\n").map((line) => line.split(delimiter));
  // A quote inside a cell, as in `5" pipe`, is text.
  const options = { delimiter, record_delimiter: "\n", relax_quotes: true, relax_column_count: true };
  try {
    return parse(text, options);
  } catch (error) {
    if (!(error instanceof CsvError) || error.code !== "CSV_QUOTE_NOT_CLOSED") throw error;
    const count = Number(error.records);
    return count > 0 ? parse(text, { ...options, to: count }) : [];
  }
}

/** The rows that are not empty, parsed a part at a time. The last has no cells if its quote is never closed. */
function* rowsOf(text: string, delimiter: string): Generator<Row> {
  const lineEnd = (from: number): number => (text.indexOf("\n", from) + 1 || text.length + 1) - 1;
  for (let start = 0, line = 1, size = PART_SIZE; start < text.length; ) {
    const end = lineEnd(start + size);
    const records = recordsOf(text.slice(start, end), delimiter);
    if (records.length === 0 && end === text.length) return yield { cells: [], used: 0, line };
    size = records.length === 0 ? size * 2 : PART_SIZE;
    for (const cells of records) {
      const used = cells.findLastIndex(isFilled) + 1;
      if (used > 0) yield { cells, used, line };
      const lines = cells.reduce(
        (sum, cell) => (cell.includes("\n") ? sum + cell.split("\n").length - 1 : sum),
        1,
      );
      for (const next = line + lines; line < next; line++) start = lineEnd(start) + 1;
    }
  }
}

function trial(text: string, delimiter: string, header: Layout["header"]): Trial {
  const rows: Row[] = [];
  for (const row of rowsOf(text, delimiter)) if (row.used === 0 || rows.push(row) === SAMPLED_ROWS) break;
  const title = header ? undefined : findTitle(rows);
  const widths = rows.slice(title?.rows).map(({ cells }) => cells.length);
  if (header) widths.unshift(header.length);
  const [width = 1] = widths;
  const fitting = widths.filter((other) => other === width).length;
  return { delimiter, title, width, share: fitting / (widths.length + (title?.rows ?? 0)) || 0 };
}

export function readCsv(whole: string, file: string, layout: Layout): Rows<object> {
  // Excel's own way to state the delimiter. Its line break stays, so that lines are counted as in the file.
  const [hint = "", stated] = /^"?sep=([^"\n])"?(?=\n|$)/i.exec(whole) ?? [];
  // A table that was copied from a chat may still have its code fence.
  const text = whole.slice(hint.length).replace(/^```\w*(\n.*\n)```\s*$/s, "$1");
  const given = layout.delimiter ?? stated;
  const trials = (given === undefined ? DELIMITERS : [given]).map((one) => trial(text, one, layout.header));
  const splitting = trials.filter(({ width }) => width > 1);
  // The best gives the most rows as many cells as the header has. With one column, it splits nothing.
  const { delimiter, title } = (splitting.length > 0 ? splitting : trials).sort(
    (a, b) => b.share - a.share,
  )[0] as Trial;
  const refusal = (line: number, problem: string, remedy: string): LoadError =>
    new LoadError(problem, { at: { file, line, excerpt: whole.split("\n", line).at(-1) }, remedy });
  if (title && !title.isSure) {
    throw refusal(
      title.line,
      `This line may be the header, or a title or comment above the header on line ${title.headerLine}.`,
      "Remove it if it is a title. If it is the header, give each column a plain name, and put quotes around cells that hold the delimiter.",
    );
  }

  let names = layout.header;
  let width = 0;
  let omitted = 0;
  const rows: string[][] = [];
  for (const { cells, used, line } of rowsOf(text, delimiter)) {
    if (title && line < title.headerLine) continue;
    if (used === 0)
      throw refusal(
        line,
        "A quote in this row is never closed.",
        'Close it. Inside a quoted cell, a quote is written twice: "".',
      );
    if (names && used > names.length) {
      throw refusal(
        line,
        `This row has ${used} cells, but there are ${names.length} columns.`,
        `Put quotes around a cell that holds ${JSON.stringify(delimiter)}, with no space before them, or set the delimiter option. Remove any title above the header.`,
      );
    }
    width = Math.max(width, used);
    if (!names) names = cells.map((cell) => cell.trim());
    else if (rows.length === layout.limit) omitted++;
    else rows.push(cells);
  }
  // Spreadsheets pad every row out to the last column that was ever touched.
  const columns = layout.header ?? names?.slice(0, width) ?? [];
  for (const cells of rows) while (cells.length < columns.length) cells.push("");
  return new Rows(columns, rows, omitted);
}
