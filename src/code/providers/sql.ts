import { ConfigValueError } from "../../shared/errors.js";
import { didYouMean } from "../../shared/suggest.js";
import { kindOf, ownValue, type Table } from "../../shared/values.js";

// The drivers differ here: node:sqlite binds NULL for a value that is missing, and ignores a second statement.

/** SQLite's comments, then its strings and quoted names, words, parameters and anything else. */
const TOKEN =
  /--.*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|[:@$]?[\w\x80-\uffff][\w$\x80-\uffff]*|\?\d*|\S/g;

function refusal(problem: string, remedy: string): ConfigValueError {
  return new ConfigValueError(`SqliteProvider: ${problem}.`, { remedy });
}

function bindable(value: unknown, which: string): unknown {
  // As a number it would be bound as a float, and 5.0 does not equal the text '5'.
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as number | boolean);
  if (value === null || typeof value === "string" || typeof value === "bigint" || Number.isFinite(value))
    return value;
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  throw refusal(
    `the parameter ${which} is ${value === undefined ? "missing" : typeof value === "number" ? value : kindOf(value)}`,
    "Give text, a number, a boolean, bytes or null. Write a date as its column holds it.",
  );
}

function byName(marks: readonly string[], params: Table): Table {
  const names = marks.map((mark) => mark.slice(1));
  const unused = Object.keys(params).find((key) => !names.includes(key));
  if (unused !== undefined) {
    const remedy = didYouMean(unused, names, `Write :${unused} in the query, and the bare name in params.`);
    throw refusal(`the query has no parameter "${unused}"`, remedy);
  }
  return Object.fromEntries(names.map((name) => [name, bindable(ownValue(params, name), `"${name}"`)]));
}

/** Checks that the text is one query, and gives the arguments that bind each of its parameters. */
export function argumentsOf(sql: string, params: readonly unknown[] | Table | undefined): unknown[] {
  const tokens = (sql.match(TOKEN) ?? []).filter((token) => !/^(?:--|\/\*)/.test(token));
  while (tokens.at(-1) === ";") tokens.pop();
  if (tokens.includes(";") || !/^(?:select|with|values)$/i.test(tokens[0] ?? ""))
    throw refusal("it runs one query, and nothing else", "Give one SELECT, WITH or VALUES statement.");

  const named = tokens.filter((token) => /^[:@$]./.test(token));
  const unnamed = tokens.filter((token) => token.startsWith("?"));
  const isList = params === undefined ? named.length === 0 : Array.isArray(params);
  if (unnamed.some((mark) => mark !== "?") || (isList ? named : unnamed).length > 0) {
    throw refusal("the query's parameters do not fit params", "Use ? with a list, or :name with an object.");
  }
  if (!isList) return [byName(named, (params ?? {}) as Table)];
  const values = (params ?? []) as readonly unknown[];
  if (values.length === unnamed.length)
    return Array.from(values, (value, index) => bindable(value, `${index + 1}`));
  throw refusal(
    `the query takes ${unnamed.length} parameters, but params has ${values.length}`,
    "Give one value for each ?.",
  );
}
