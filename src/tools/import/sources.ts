import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, relative, resolve, sep } from "node:path";
import { joinName, normalizeSegment } from "../../shared/names.js";
import { compareText } from "../../shared/values.js";
import { freeName, type Source } from "./source.js";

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
  const outside = statSync(out, { throwIfNoEntry: false }) ? [realpathSync(out)] : [];
  for (const path of paths) {
    const isNamed = !statSync(path).isDirectory();
    const seen = new Set(outside.filter((folder) => folder !== realpathSync(path)));
    for (const file of isNamed ? [join(path)] : filesIn(path, seen))
      if (!found.has(resolve(file)))
        found.set(resolve(file), { file, root: isNamed ? dirname(path) : path, isNamed });
  }
  return [...found.values()];
}

/** A part of a path without what would hide it, or tie it to an environment or a machine. */
function plain(segment: string): string {
  const name = segment
    .replace(/^[.~$]+/, "")
    .replace(/[@<>:"|?*\p{Cc}]/gu, "-")
    .replace(/\.(?=(?:local|cases|schema)$)/i, "-");
  return normalizeSegment(name) === "" ? "prompt" : name;
}

/** Hands out paths in the output folder, no two of which name the same prompt. */
export class OutputPaths {
  private readonly owners = new Map<string, Source>();

  pathFor(source: Source, extension: RegExp): string {
    const { file, root, entry } = source;
    const own = basename(file).replace(extension.test(file) ? extension : extname(file), "");
    const inner = entry?.name.split(/[/\\]/) ?? [own];
    const written = inner.pop() as string;
    const folders = [...relative(root, dirname(file)).split(sep), ...inner].filter(Boolean).map(plain);
    const nameOf = (stem: string): string => joinName("", ...folders, stem);
    const rival = this.owners.get(nameOf(plain(written)));
    const stem = freeName(plain(written), (candidate) => this.owners.has(nameOf(candidate)));
    if (rival)
      source.lose(
        1,
        `${rival.file} has the same name, so this prompt is now ${nameOf(stem)}.`,
        "Rename or remove one of them.",
      );
    this.owners.set(nameOf(stem), source);
    return [...folders, stem].join("/");
  }
}
