import {
  canonicalJson,
  isTable,
  mapValues,
  ownValue,
  type Table,
  tableWith,
  valueAtPath,
} from "../shared/values.js";
import { SendError } from "./send-error.js";

/**
 * Config is frozen and shared between requests, and some SDKs write to what they are given. Half an emoji, which
 * every provider refuses, becomes U+FFFD.
 */
export function ownCopy<Value>(value: Value): Value {
  if (typeof value === "string") return value.toWellFormed() as Value;
  if (Array.isArray(value)) return value.map(ownCopy) as Value;
  if (!isTable(value)) return value;
  // A spread keeps a key named __proto__ as a key, and is several times faster than entries.
  const copy: Record<string, unknown> = { ...value };
  for (const key of Object.keys(copy)) {
    const item = copy[key];
    if (typeof item === "string" && item.isWellFormed() && key.isWellFormed()) continue;
    copy[key.toWellFormed()] = ownCopy(item);
    if (!key.isWellFormed()) delete copy[key];
  }
  return copy as Value;
}

/** A request in the making. What is put in it never overwrites what is there. */
export class Draft {
  /** A copy of all that was put in, so a builder may revise what it has read. */
  body: Record<string, unknown> = {};
  readonly #sources: [source: string, fields: Table][] = [];

  /** The value at a dotted path. */
  get(path: string): unknown {
    return valueAtPath(this.body, path.split("."));
  }

  /** Merges in a value at a dotted path, unless it is undefined. `source` names it in errors. */
  put(path: string, value: unknown, source: string): void {
    if (value !== undefined) this.#merge(tableWith(path.split("."), ownCopy(value)), source);
  }

  putMessages(fields: Table): void {
    this.#merge(ownCopy(fields), "the messages");
  }

  putSchema(fields: Table): void {
    this.#merge(ownCopy(fields), "the response schema");
  }

  #merge(fields: Table, source: string): void {
    const merged = (old: unknown, added: unknown, path: string[]): unknown => {
      if (old === undefined) return added;
      if (isTable(old) && isTable(added))
        return {
          ...old,
          ...mapValues(added, (item, key) => merged(ownValue(old, key), item, [...path, key])),
        };
      if (canonicalJson(old) === canonicalJson(added)) return old;
      const [rival] = this.#sources.findLast(([, earlier]) => valueAtPath(earlier, path) !== undefined) ?? [];
      const problem = `${rival} and ${source} give "${path.join(".")}" different values`;
      throw new SendError(problem, "Keep one of them, or name the other in the omit option.");
    };
    this.body = merged(this.body, fields, []) as Table;
    this.#sources.push([source, fields]);
  }
}
