import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { LoadError, messageOf } from "../../../shared/errors.js";
import lazy from "../../../shared/lazy.cjs";
import { printLines } from "../output.js";

export function report(what: "created" | "updated" | "kept", file: string, details: string[] = []): void {
  printLines([`${what.padEnd(7)}  ${file}`, ...details.map((line) => `           ${line}`)]);
}

export function writing<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code ?? messageOf(cause);
    const remedy = "Check that nothing else has this name and that you may write here, and run init again.";
    throw new LoadError(`It cannot be written (${reason}).`, { at: { file }, remedy, cause });
  }
}

export type Change = [path: (string | number)[], value: unknown];

/** Sets only these values, and keeps the file's comments, indents and line ends. */
export function editJson(file: string, changes: readonly Change[]): void {
  const { modify, applyEdits } = lazy.json();
  const [, mark = "", text = ""] = /^(\uFEFF?)(.*)$/s.exec(readFileSync(file, "utf8")) ?? [];
  const [indent = "  "] = /^[ \t]+(?=")/m.exec(text) ?? [];
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length };
  const edited = changes.reduce(
    (json, [path, value]) => applyEdits(json, modify(json, path, value, { formattingOptions })),
    text,
  );
  writing(file, () => writeFileSync(file, mark + edited));
}

/** Adds each group of lines whole, unless its first line is there. */
export function addIgnoreLines(file: string, groups: readonly (readonly string[])[]): void {
  const isNew = !existsSync(file);
  const text = isNew ? "" : readFileSync(file, "utf8");
  const present = text.split("\n").map((line) => line.trim());
  const missing = groups.filter(([first = ""]) => !present.includes(first)).flat();
  if (missing.length > 0) {
    const gap = text === "" ? [] : text.endsWith("\n") ? [""] : ["", ""];
    const lines = [...gap, "# promptconf: local, secret and generated files", ...missing, ""];
    appendFileSync(file, lines.join(text.includes("\r\n") ? "\r\n" : "\n"));
  }
  report(isNew ? "created" : missing.length > 0 ? "updated" : "kept", file);
}
