export type Table = Readonly<Record<string, unknown>>;

/** True for a plain object, also one from another realm, as under Jest. */
export function isTable(value: unknown): value is Table {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype || Object.getPrototypeOf(prototype) === null;
}

/** Not `instanceof`, which fails across realms, as under Jest. */
export function isUrl(value: unknown): value is URL {
  return Object.prototype.toString.call(value) === "[object URL]";
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === "object" && value !== null && "then" in value && typeof value.then === "function";
}

/** A table's own value: never `constructor` or anything else from a prototype. */
export function ownValue(table: Table, key: string): unknown {
  return Object.hasOwn(table, key) ? table[key] : undefined;
}

/** What nested tables hold at a path. Undefined if it leads through anything else. */
export function valueAtPath(value: unknown, path: readonly string[]): unknown {
  return path.reduce((at: unknown, key) => (isTable(at) ? ownValue(at, key) : undefined), value);
}

/** The nested tables that hold just one value, at a path. */
export function tableWith(path: readonly string[], value: unknown): Table {
  return path.reduceRight((inner: unknown, key) => ({ [key]: inner }), value) as Table;
}

export function mapValues(table: Table, change: (value: unknown, key: string) => unknown): Table {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value, key)]));
}

/** A deeply frozen copy of tables and lists. Anything else is a leaf, and stays the caller's own. */
export function frozenCopy(value: unknown, changeLeaf: (leaf: unknown) => unknown = (leaf) => leaf): unknown {
  if (Array.isArray(value)) return Object.freeze(value.map((item) => frozenCopy(item, changeLeaf)));
  if (isTable(value)) return Object.freeze(mapValues(value, (item) => frozenCopy(item, changeLeaf)));
  return changeLeaf(value);
}

/** The values that are neither table nor list, at any depth. */
export function leavesOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.flatMap(leavesOf);
  return isTable(value) ? Object.values(value).flatMap(leavesOf) : [value];
}

/** Whether two values are equal, also in the order of their keys, which templates print. `areAlike` judges what is no table or list. */
export function isSameData(
  one: unknown,
  other: unknown,
  areAlike?: (one: unknown, other: unknown) => boolean,
): boolean {
  if (Object.is(one, other)) return true;
  if (!(Array.isArray(one) ? Array.isArray(other) : isTable(one) && isTable(other)))
    return areAlike?.(one, other) ?? false;
  const [keys, otherKeys] = [Reflect.ownKeys(one as object), Reflect.ownKeys(other as object)];
  return (
    keys.length === otherKeys.length &&
    keys.every(
      (key, index) =>
        key === otherKeys[index] &&
        isSameData(Reflect.get(one as object, key), Reflect.get(other as object, key), areAlike),
    )
  );
}

/** Names a value's type for a message, without showing the value. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return "nothing";
  if (Array.isArray(value)) return "a list";
  if (typeof value === "object") return isTable(value) ? "a table" : "an object";
  return typeof value === "string" ? "text" : `a ${typeof value}`;
}

/** Orders text by UTF-16 code units, which is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** JSON with a bigint as text, where `JSON.stringify` would throw. */
export function jsonOf(value: unknown, indent = 0): string {
  return JSON.stringify(value, (_key, item) => (typeof item === "bigint" ? String(item) : item), indent);
}

/** JSON with sorted keys. Fingerprints are hashes of it, so its output must never change. */
export function canonicalJson(value: unknown): string {
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  if (Array.isArray(value) || value instanceof Set) return `[${[...value].map(canonicalJson).join(",")}]`;
  if (value instanceof Map) return canonicalJson([...value]);
  if (!isTable(value)) {
    // An instance may hold anything, cycles too, so only what it offers as JSON counts.
    return "toJSON" in value && typeof value.toJSON === "function" ? canonicalJson(value.toJSON()) : "{}";
  }
  const members = Object.keys(value)
    .filter((key) => value[key] !== undefined)
    .sort(compareText)
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`);
  return `{${members.join(",")}}`;
}

export function withoutUndefined(table: object): Table {
  return Object.fromEntries(Object.entries(table).filter(([, value]) => value !== undefined));
}
