import lazy from "../../shared/lazy.cjs";
import { remember } from "../../shared/memo.js";
import { isTable, leavesOf, type Table } from "../../shared/values.js";

type Path = readonly string[];

/** Is called with a value that the format cannot hold. */
type OnLoss = (path: Path, value: unknown) => void;

function scalar(value: unknown): string | undefined {
  const isWellFormed = typeof value === "string" && !/\p{Surrogate}/u.test(value);
  if (!isWellFormed && typeof value !== "number" && typeof value !== "boolean") return undefined;
  if (typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value))
    return value.toExponential();
  return lazy.toml().stringify({ v: value }).trimEnd().slice("v = ".length);
}

function key(name: string): string {
  return /^[\w-]+$/.test(name) ? name : (scalar(name) ?? '""');
}

/** Outside a list, a value that is lost must still hide what lay under it. */
function assignments(
  entries: Iterable<[string, unknown]>,
  path: Path,
  onLoss: OnLoss,
  isInList = false,
): string[] {
  return [...entries].flatMap(([name, value]) => {
    const text = inline(value, [...path, name], onLoss, isInList);
    return text === undefined && isInList ? [] : `${key(name)} = ${text ?? '"@del"'}`;
  });
}

/** Tables are written inline, since a TOML header would move a key behind its neighbours, and order shows in text. */
function inline(value: unknown, path: Path, onLoss: OnLoss, isInList: boolean): string | undefined {
  if (Array.isArray(value))
    return `[${value.flatMap((item) => inline(item, path, onLoss, true) ?? []).join(", ")}]`;
  if (isTable(value)) {
    const members = assignments(Object.entries(value), path, onLoss, isInList);
    return members.length === 0 ? "{}" : `{ ${members.join(", ")} }`;
  }
  const text = scalar(value);
  if (text === undefined) onLoss(path, value);
  return text;
}

/** A table with a header of its own, and those below it. */
export class TomlTable {
  readonly values = new Map<string, unknown>();
  readonly #tables = new Map<string, TomlTable>();

  at(...path: string[]): TomlTable {
    return path.reduce(
      (table: TomlTable, name) => remember(table.#tables, name, () => new TomlTable()),
      this,
    );
  }

  /** The same as JSON would hold it. */
  toData(onLoss: OnLoss, path: Path = []): Table {
    const isJson = (leaf: unknown): boolean =>
      leaf === null || ["string", "boolean"].includes(typeof leaf) || Number.isFinite(leaf);
    for (const [name, value] of this.values) {
      for (const leaf of leavesOf(value)) if (!isJson(leaf)) onLoss([...path, name], leaf);
    }
    const tables = [...this.#tables].map(([name, table]) => [name, table.toData(onLoss, [...path, name])]);
    return Object.fromEntries([...this.values, ...tables]);
  }

  toText(onLoss: OnLoss, path: Path = []): string {
    const lines = assignments(this.values, path, onLoss);
    const needsHeader = path.length > 0 && (lines.length > 0 || this.#tables.size === 0);
    const own = needsHeader ? `\n${[`[${path.map(key).join(".")}]`, ...lines].join("\n")}\n` : "";
    return own + [...this.#tables].map(([name, table]) => table.toText(onLoss, [...path, name])).join("");
  }
}
