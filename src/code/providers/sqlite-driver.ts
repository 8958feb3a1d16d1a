import { join } from "node:path";
import { requireInstalled } from "../../load/installed.js";
import { LoadError } from "../../shared/errors.js";

/** What the two drivers have in common. */
interface Statement {
  columns(): readonly { readonly name: string }[];
  iterate(...params: unknown[]): Iterable<unknown[]>;
}

type Database<Methods> = new (
  path: string,
  options: object,
) => { prepare(sql: string): Statement & Methods; close(): void };

interface NodeSqlite {
  readonly DatabaseSync: Database<{ setReturnArrays(on: boolean): void; setReadBigInts(on: boolean): void }>;
  readonly StatementSync: { readonly prototype: object };
}

/** Opens a read-only connection, whose rows are lists and whose integers are bigints. */
type Driver = (path: string) => Connection;
export type Connection = InstanceType<Database<unknown>>;

/** How long to wait for a writer's lock, in milliseconds. */
const timeout = 5000;

function betterSqlite(): Driver {
  const Better = requireInstalled("better-sqlite3", join(process.cwd(), "index.js")) as Database<{
    raw(): { safeIntegers(): Statement };
  }>;
  // Its binary is loaded only now, and may be missing or built for another Node.
  new Better(":memory:", {}).close();
  return (path) => {
    const database = new Better(path, { readonly: true, fileMustExist: true, timeout });
    return { prepare: (sql) => database.prepare(sql).raw().safeIntegers(), close: () => database.close() };
  };
}

function nodeSqlite(): Driver | undefined {
  const sqlite = process.getBuiltinModule("node:sqlite") as NodeSqlite | undefined;
  if (!sqlite || !("setReturnArrays" in sqlite.StatementSync.prototype)) return undefined;
  return (path) => {
    const database = new sqlite.DatabaseSync(path, { readOnly: true, timeout });
    const prepare = (sql: string): Statement => {
      const statement = database.prepare(sql);
      statement.setReturnArrays(true);
      statement.setReadBigInts(true);
      return statement;
    };
    return { prepare, close: () => database.close() };
  };
}

function findDriver(): Driver {
  try {
    return betterSqlite();
  } catch (cause) {
    const driver = nodeSqlite();
    if (driver) return driver;
    throw new LoadError('SqliteProvider needs the package "better-sqlite3", which could not be loaded.', {
      remedy: "Run `npm install better-sqlite3@12`, or use Node 22.16 or later, which has node:sqlite.",
      cause,
    });
  }
}

let driver: Driver | undefined;

/** Opens a database with better-sqlite3 where that is installed, else with node:sqlite. */
export function connect(path: string): Connection {
  driver ??= findDriver();
  return driver(path);
}
