import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, sep } from "node:path";
import { PromptManager } from "../../index.js";
import { diagnosticOf, messageOf, PromptError } from "../../shared/errors.js";
import { normalizeSegment, TEXT_EXTENSION } from "../../shared/names.js";
import { insideOf } from "../cli/manager.js";
import { check } from "../review/check.js";
import type { Reported } from "../review/report.js";
import { readText } from "./data.js";
import { withEmptyDefaults } from "./defaults.js";
import type { ImportFormat } from "./format.js";
import { FORMATS } from "./formats/index.js";
import { type Finding, Source } from "./source.js";
import { type Candidate, candidatesIn, OutputPaths } from "./sources.js";
import { type Converted, filesOf } from "./write.js";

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

type Files = Map<string, [Converted, string]>;

/** What looks like another tool's syntax was text there too. */
const MEANT_AS_TEXT = ["PROMPT_FOREIGN_PLACEHOLDER", "PROMPT_FOREIGN_ROLE"];

function fail(source: Source, error: unknown): void {
  const { problem, at, remedy } =
    error instanceof PromptError
      ? diagnosticOf(error)
      : { problem: messageOf(error), at: undefined, remedy: undefined };
  const isOwn = at === undefined || at.file === source.file;
  source.lose(
    (isOwn && at?.line) || 1,
    isOwn ? problem : `${at.file}: ${problem}`,
    remedy ?? "Correct it, or convert this file by hand.",
  );
}

/** The prompts in a file, if any. A file that cannot be opened comes without a format. */
function open({ file, root, isNamed }: Candidate, from: string | undefined): [Source, ImportFormat?][] {
  const formats = FORMATS.filter(({ name, extension, recognizes }) =>
    from === undefined
      ? recognizes && extension.test(file)
      : name === from && (isNamed || extension.test(file)),
  );
  if (formats.length === 0 && !isNamed) return [];
  let source = new Source(file, root, "");
  try {
    const warnings: string[] = [];
    source = new Source(
      file,
      root,
      readText(file, (problem) => warnings.push(problem)),
    );
    for (const problem of warnings) source.note(1, problem, "Look at the result.");
    if (source.text.trim() === "") source.note(1, "This file is empty.", "Look if it should be.");
    const format = formats.find(
      ({ recognizes }) => (from !== undefined && isNamed) || (recognizes?.(source) ?? true),
    );
    if (format) return (format.entries?.(source) ?? [source]).map((entry) => [entry, format]);
  } catch (error) {
    // Among other files, JSON that is too large or is no text is data.
    if (!isNamed && source.text === "" && /\.json$/i.test(file) && error instanceof PromptError) return [];
    fail(source, error);
    return [[source]];
  }
  if (!isNamed) return [];
  source.lose(
    1,
    "The format of this file is not recognized.",
    "Name it with --from. A Jinja file needs no import: copy it.",
  );
  return [[source]];
}

/** What `promptconf check` says of these files, with nothing else around them. */
function checked(files: Files): readonly Reported[] {
  const root = mkdtempSync(join(tmpdir(), "promptconf-import-"));
  try {
    for (const [path, [, text]] of files) create(join(root, "prompts", path), text);
    const prompts = new PromptManager({
      root,
      settingsFiles: ["prompts/"],
      envPrefix: false,
      onWarning: () => {},
    });
    return check(insideOf(prompts).core).findings;
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

function create(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { flag: "wx" });
}

/** The file that is in the way: another text at that path, or the same prompt under another spelling. */
function rivalOf(path: string, text: string): string | undefined {
  if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory()) return undefined;
  if (lstatSync(path, { throwIfNoEntry: false }))
    return statSync(path, { throwIfNoEntry: false })?.isFile() && readFileSync(path, "utf8") === text
      ? undefined
      : path;
  const nameOf = (file: string): string | false =>
    TEXT_EXTENSION.test(file) && normalizeSegment(file.replace(TEXT_EXTENSION, ""));
  const name = nameOf(basename(path));
  const twin = name && readdirSync(dirname(path)).find((file) => nameOf(file) === name);
  return twin ? join(dirname(path), twin) : undefined;
}

