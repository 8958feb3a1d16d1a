import { relative, resolve, sep } from "node:path";
import type { Reported } from "../review/report.js";
import { safeText } from "./safe-text.js";

function escaped(text: string, special: RegExp): string {
  return safeText(text).replace(special, (character) => encodeURIComponent(character));
}

/** A diagnostic as a workflow command, which GitHub shows at its line. Its file starts from the working directory. */
export function annotationOf({ severity, code, file, line, column }: Reported, message: string): string {
  const workspace = process.env.GITHUB_WORKSPACE || ".";
  const path = file === undefined ? undefined : relative(workspace, resolve(file)).replaceAll(sep, "/");
  const properties = Object.entries({ file: path, line, col: column, title: code }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escaped(String(value), /[%\n:,]/g)}`,
  );
  return `::${severity} ${properties.join(",")}::${escaped(message, /[%\n]/g)}`;
}
