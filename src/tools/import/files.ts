import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { decodeText } from "../../load/files/decode.js";
import { pathBelow } from "../../load/files/disk.js";
import { LoadError } from "../../shared/errors.js";
import { DEFAULT_LIMITS } from "../../shared/limits.js";
import { compareText } from "../../shared/values.js";
import type { Place } from "./place.js";
import { parseData } from "./source.js";

export interface Candidate {
  readonly file: string;
  readonly root: string;
  /** Whether it was named itself, rather than met in a folder. */
  readonly isNamed: boolean;
}

/** Hidden folders are entered, since `.github` and `.claude` hold prompts. */
const SKIPPED = /^(?:node_modules|\.git|\.venv|\._.*|\.secrets\..*)$/;

function* filesIn(folder: string, seen: Set<string>): Generator<string> {
  if (seen.has(realpathSync(folder))) return;
  seen.add(realpathSync(folder));
  for (const name of readdirSync(folder).sort(compareText)) {
    const path = join(folder, name);
    if (SKIPPED.test(name)) continue;
    // A link that leads nowhere is reported when it is opened, if it looks like a prompt.
    const stats = existsSync(path) ? statSync(path) : undefined;
    if (stats?.isDirectory()) yield* filesIn(path, seen);
    else if (stats?.isFile() ?? true) yield path;
  }
}

/** Each file once. The output folder is left out, unless it is named. */
export function candidatesIn(paths: readonly string[], out: string): Candidate[] {
  const found = new Map<string, Candidate>();
  const outside = existsSync(out) ? [realpathSync(out)] : [];
  for (const path of paths) {
    const isNamed = !statSync(path).isDirectory();
    const seen = new Set(outside.filter((folder) => folder !== realpathSync(path)));
    for (const file of isNamed ? [join(path)] : filesIn(path, seen))
      if (!found.has(resolve(file)))
        found.set(resolve(file), { file, root: isNamed ? dirname(path) : path, isNamed });
  }
  return [...found.values()];
}

export function readText(file: string, warnings: string[] = []): string {
  if (statSync(file).size > DEFAULT_LIMITS.fileSize)
    throw new LoadError("This file is too large for a prompt.", { at: { file }, remedy: "Leave it out." });
  const bytes = readFileSync(file);
  if (bytes.includes("\r") && !/\.(?:json|ya?ml)$/i.test(file)) warnings.push("Its line ends become LF.");
  return decodeText(bytes, file, (_code, problem) => warnings.push(problem));
}

/** A file that a source names: data if it is JSON or YAML, else text. It must not be hidden, or outside the import. */
export function readReferenced(place: Place, name: string): unknown {
  const file = resolve(dirname(place.source.file), name);
  const isFile = existsSync(file) && statSync(file).isFile();
  const inside = isFile ? pathBelow(realpathSync(place.source.root), realpathSync(file)) : undefined;
  if (inside === undefined || /(?:^|\/)\./.test(inside)) {
    const problem = `The file "${name}" is missing, hidden or outside the folder that is imported, so it is not read.`;
    place.lose(problem, "Import a folder that holds both, or copy its content in.");
    return undefined;
  }
  const text = readText(file);
  return /\.(?:json|ya?ml)$/i.test(name) ? parseData(file, text).data : text;
}
