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
import { normalizeSegment, TEXT_EXTENSION } from "../../shared/names.js";
import { insideOf } from "../cli/manager.js";
import { check } from "../review/check.js";
import type { Reported } from "../review/report.js";
import { type Converted, filesOf, type OutputFile } from "./write.js";

/** What looks like another tool's syntax was text there too. */
const MEANT_AS_TEXT = ["PROMPT_FOREIGN_PLACEHOLDER", "PROMPT_FOREIGN_ROLE"];

export function createFile(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { flag: "wx" });
}

/** What `promptconf check` says of these files, with nothing else around them. */
function checked(files: readonly OutputFile[]): readonly Reported[] {
  const root = mkdtempSync(join(tmpdir(), "promptconf-import-"));
  try {
    for (const { path, text } of files) createFile(join(root, "prompts", path), text);
    const prompts = new PromptManager({
      root,
      settingsFiles: ["prompts/"],
      envPrefix: false,
      onWarning() {},
    });
    return check(insideOf(prompts).core).findings;
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** The file that is in the way: another text at that path, or the same prompt under another spelling. */
function conflictAt(path: string, text: string): string | undefined {
  const options = { throwIfNoEntry: false };
  if (!statSync(dirname(path), options)?.isDirectory()) return undefined;
  if (lstatSync(path, options))
    return statSync(path, options)?.isFile() && readFileSync(path, "utf8") === text ? undefined : path;
  const nameOf = (file: string): string | false =>
    TEXT_EXTENSION.test(file) && normalizeSegment(file.replace(TEXT_EXTENSION, ""));
  const name = nameOf(basename(path));
  const twin = name && readdirSync(dirname(path)).find((file) => nameOf(file) === name);
  return twin ? join(dirname(path), twin) : undefined;
}

/** The files to write. What cannot be written or would not pass `check` fails, and then what depends on that. */
export function plan(converted: readonly Converted[], out: string): OutputFile[] {
  const all = converted.filter(({ source }) => !source.hasFailed);
  const someFailed = (): boolean => all.some(({ source }) => source.hasFailed);
  const variantsOf = ({ source }: Converted): Converted[] =>
    all.filter((one) => one.variantOf?.base === source);
  const files = all.flatMap((one) => (one.variantOf ? [] : filesOf(one, variantsOf(one))));
  for (const { source, variantOf } of all)
    if (variantOf && !all.some((one) => one.source === variantOf.base))
      source.fail(
        `It is a variant of ${variantOf.base.file}, which is not imported.`,
        "Mend that file first.",
      );
  for (const { path, text, from } of files) {
    const other = conflictAt(join(out, path), text);
    if (other)
      from.source.fail(
        `${other} is already there, and is left as it is.`,
        "Remove it, or choose another --out.",
      );
  }
  if (someFailed()) return plan(all, out);

  const owners = new Map(files.map(({ path, from }) => [path, from]));
  const findings = (files.length > 0 ? checked(files) : []).map(({ file = "", ...finding }) => {
    const path = file.replaceAll(sep, "/").replace(/^(?:.*?\/promptconf-import-\w+\/)?prompts\//, "");
    return { remedy: "Look at the result.", ...finding, path, owner: owners.get(path) };
  });
  let isSilencing = false;
  for (const { severity, code, message, excerpt, remedy, owner } of findings) {
    if (severity === "error") {
      const quoted = excerpt ? ` (at "${excerpt.trim().slice(0, 80)}")` : "";
      for (const { source } of owner ? [owner] : all)
        source.fail(`The result would fail check: ${message}${quoted}`, remedy);
    } else if (owner && MEANT_AS_TEXT.includes(code) && !owner.silenced.has(code)) {
      owner.silenced.add(code);
      isSilencing = true;
    }
  }
  if (someFailed() || isSilencing) return plan(all, out);
  for (const { message, path, line, remedy, owner } of findings)
    owner?.source.content.note(`check will warn: ${message} (${path}${line ? `:${line}` : ""})`, remedy);
  return files;
}