/** Takes out of `kept` whatever cannot be written or would fail `check`, and then what depends on that. */
function plan(kept: Set<Converted>, out: string): Files {
  for (;;) {
    const all = [...kept];
    const variantsOf = (prompt: Converted): Converted[] =>
      all.filter(({ draft }) => draft.variantOf?.[0] === prompt.source);
    const files: Files = new Map(
      all.flatMap((one) => (one.draft.variantOf ? [] : [...filesOf(one, variantsOf(one))])),
    );
    const drop = (one: Converted, problem: string, remedy: string): void => {
      one.source.lose(1, problem, remedy);
      kept.delete(one);
    };
    for (const one of all) {
      const [base] = one.draft.variantOf ?? [];
      if (base && !all.some(({ source }) => source === base))
        drop(one, `It is a variant of ${base.file}, which is not imported.`, "Mend that file first.");
    }
    for (const [path, [one, text]] of files) {
      const rival = rivalOf(join(out, path), text);
      if (rival)
        drop(one, `${rival} is already there, and is left as it is.`, "Remove it, or choose another --out.");
    }
    if (kept.size < all.length) continue;
    let isSilencing = false;
    const notes: (() => void)[] = [];
    for (const {
      severity,
      code,
      file = "",
      line,
      excerpt,
      message,
      remedy = "Look at the result.",
    } of files.size > 0 ? checked(files) : []) {
      const path = file.replaceAll(sep, "/").replace(/^(?:.*?\/promptconf-import-\w+\/)?prompts\//, "");
      const [one] = files.get(path) ?? [];
      const told = `${message} (${path}${line === undefined ? "" : `:${line}`})`;
      if (severity === "error")
        for (const culprit of one ? [one] : all)
          drop(
            culprit,
            `The result would fail check: ${message}${excerpt ? ` (at "${excerpt.trim().slice(0, 80)}")` : ""}`,
            remedy,
          );
      else if (one && MEANT_AS_TEXT.includes(code) && !one.silenced.has(code))
        isSilencing = one.silenced.add(code).size > 0;
      else notes.push(() => one?.source.note(1, `check will warn: ${told}`, remedy));
    }
    if (kept.size < all.length || isSilencing) continue;
    for (const note of notes) note();
    return files;
  }
}

/** Converts other tools' prompts. It changes no file that exists, and one bad source does not stop the rest. */
export function importPrompts(
  paths: readonly string[],
  { out, from, dryRun }: ImportOptions,
): ImportedFile[] {
  const opened = candidatesIn(paths, out).flatMap((candidate) => open(candidate, from));
  const names = new OutputPaths();
  const outputs = new Map(
    opened.flatMap(([source, format]) =>
      format ? [[source, names.pathFor(source, format.extension)] as const] : [],
    ),
  );
  const kept = new Set<Converted>();
  for (const [source, format] of opened) {
    try {
      if (!format) continue;
      const converted = {
        source,
        draft: withEmptyDefaults(source, format.read(source, outputs)),
        output: outputs.get(source) as string,
        silenced: new Set<string>(),
      };
      // What cannot be written as YAML fails here, alone.
      filesOf(converted, []);
      kept.add(converted);
    } catch (error) {
      fail(source, error);
    }
  }
  const written = new Map([...plan(kept, out)].map(([path, entry]) => [join(out, path), entry]));
  const done = new Set([...kept].map(({ source }) => source));
  for (const [path, [{ source }, text]] of dryRun ? [] : written) {
    try {
      if (!lstatSync(path, { throwIfNoEntry: false })) create(path, text);
    } catch (error) {
      source.lose(1, `${path} cannot be written: ${messageOf(error)}`, "Choose another --out.");
      written.delete(path);
      done.delete(source);
    }
  }
  return opened.map(([source, format]) => {
    const { file, findings, isWhole } = source;
    return {
      file,
      format: format?.name,
      status: !done.has(source) ? "failed" : isWhole ? "whole" : "partial",
      outputs: [...written].filter(([, [one]]) => one.source === source).map(([path]) => path),
      findings: findings
        .filter(({ severity }) => done.has(source) || severity === "error")
        .sort((a, b) => a.line - b.line),
    };
  });
}
