import { relative, resolve, sep } from "node:path";
import { type Command, Option } from "commander";
import type { Reported } from "../review/report.js";
import { safeText } from "./safe-text.js";

export interface ReportFlags {
  readonly json?: true;
  readonly github?: boolean;
}

/** Adds the flags that say how a command prints its findings. `what` names them. */
export function withReportFlags(command: Command, what: string): Command {
  return command
    .addOption(new Option("--json", `print ${what} as JSON`).conflicts("github"))
    .option("--github", "also print GitHub annotations (default: when GITHUB_ACTIONS is true)")
    .option("--no-github", "print no annotations");
}

export function wantsAnnotations({ github }: ReportFlags): boolean {
  return github ?? process.env.GITHUB_ACTIONS === "true";
}

function escaped(text: string, special: RegExp): string {
  return safeText(text).replace(special, (character) => encodeURIComponent(character));
}

/** A finding as a workflow command, which GitHub shows at its line. Its file starts from the working directory. */
export function annotationOf(
  { severity, code, file, line, column }: Pick<Reported, "severity" | "code" | "file" | "line" | "column">,
  lines: readonly string[],
): string {
  const workspace = process.env.GITHUB_WORKSPACE || ".";
  const path = file === undefined ? undefined : relative(workspace, resolve(file)).replaceAll(sep, "/");
  const properties = Object.entries({ file: path, line, col: column, title: code }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${escaped(String(value), /[%\n:,]/g)}`,
  );
  return `::${severity} ${properties.join(",")}::${escaped(lines.join("\n"), /[%\n]/g)}`;
}
