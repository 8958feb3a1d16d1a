import { basename, dirname } from "node:path";
import { diagnosticOf, LoadError, type Location } from "../../shared/errors.js";
import { hasTemplate } from "../../shared/keys.js";
import { DEFAULT_SECTION, normalizeSection } from "../../shared/names.js";
import { isText, oneOrMore } from "../../shared/options.js";
import { isTable, mapValues, type Table } from "../../shared/values.js";
import type { Settings } from "../documents.js";
import { Discovery, type FoundFile } from "./discover.js";
import { outsideRootError } from "./disk.js";
import { parseFileName } from "./file-name.js";

/** A path or glob under `dynaconf_include`. */
export interface Include {
  readonly name: string;
  /** The section that it stands in, and so the only one that it applies to. */
  readonly section: string;
  readonly at: Location;
}

/** Takes the includes out of a file's top and sections. A table of that name, or a prompt's key, is none. */
export function splitIncludes({ data, locate }: Settings): { data: unknown; includes: Include[] } {
  const includes: Include[] = [];
  const without = (table: Table, top?: string): Table => {
    const kept = Object.entries(table).filter(([key, value]) => {
      if (key.toLowerCase() !== "dynaconf_include" || !oneOrMore(isText)(value)) return true;
      const section = top === undefined ? DEFAULT_SECTION : normalizeSection(top);
      const at = locate(top === undefined ? [key] : [top, key]);
      for (const name of [value].flat() as string[]) includes.push({ name, section, at });
      return false;
    });
    return Object.freeze(Object.fromEntries(kept));
  };
  if (!isTable(data) || hasTemplate(data)) return { data, includes };
  const inSection = (value: unknown, key: string): unknown =>
    isTable(value) && !hasTemplate(value) ? without(value, key) : value;
  return { data: Object.freeze(mapValues(without(data), inSection)), includes };
}

/** The files that an include stands for, at the first of `paths` that has any. They are as private as `from`. */
export function includedFiles(
  { name, section, at }: Include,
  from: FoundFile,
  paths: readonly string[],
  { disk, formats, skips }: Discovery,
): FoundFile[] {
  if (!disk.mayName(paths[0] as string)) throw outsideRootError(name, at);
  const allowed = paths.filter((path) => disk.mayName(path));
  let absences = 0;
  for (const path of allowed) {
    const discovery = new Discovery(disk, formats, skips, true);
    try {
      discovery.add(path, false);
    } catch (error) {
      if (!(error instanceof LoadError && diagnosticOf(error).isAbsent)) throw error;
      absences++;
    }
    // A tool that must not see private files has a disk that does not list them.
    const isListed = (file: string): boolean =>
      disk.list(dirname(file)).some(({ name }) => name === basename(file));
    const files = discovery
      .files()
      .filter((file) => file.how !== "beside" && (file.tier === "shared" || isListed(file.path)));
    if (files.length === 0) continue;
    return files.map((file) => ({
      ...file,
      how: "included",
      folders: file.kind === "text" ? [...from.folders, ...file.folders] : from.folders,
      section: file.section === DEFAULT_SECTION ? section : file.section,
      tier: from.tier === "shared" || file.tier === "secret" ? file.tier : from.tier,
    }));
  }
  if (absences < allowed.length) return [];
  throw new LoadError(`dynaconf_include names ${name}, which does not exist.`, {
    at,
    remedy: `Correct the path. Tried: ${allowed.join(", ")}.`,
  });
}

/** Whether an include names a private file that no load finds by itself, as it does one beside `from`. */
export function namesPrivateFile({ name }: Include, from: FoundFile, { formats }: Discovery): boolean {
  const { tier = "shared", stem } = parseFileName(basename(name), formats) ?? {};
  const isBeside = dirname(name) === "." && (tier === "secret" || stem === from.stem);
  return tier !== "shared" && !isBeside;
}
