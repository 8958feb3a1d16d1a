export interface Row {
  readonly cells: string[];
  /** How many cells it has, without the empty ones at its end. */
  readonly used: number;
  readonly line: number;
}

/** The lines above a header. */
export interface Title {
  readonly rows: number;
  readonly line: number;
  readonly headerLine: number;
  /** False where the first line may as well be the header. */
  readonly isSure: boolean;
}

const isNumber = (cell = ""): boolean => /^\W{0,3}\d/.test(cell);
const isComment = ({ cells: [first = ""] }: Row): boolean => /^\s*(?:#|\/\/)/.test(first);
/** A sentence has a space after its commas. */
const isProse = ({ cells, used }: Row): boolean =>
  used > 1 && cells.slice(1, used).every((cell) => cell.startsWith(" "));

/** Looks among a file's first rows for a title or comments above the header. */
export function findTitle(rows: readonly Row[]): Title | undefined {
  const widths = rows.slice(rows.length / 2).map(({ used }) => used);
  const width = widths.sort((a, b) => a - b)[(widths.length - 1) >> 1] ?? 0;
  const isNarrow = ({ used }: Row): boolean => used * 2 <= width;
  const hasSpaces = rows.slice(rows.length / 2).some(isProse);
  const [top = 0, second = 0, third = 0] = rows.slice(0, 3).map(({ line }) => line);
  // A line that is set off from the table may be a title, however many cells it has.
  const isApart = width > 1 && second > top + 1 && third === second + 1;
  const start = rows.findIndex(
    (row, index) =>
      (index > 0 || !isApart) && !isNarrow(row) && !isComment(row) && (hasSpaces || !isProse(row)),
  );
  const [first, header] = [rows[0], rows[start]];
  if (!first || !header || start === 0) return undefined;
  const [above, below] = [rows.slice(0, start), rows.slice(start + 1)];
  const [left = "", right = ""] = header.cells;
  // That is data, such as `1,5` in a single column.
  if (isNumber(left) && (width === 1 || /^\d/.test(right))) return undefined;

  const namesNumbers = header.cells.some(
    (name, column) =>
      name.trim() !== "" &&
      !isNumber(name) &&
      below.filter(({ cells }) => isNumber(cells[column])).length * 2 > below.length,
  );
  const found = (isSure: boolean): Title => ({
    rows: start,
    line: first.line,
    headerLine: header.line,
    isSure,
  });
  const hasText = /^\s*(?:#+|\/\/) +\S/.test(first.cells[0] ?? "");
  // A row as wide as the table may well be the header, such as `#,name` or `name, age`.
  if (!above.every((row) => isNarrow(row) || (isComment(row) && row.cells.length !== header.cells.length))) {
    const isData = header.cells.some((cell) => isNumber(cell));
    return namesNumbers || (!isData && (hasText || (isProse(first) && start === 1)))
      ? found(false)
      : undefined;
  }
  if (above.every(isComment) && width > 1) return found(true);
  // Sentences in a single column.
  if (isProse(header)) return namesNumbers ? found(false) : undefined;
  // A header may leave its last columns unnamed, and a single column may have a few commas.
  const isSetOff = header.line > (above.at(-1) as Row).line + 1 && below[0]?.line === header.line + 1;
  if (first.used > 1 && !namesNumbers && !isSetOff) return undefined;
  return found((namesNumbers || isSetOff) && start <= below.length + 1);
}
