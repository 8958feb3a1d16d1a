import { readingLint } from "../lint/reading.js";
import { Disk } from "../load/files/disk.js";
import { Reader } from "../load/files/reader.js";
import { formatsWith } from "../load/formats/parse.js";
import { DEFAULT_LIMITS, type Limits } from "../shared/limits.js";
import { BoundedMap } from "../shared/memo.js";
import { createWarning, emitWarning, type PromptWarning, type Warn } from "../shared/warnings.js";

const emitted = new BoundedMap<string, true>(1000);

/** A provider reads its file at every render, which must not fill the log. */
export function emitOnce(warning: PromptWarning): void {
  const { message } = warning;
  if (emitted.has(message)) return;
  emitted.set(message, true);
  emitWarning(warning);
}

/** The file system, for code that has no manager. */
export function openDisk(limits: Partial<Limits> = {}, onWarning = emitOnce): Disk {
  const warn: Warn = (...problem) => onWarning(createWarning(...problem));
  return new Disk(process.cwd(), { limits: { ...DEFAULT_LIMITS, ...limits }, warn, lint: readingLint });
}

/** Parses text prompts and data files as a manager does. */
export function openReader(): Reader {
  return new Reader(openDisk(), { formats: formatsWith(), frontMatter: true, structureMode: false }, []);
}
