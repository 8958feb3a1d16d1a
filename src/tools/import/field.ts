import type { LoadError } from "../../shared/errors.js";
import { asList, asTable } from "../../shared/json-schema.js";
import { isTable, kindOf, ownValue, type Table } from "../../shared/values.js";
import { Excerpt, Place } from "./place.js";
import type { Path, Source } from "./source.js";

export function isEmpty(value: unknown): boolean {
  return (
    value === undefined || value === null || (typeof value === "object" && Object.keys(value).length === 0)
  );
}

export function withoutEmpty(table: Table): Table {
  return Object.fromEntries(Object.entries(table).filter(([, value]) => !isEmpty(value)));
}

/** A value in a source's YAML or JSON, which knows where it stands. It may be absent. */
export class Field extends Place {
  constructor(
    source: Source,
    readonly path: Path,
    readonly value: unknown,
  ) {
    super(source, () => {
      // An item of a list has no key of its own, so its first key stands for it.
      const inner = /^\d+$/.test(path.at(-1) ?? "") ? Object.keys(asTable(value)).slice(0, 1) : [];
      return source.settings().locate([...path, ...inner]).line ?? 1;
    });
  }

  /** The field at a key, or at the first of its other spellings that has a value. */
  get(key: string, ...aliases: string[]): Field {
    const valueAt = (name: string): unknown => ownValue(Object(this.value), name);
    const found = [key, ...aliases].find((name) => (valueAt(name) ?? null) !== null) ?? key;
    return new Field(this.source, [...this.path, found], valueAt(found));
  }

  /** Another value in the same place, such as the content of a file that this one names. */
  with(value: unknown): Field {
    return new Field(this.source, this.path, value);
  }

  mustBe(expected: string): LoadError {
    const what = this.path.length > 0 ? `"${this.path.join(".")}"` : "This";
    const remedy = "Correct it, or name the file's format with --from.";
    return this.error(`${what} must be ${expected}, but is ${kindOf(this.value)}.`, remedy);
  }

  /** A table that may be absent. Anything else there would be dropped unseen. */
  table(): Table {
    if (!isEmpty(this.value) && !isTable(this.value)) throw this.mustBe("a table");
    return asTable(this.value);
  }

  items(): Field[] {
    if (!isEmpty(this.value) && !Array.isArray(this.value)) throw this.mustBe("a list");
    return asList(this.value).map((_, index) => this.get(`${index}`));
  }

  /** Its text, or `fallback` if it is absent. */
  excerpt(fallback?: string): Excerpt {
    const { source, path } = this;
    const text = this.value ?? fallback;
    if (typeof text !== "string") throw this.mustBe("text");
    return new Excerpt(source, text, (line) => source.settings().locate(path, line).line ?? 1);
  }
}

/** The data of a source: all of its file's, or that of its entry. */
export function dataOf(source: Source): Field {
  const root = new Field(source, [], source.settings().data);
  return (source.entry?.path ?? []).reduce((field, key) => field.get(key), root);
}

/** Cuts a source at the end of `frontMatter`, whose first group is YAML. */
export function splitSource(source: Source, frontMatter: RegExp): { data: Field; body: Excerpt } {
  const match = frontMatter.exec(source.text);
  const [start, end] = match?.indices?.[1] ?? [0, 0];
  // Comments above the fence stay, and every line keeps its number.
  source.dataText = source.text.slice(0, start).replace(/^\s*?[-+]{3}/m, (fence) => fence.slice(0, -3));
  source.dataText += `${source.text.slice(start, end)}\n`;
  return { data: dataOf(source), body: source.content.slice(match?.[0].length ?? 0) };
}

/** For a file that only its content can tell. One that does not parse is judged by `sign`, so that it is reported. */
export function hasData(source: Source, sign: RegExp, fits: (data: unknown) => boolean): boolean {
  if (!sign.test(source.text)) return false;
  try {
    return fits(source.settings().data);
  } catch {
    return true;
  }
}
