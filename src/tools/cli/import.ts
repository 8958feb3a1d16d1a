import { existsSync, statSync } from "node:fs";
import { type Command, Option } from "commander";
import { LoadError } from "../../shared/errors.js";
import { remember } from "../../shared/memo.js";
import { FORMATS } from "../import/formats/index.js";
import { type ImportedFile, type ImportOptions, importPrompts } from "../import/index.js";
import type { Finding } from "../import/source.js";
import { coloursOf } from "./colour.js";
import { counted, printJson, printStyled, someOf } from "./output.js";
import { safeLine } from "./safe-text.js";
import { UsageError } from "./usage-error.js";

/** A note that many files share is shown once. Errors come last, where they are seen. */
function findingLines(files: readonly ImportedFile[]): string[] {
  const { bold, cyan, dim, red } = coloursOf(process.stdout);
  const all = files.flatMap(({ findings }) => findings);
  const notes = new Map<string, Finding[]>();
  for (const finding of all)
    if (finding.severity === "note") remember(notes, finding.message, () => []).push(finding);
  const errors = all.filter(({ severity }) => severity === "error").map((finding) => [finding]);
  return [...notes.values(), ...errors].flatMap(([first, ...others]) => {
    const { severity, file, line, message, remedy } = first as Finding;
    const files = others.map((other) => other.file);
    return [
      "",
      `${bold(safeLine(`${file}:${line}: `))}${bold(severity === "error" ? red(severity) : cyan(severity))}: ${safeLine(message)}`,
      `  ${safeLine(remedy)}`,
      ...(files.length > 0 ? [dim(safeLine(`  Also in ${someOf(files, 3)}.`))] : []),
    ];
  });
}

async function run(paths: string[], flags: ImportOptions & { json?: true }): Promise<void> {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined) throw new UsageError(`There is no file or folder "${missing}".`);
  if (flags.out === "" || statSync(flags.out, { throwIfNoEntry: false })?.isFile())
    throw new UsageError("--out needs a folder.");
  const { files, skipped } = importPrompts(paths, flags);
  if (files.length === 0)
    throw new LoadError(`No prompt of another tool was found in ${someOf(paths)}.`, {
      remedy: "For plain text, name its placeholders with --from. Jinja files need no import.",
    });
  const count = (wanted: ImportedFile["status"]): number =>
    files.filter(({ status }) => status === wanted).length;
  const [whole, partial, failed] = [count("whole"), count("partial"), count("failed")];
  const ok = whole === files.length;
  if (!ok) process.exitCode = 1;
  if (flags.json) return printJson({ ok, whole, partial, failed, files, skipped });
  const colours = coloursOf(process.stdout);
  const outcome = ok ? "all whole" : `${whole} whole, ${partial} in part, ${failed} not at all`;
  printStyled([
    ...files.flatMap(({ file, outputs }) =>
      outputs.length > 0 ? safeLine(`${file} -> ${outputs.join(", ")}`) : [],
    ),
    ...findingLines(files),
    "",
    ...(skipped.length > 0 ? [safeLine(`Not taken for prompts: ${someOf(skipped)}.`)] : []),
    `${flags.dryRun ? "Would import" : "Imported"} ${counted(files.length, "prompt")}: ${colours.bold(colours[ok ? "green" : "red"](outcome))}.`,
  ]);
}

export function addImport(program: Command): void {
  program
    .command("import")
    .description("convert the prompts of other tools, and list what could not be carried over")
    .argument("<paths...>", "files or folders")
    .requiredOption("--out <folder>", "where to write the prompts; no file is overwritten")
    .addOption(
      new Option("--from <format>", "the format (default: told from each file)").choices(
        FORMATS.map(({ name }) => name),
      ),
    )
    .option("--dry-run", "report, and write nothing")
    .option("--json", "print the report as JSON")
    .addHelpText("after", "\nExample:\n  promptconf import old-prompts --out prompts")
    .action(run);
}
