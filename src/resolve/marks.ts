import type { Settings } from "../load/documents.js";
import type { TemplateSource } from "../runtime/template/contract.js";
import { checkBounds } from "../shared/bounds.js";
import { ConfigValueError, type Location } from "../shared/errors.js";
import { DEFAULT_LIMITS } from "../shared/limits.js";
import { isTable, mapValues, type Table } from "../shared/values.js";
import { expectedOf, namedCast } from "./casts.js";
import type { Lint } from "./lint-stages.js";

// Marks become symbols as settings are read, so that no text from anywhere else can act as one.
export const DELETE: unique symbol = Symbol("@del");
export const MERGE: unique symbol = Symbol("@merge");
export const REPLACE: unique symbol = Symbol("@replace");

/** A config value written as `@jinja …`. */
export class Computed {
  constructor(readonly source: TemplateSource) {}
}

export const LITERAL = "@str ";
const JINJA = "@jinja ";
/** Our marks and Dynaconf's. */
export const ANY_MARK =
  /^@(?:int|float|bool|json|none|format|merge|merge_unique|reset|insert|get|read_file|del|replace|jinja)(?:\s|$)/;

interface MarkContext {
  readonly settings: Settings;
  readonly lint: Lint;
  /** `@jinja` is for config alone: a variable's value is never rendered. */
  readonly isConfig: boolean;
}

export function replaces(table: Table): boolean {
  return REPLACE in table;
}

/** What can only have been meant as a cast. A sentence such as "@json is a format" stays text. */
const SURE_CAST = /^@(?:(?:int|float|bool) +(?:\S+ *$|@)|json +[[{@])/;

/** The value that a text such as `@int 8000` stands for. Anything else is given back. */
export function readCast(written: unknown, path: readonly string[], settings: Settings): unknown {
  const named = typeof written === "string" && written.startsWith("@") && namedCast(written);
  if (!named) return written;
  const data = named.cast.read(named.text);
  const locate = (): Location => settings.locate(path);
  if (data !== undefined) {
    checkBounds({ data, locate }, DEFAULT_LIMITS);
    return data;
  }
  if (!SURE_CAST.test(written)) return written;
  throw new ConfigValueError(
    `What follows ${written.split(" ")[0]} must be ${expectedOf(named.cast, named.text)}.`,
    {
      at: locate(),
      remedy: named.text.startsWith("@")
        ? "Marks do not combine. To cast what @jinja gives, use a validator's cast."
        : `Correct it. If it is meant as text, put "${LITERAL}" before it.`,
    },
  );
}

/** Dynaconf's keys and list items of this kind mean nothing here. */
function lintDynaconfMark(text: string, path: readonly string[], { lint, settings }: MarkContext): void {
  if (text.startsWith("dynaconf_")) lint("nearMark", text, settings, path);
}

function readText(text: string, path: readonly string[], context: MarkContext): unknown {
  lintDynaconfMark(text, path, context);
  if (!text.startsWith("@")) return text;
  if (text.startsWith(LITERAL)) return text.slice(LITERAL.length);
  const { settings, lint, isConfig } = context;
  const misplaced = (rule: string): ConfigValueError =>
    new ConfigValueError(rule, {
      at: settings.locate(path),
      remedy: `If it is meant as text, put "${LITERAL}" before it.`,
    });
  if (text === "@del") throw misplaced('"@del" removes a key, and cannot stand in a list.');
  if (text === "@merge") throw misplaced('"@merge" may stand once, as an item of a key\'s list.');
  if (text.startsWith(JINJA)) {
    if (!isConfig) throw misplaced('"@jinja" works in config values only.');
    return new Computed({ text: text.slice(JINJA.length), locate: (line) => settings.locate(path, line) });
  }
  lint("nearMark", text, settings, path);
  return text;
}

/** `"@str @replace"` is how data that has the key `@replace` is written. */
function renamed(table: Table, from: string, to: string): Table {
  if (!Object.hasOwn(table, from)) return table;
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key === from ? to : key, value]));
}

const unescaped = (table: Table): Table => renamed(table, `${LITERAL}@replace`, "@replace");

function readItem(written: unknown, path: readonly string[], context: MarkContext): unknown {
  const item = readCast(written, path, context.settings);
  if (typeof item === "string") return readText(item, path, context);
  if (Array.isArray(item)) return item.map((inner) => readItem(inner, path, context));
  return isTable(item) ? mapValues(unescaped(item), (inner) => readItem(inner, path, context)) : item;
}

/** Splits the `"@replace"` key from a table's other entries. */
export function splitReplace(
  table: Table,
  path: readonly string[],
  settings: Settings,
): { mark: Table; rest: Table } {
  const { "@replace": replace = false, ...rest } = table;
  if (typeof replace !== "boolean") {
    throw new ConfigValueError('"@replace" must be true or false.', {
      at: settings.locate([...path, "@replace"]),
      remedy: "Write it without quotes, beside the table's new keys.",
    });
  }
  return { mark: replace ? { [REPLACE]: true } : {}, rest };
}

/** A copy of a key's value with its marks made symbols. */
export function readMarks(written: unknown, path: readonly string[], context: MarkContext): unknown {
  const value = readCast(written, path, context.settings);
  lintDynaconfMark(path.at(-1) ?? "", path, context);
  if (value === "@del") return DELETE;
  if (Array.isArray(value)) {
    const earlier = value.indexOf("@merge");
    return value.map((item, index) => (index === earlier ? MERGE : readItem(item, path, context)));
  }
  if (!isTable(value)) return readItem(value, path, context);
  const { mark, rest } = splitReplace(value, path, context.settings);
  return { ...mark, ...mapValues(unescaped(rest), (item, key) => readMarks(item, [...path, key], context)) };
}

/** The reverse of `readMarks`: a value as a settings file would hold it. */
export function writeMarks(value: unknown): unknown {
  if (value === DELETE) return "@del";
  if (value === MERGE) return "@merge";
  if (value instanceof Computed) return JINJA + value.source.text;
  if (typeof value === "string")
    return ANY_MARK.test(value) || value.startsWith(LITERAL) ? LITERAL + value : value;
  if (Array.isArray(value)) return value.map(writeMarks);
  return isTable(value)
    ? {
        ...(replaces(value) && { "@replace": true }),
        ...mapValues(renamed(value, "@replace", `${LITERAL}@replace`), writeMarks),
      }
    : value;
}
