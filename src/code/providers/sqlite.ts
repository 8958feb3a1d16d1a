import { basename } from "node:path";
import { messageOf, PromptError, SourceError } from "../../shared/errors.js";
import { checkOptions, type Rule, TEXT } from "../../shared/options.js";
import { isTable } from "../../shared/values.js";
import { absolutePath, COUNT, checkValue } from "../arguments.js";
import { openDisk } from "../disk.js";
import { missingFile } from "./file.js";
import { Provider } from "./provider.js";
import { Rows } from "./rows.js";
import { argumentsOf } from "./sql.js";
import { type Connection, connect } from "./sqlite-driver.js";

type Parameter = string | number | bigint | boolean | Uint8Array | null;

export interface SqliteProviderOptions {
  /** Default: the file's name. */
  readonly name?: string | undefined;
  readonly description?: string | undefined;
  /** A list for `?`, or an object for `:name`. The values are bound, and never become SQL. Default: none. */
  readonly params?: readonly Parameter[] | Readonly<Record<string, Parameter>> | undefined;
  /** The most rows to give. The rest are counted, and the result says how many. Default: all. */
  readonly limit?: number | undefined;
}

const PARAMS: Rule = [(value) => Array.isArray(value) || isTable(value), "a list or a plain object"];

/** An integer stays a bigint only where a number would lose digits. */
function plainCell(cell: unknown): unknown {
  return typeof cell === "bigint" && Number.isSafeInteger(Number(cell)) ? Number(cell) : cell;
}

/** A query on a SQLite file, which is opened read-only for each render. */
export class SqliteProvider<Row extends object = Record<string, unknown>> extends Provider<Rows<Row>> {
  readonly name: string;
  readonly description: string;
  readonly #path: string;
  readonly #sql: string;
  readonly #arguments: readonly unknown[];
  readonly #limit: number | undefined;

  constructor(file: string | URL, sql: string, options: SqliteProviderOptions = {}) {
    super();
    checkValue("The query of SqliteProvider", sql, TEXT);
    checkOptions("SqliteProvider", options, { name: TEXT, description: TEXT, params: PARAMS, limit: COUNT });
    this.#path = absolutePath("SqliteProvider", file);
    this.name = options.name ?? basename(this.#path);
    this.description = options.description ?? `A query on ${basename(this.#path)}`;
    this.#sql = sql;
    this.#arguments = argumentsOf(sql, options.params);
    this.#limit = options.limit;
  }

  #query(connection: Connection): Rows<Row> {
    const query = connection.prepare(this.#sql);
    const names = query.columns().map(({ name }) => name);
    const records: unknown[][] = [];
    let omitted = 0;
    for (const cells of query.iterate(...this.#arguments)) {
      if (records.length === this.#limit) omitted++;
      else records.push(cells.map(plainCell));
    }
    return new Rows(names, records, omitted);
  }

  run(): Rows<Row> {
    if (!openDisk().isFile(this.#path)) throw missingFile(this.#path);
    let connection: Connection | undefined;
    try {
      connection = connect(this.#path);
      return this.#query(connection);
    } catch (cause) {
      if (cause instanceof PromptError) throw cause;
      throw new SourceError(this.name, `The query failed: ${messageOf(cause)}`, {
        at: { file: this.#path },
        remedy: "Check the query against the database. It is opened read-only.",
        cause,
      });
    } finally {
      connection?.close();
    }
  }
}
