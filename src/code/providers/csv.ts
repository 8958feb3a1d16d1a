import { basename } from "node:path";
import { checkOptions, type Rule } from "../../shared/options.js";
import { absolutePath, COUNT, NAMES } from "../arguments.js";
import { readCsv } from "./csv-text.js";
import { FILE_RULES, type FileProviderOptions, textReader } from "./file.js";
import { Provider } from "./provider.js";
import type { Rows } from "./rows.js";

export interface CsvProviderOptions extends FileProviderOptions {
  /** Default: what a first line such as `sep=;` says, else the tab, semicolon, comma or pipe that fits the rows. */
  readonly delimiter?: string | undefined;
  /** The names of the columns, for a file that has no header row. Default: the first row. */
  readonly header?: readonly string[] | undefined;
  /** The most rows to give. The result says how many were cut. Default: all. */
  readonly limit?: number | undefined;
}

const DELIMITER: Rule = [
  (value) => typeof value === "string" && /^[^"\r\n]+$/.test(value),
  "text with no quote or line break",
];

/** A CSV file as a spreadsheet saves it, read at each render. Every cell is text. */
export class CsvProvider<Row extends object = Record<string, string>> extends Provider<Rows<Row>> {
  readonly name: string;
  readonly description: string;
  readonly #read: () => { text: string; file: string };
  readonly #options: CsvProviderOptions;

  constructor(file: string | URL, options: CsvProviderOptions = {}) {
    super();
    checkOptions("CsvProvider", options, {
      ...FILE_RULES,
      delimiter: DELIMITER,
      header: NAMES,
      limit: COUNT,
    });
    const path = absolutePath("CsvProvider", file);
    this.name = options.name ?? basename(path);
    this.description = options.description ?? `The rows of ${basename(path)}`;
    this.#read = textReader(path, options);
    this.#options = { ...options };
  }

  run(): Rows<Row> {
    const { text, file } = this.#read();
    return readCsv(text, file, this.#options) as Rows<Row>;
  }
}
