import type { Scalar } from "../load/formats/format.js";
import type { ParsedText } from "../load/formats/parse.js";
import { isJsonSchema } from "../resolve/classify.js";
import { isUsualSection } from "../resolve/raw-table.js";
import { hasTemplate } from "../shared/keys.js";
import { remember } from "../shared/memo.js";
import { keyId } from "../shared/names.js";
import { isTable } from "../shared/values.js";
import type { WarningCode } from "../shared/warnings.js";

/** A warning about a line of the file at hand. */
export interface LineWarning {
  readonly code: WarningCode;
  readonly line: number;
  readonly problem: string;
  readonly remedy: string;
}

/** Judges the values of one file as they were typed. */
export type ScalarRule = (scalars: readonly Scalar[], file: ParsedText) => Iterable<LineWarning>;

/** The key of a value, or of the list that it is in. */
export function keyOf({ path }: Scalar): string {
  return path.findLast((key) => !/^\d+$/.test(key)) ?? "item";
}

/** The remedy that keeps a text as it is, in the file's own syntax. */
export function writeQuoted({ path }: Pick<Scalar, "path">, { format }: ParsedText, text: string): string {
  const key = path.at(-1) ?? "0";
  const quoted = JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
  return `If it is text, quote it: ${/^\d+$/.test(key) ? "" : key + (format === "toml" || format === "ini" ? " = " : ": ")}${quoted}`;
}

const dataFiles = new WeakMap<ParsedText, boolean>();

function seemsData({ format, body, data, source }: ParsedText): boolean {
  if (body !== undefined) return false;
  if (/(?:^|\/)variables\b[^/]*$/i.test(source)) return true;
  if (format === "toml" || format === "ini" || isJsonSchema(data)) return false;
  const isSettings = ([key, value]: [string, unknown]): boolean =>
    isUsualSection(key, value) || (isTable(value) && hasTemplate(value));
  return !isTable(data) || !(hasTemplate(data) || Object.entries(data).some(isSettings));
}

export function isDataFile(file: ParsedText): boolean {
  return remember(dataFiles, file, seemsData);
}

/** Whether a value is there to be printed, unlike a model's setting. */
export function isVariable({ path }: Scalar, file: ParsedText): boolean {
  return isDataFile(file) || path.some((key) => ["variables", "secrets"].includes(keyId(key)));
}
