import { printed } from "../parts/engine.js";

function textOf(value: unknown): string {
  if (ArrayBuffer.isView(value)) return `(${value.byteLength} bytes)`;
  return typeof value === "object" || typeof value === "function" ? printed(value) : String(value ?? "");
}

/** Backslashes before a pipe are doubled, or the last of them would undo its escape. */
function cellOf(value: unknown): string {
  return textOf(value)
    .replace(/\\+\|?|\|/g, (run) => (run.endsWith("|") ? `${run.slice(0, -1).repeat(2)}\\|` : run))
    .replace(/\r\n|[\n\r\v\f\x85\u2028\u2029]/g, "<br>");
}

function lineOf(cells: readonly unknown[]): string {
  return `| ${cells.map(cellOf).join(" | ")} |`;
}

/** What a row has, itself or by a getter of its class, but not what every object has. */
function cellIn(row: object, column: string): unknown {
  return Object.hasOwn(row, column) || !(column in Object.prototype) ? Reflect.get(row, column) : undefined;
}

export function tableText(columns: readonly string[], rows: readonly object[], omitted: number): string {
  if (columns.length === 0) return "";
  const lines = [
    columns,
    columns.map(() => "---"),
    ...rows.map((row) => columns.map((name) => cellIn(row, name))),
  ];
  const table = lines.map(lineOf).join("\n");
  return omitted === 0
    ? table
    : `${table}\n\n(Showing the first ${rows.length} of ${rows.length + omitted} rows; ${omitted} left out.)`;
}

/** What a CSV file or a query gave. It prints as a Markdown table, and a loop gives its rows. */
export class Rows<Row extends object = Record<string, unknown>> implements Iterable<Row> {
  /** In order. A name that is empty or comes twice has been made unique. */
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
  /** How many rows the `limit` cut. */
  readonly omitted: number;

  constructor(names: readonly string[], records: readonly (readonly unknown[])[], omitted: number) {
    this.columns = Object.freeze(uniqueNames(names));
    const rowOf = (cells: readonly unknown[]): Row =>
      Object.freeze(Object.fromEntries(this.columns.map((name, index) => [name, cells[index]]))) as Row;
    this.rows = Object.freeze(records.map(rowOf));
    this.omitted = omitted;
    Object.freeze(this);
  }

  get length(): number {
    return this.rows.length;
  }

  [Symbol.iterator](): Iterator<Row> {
    return this.rows.values();
  }

  /** A Markdown table, and a line that says how many rows were cut. */
  toString(): string {
    return tableText(this.columns, this.rows, this.omitted);
  }

  /** The rows. With some cut, `{ rows, omitted }`, so that JSON does not pass a part off as the whole. */
  toJSON(): readonly Row[] | { rows: readonly Row[]; omitted: number } {
    return this.omitted === 0 ? this.rows : { rows: this.rows, omitted: this.omitted };
  }
}

/** Rows are objects, where a second column of one name would hide the first. */
function uniqueNames(names: readonly string[]): string[] {
  const written = new Set(names);
  const taken = new Set<string>();
  return names.map((name, index) => {
    const wanted = name === "" ? `column_${index + 1}` : name;
    let unique = wanted;
    for (let count = 2; taken.has(unique) || (unique !== name && written.has(unique)); count++)
      unique = `${wanted}_${count}`;
    taken.add(unique);
    return unique;
  });
}
