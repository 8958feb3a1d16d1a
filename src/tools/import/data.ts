import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { decodeText } from "../../load/files/decode.js";
import { LoadError } from "../../shared/errors.js";
import { asList, asTable } from "../../shared/json-schema.js";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { isTable, kindOf, type Table } from "../../shared/values.js";
import { type Excerpt, type Path, parseData, type Source } from "./source.js";

export function isEmpty(value: unknown): boolean {
  return (
    value === undefined || value === null || (typeof value === "object" && Object.keys(value).length === 0)
  );
}

export function misfit(source: Source, path: Path, expected: string, value: unknown): LoadError {
  const what = path.length > 0 ? `"${path.join(".")}"` : "This";
  const remedy = "Correct it, or name the file's format with --from.";
  return source.error(path, `${what} must be ${expected}, but is ${kindOf(value)}.`, remedy);
}

/** A table that may be absent. Anything else there would be dropped unseen. */
export function tableAt(source: Source, path: Path, value: unknown): Table {
  if (!isEmpty(value) && !isTable(value)) throw misfit(source, path, "a table", value);
  return asTable(value);
}

export function listAt(source: Source, path: Path, value: unknown): readonly unknown[] {
  if (!isEmpty(value) && !Array.isArray(value)) throw misfit(source, path, "a list", value);
  return asList(value);
}

export function excerptAt(source: Source, path: Path, value: unknown): Excerpt {
  if (typeof value !== "string") throw misfit(source, path, "text", value);
  return source.excerpt(path, value);
}

/** Cuts a source at the end of `frontMatter`, whose first group is YAML. */
export function splitSource(source: Source, frontMatter: RegExp): { data: Table; body: Excerpt } {
  const match = frontMatter.exec(source.text);
  const [start, end] = match?.indices?.[1] ?? [0, 0];
  // Comments above the fence stay, and every line keeps its number.
  source.dataText = source.text.slice(0, start).replace(/^\s*?[-+]{3}/m, (fence) => fence.slice(0, -3));
  source.dataText += `${source.text.slice(start, end)}\n`;
  return { data: tableAt(source, [], source.settings().data), body: source.body(match?.[0].length) };
}

export function readText(file: string, onWarning: (problem: string) => void = () => {}): string {
  if (statSync(file).size > DEFAULT_LIMITS.fileSize)
    throw new LoadError("This file is too large for a prompt.", { at: { file }, remedy: "Leave it out." });
  const bytes = readFileSync(file);
  if (bytes.includes("\r") && !/\.(?:json|ya?ml)$/i.test(file)) onWarning("Its line ends become LF.");
  return decodeText(bytes, file, (_code, problem) => onWarning(problem));
}

/** A file that a source names: data if it is JSON or YAML, else text. It must not be hidden, or outside the import. */
export function readReferenced(source: Source, path: Path, name: string): unknown {
  const file = resolve(dirname(source.file), name);
  const isFile = existsSync(file) && statSync(file).isFile();
  const inside = relative(realpathSync(source.root), isFile ? realpathSync(file) : file);
  if (!isFile || isAbsolute(inside) || inside.split(sep).some((part) => part.startsWith("."))) {
    const problem = `The file "${name}" is missing, hidden or outside the folder that is imported, so it is not read.`;
    source.lose(path, problem, "Import a folder that holds both, or copy its content in.");
    return undefined;
  }
  const text = readText(file);
  return /\.(?:json|ya?ml)$/i.test(name) ? parseData(file, text).data : text;
}

/** For a file that only its content can tell. One that does not parse is judged by `sign`, so that it is reported. */
export function hasData(source: Source, fits: (data: unknown) => boolean, sign: RegExp): boolean {
  if (!sign.test(source.text)) return false;
  try {
    return fits(source.settings().data);
  } catch {
    return true;
  }
}
