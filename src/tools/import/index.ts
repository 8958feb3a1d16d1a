import { lstatSync } from "node:fs";
import { basename, dirname, extname, join, relative, sep } from "node:path";
import { diagnosticOf, messageOf, PromptError } from "../../shared/errors.js";
import { joinName, normalizeSegment } from "../../shared/names.js";
import { type Candidate, candidatesIn, readText } from "./files.js";
import type { ImportFormat } from "./format.js";
import { FORMATS } from "./formats/index.js";
import { createFile, plan } from "./plan.js";
import { type Finding, freeName, Source } from "./source.js";
import { convert } from "./write.js";

export interface ImportOptions {
  readonly out: string;
  /** The name of a format. Without it, each file's is recognized. */
  readonly from?: string | undefined;
  readonly dryRun?: boolean | undefined;
}

export interface ImportedFile {
  readonly file: string;
  readonly format: string | undefined;
  /** `partial` was written, but lacks something. Nothing was written for one that has `failed`. */
  readonly status: "whole" | "partial" | "failed";
  readonly outputs: readonly string[];
  readonly findings: readonly Finding[];
}

/** A file that cannot be opened has no format. */
interface Opened {
  readonly source: Source;
  readonly format?: ImportFormat;
}

function failWith(source: Source, error: unknown): void {
  const byHand = "Correct it, or convert this file by hand.";
  const {
    problem,
    at,
    remedy = byHand,
  } = diagnosticOf(error instanceof PromptError ? error : new PromptError(messageOf(error)));
  if (at && at.file !== source.file) source.fail(`${at.file}: ${problem}`, remedy);
  else source.fail(problem, remedy, at?.line);
}

/** The prompts in a file, if any. */
function open({ file, root, isNamed }: Candidate, from: string | undefined): Opened[] {
  const isForced = isNamed && from !== undefined;
  const formats = FORMATS.filter(
    ({ name, extension, recognizes }) =>
      (from ? name === from : recognizes) && (isForced || extension.test(file)),
  );
  if (formats.length === 0 && !isNamed) return [];
  let source = new Source(file, root, "");
  try {
    const warnings: string[] = [];
    source = new Source(file, root, readText(file, warnings));
    for (const problem of warnings) source.content.note(problem, "Look at the result.");
    if (source.text.trim() === "") source.content.note("This file is empty.", "Look if it should be.");
    const format = formats.find(({ recognizes }) => isForced || (recognizes?.(source) ?? true));
    if (format) return (format.entries?.(source) ?? [source]).map((entry) => ({ source: entry, format }));
    if (!isNamed) return [];
    const remedy = "Name it with --from. A Jinja file needs no import: copy it.";
    source.fail("The format of this file is not recognized.", remedy);
  } catch (error) {
    // Among other files, JSON that is too large or is no text is data.
    if (!isNamed && source.text === "" && /\.json$/i.test(file) && error instanceof PromptError) return [];
    failWith(source, error);
  }
  return [{ source }];
}

/** A part of a path without what would hide it, or tie it to an environment or a machine. */
function plainSegment(segment: string): string {
  const name = segment
    .replace(/^[.~$]+/, "")
    .replace(/[@<>:"|?*\p{Cc}]/gu, "-")
    .replace(/\.(?=(?:local|cases|schema)$)/i, "-");
  return normalizeSegment(name) === "" ? "prompt" : name;
}

/** A path in the output folder that names no other prompt. `owners` has the sources so far, by prompt name. */
function outputOf(source: Source, { extension }: ImportFormat, owners: Map<string, Source>): string {
  const { file, root, entry } = source;
  const own = basename(file).replace(extension.test(file) ? extension : extname(file), "");
  const inner = entry?.name.split(/[/\\]/) ?? [own];
  const wanted = plainSegment(inner.pop() as string);
  const folders = [...relative(root, dirname(file)).split(sep), ...inner].filter(Boolean).map(plainSegment);
  const nameOf = (stem: string): string => joinName("", ...folders, stem);
  const stem = freeName(wanted, (candidate) => owners.has(nameOf(candidate)));
  if (stem !== wanted) {
    const problem = `${owners.get(nameOf(wanted))?.file} has the same name, so this prompt is now ${nameOf(stem)}.`;
    source.content.lose(problem, "Rename or remove one of them.");
  }
  owners.set(nameOf(stem), source);
  return [...folders, stem].join("/");
}

/** Converts other tools' prompts. It changes no file that exists, and one bad source does not stop the rest. */
export function importPrompts(
  paths: readonly string[],
  { out, from, dryRun }: ImportOptions,
): { files: ImportedFile[]; skipped: string[] } {
  const candidates = candidatesIn(paths, out);
  const opened = candidates.flatMap((candidate) => open(candidate, from));
  const siblings = opened.flatMap(({ source, format }) => (format ? source : []));
  const owners = new Map<string, Source>();
  for (const { source, format } of opened) {
    source.siblings = siblings;
    if (format) source.output = outputOf(source, format, owners);
  }
  const converted = opened.flatMap(({ source, format }) => {
    try {
      return format ? convert(source, format.read(source)) : [];
    } catch (error) {
      failWith(source, error);
      return [];
    }
  });
  const written = plan(converted, out).flatMap(({ path: below, text, from: { source } }) => {
    const path = join(out, below);
    try {
      if (!dryRun && !lstatSync(path, { throwIfNoEntry: false })) createFile(path, text);
      return { path, source };
    } catch (error) {
      source.fail(`${path} cannot be written: ${messageOf(error)}`, "Choose another --out.");
      return [];
    }
  });
  const files = opened.map(({ source, format }): ImportedFile => {
    const { file, findings, isWhole, hasFailed } = source;
    return {
      file,
      format: format?.name,
      status: hasFailed ? "failed" : isWhole ? "whole" : "partial",
      outputs: written.filter((one) => one.source === source).map(({ path }) => path),
      findings: findings
        .filter(({ severity }) => !hasFailed || severity === "error")
        .sort((a, b) => a.line - b.line),
    };
  });
  const taken = new Set(files.map(({ file }) => file));
  return { files, skipped: candidates.map(({ file }) => file).filter((file) => !taken.has(file)) };
}
