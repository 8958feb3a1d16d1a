import { basename, dirname, resolve } from "node:path";
import { diagnosticOf, LoadError, type Location } from "../../shared/errors.js";
import { hasTemplate } from "../../shared/keys.js";
import { DEFAULT_SECTION, normalizeSection } from "../../shared/names.js";
import { isText, oneOrMore } from "../../shared/options.js";
import { isTable, mapValues, type Table } from "../../shared/values.js";
import { type Document, type OnError, orReport, type Settings, type SettingsDocument } from "../documents.js";
import { Discovery, type FoundFile } from "./discover.js";
import { outsideRootError } from "./disk.js";
import { parseFileName } from "./file-name.js";

const TIERS = ["shared", "local", "secret"];

/** A path or glob under `dynaconf_include`. */
export interface Include {
  readonly name: string;
  readonly from: FoundFile;
  /** The section that it stands in, and so the only one that it applies to. */
  readonly section: string;
  readonly at: Location;
}

/** Moves the includes of a file's top and sections to `includes`, and gives the rest. A table of that name, or a prompt's key, is none. */
export function takeIncludes({ data, locate }: Settings, from: FoundFile, includes: Include[]): unknown {
  const without = (table: Table, top?: string): Table => {
    const kept = Object.entries(table).filter(([key, value]) => {
      if (key.toLowerCase() !== "dynaconf_include" || !oneOrMore(isText)(value)) return true;
      const section = top === undefined ? DEFAULT_SECTION : normalizeSection(top);
      const at = locate(top === undefined ? [key] : [top, key]);
      for (const name of [value].flat() as string[]) includes.push({ name, from, section, at });
      return false;
    });
    return Object.freeze(Object.fromEntries(kept));
  };
  if (!isTable(data) || hasTemplate(data)) return data;
  const inSection = (value: unknown, key: string): unknown =>
    isTable(value) && !hasTemplate(value) ? without(value, key) : value;
  return Object.freeze(mapValues(without(data), inSection));
}

/** The files that an include stands for, from its file's folder or else the root. They are as private as that file. */
function includedFiles(
  { name, from, section, at }: Include,
  { disk, formats, skips }: Discovery,
): FoundFile[] {
  const paths = [...new Set([resolve(dirname(from.path), name), resolve(disk.root, name)])];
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
function namesPrivateFile({ name, from }: Include, { formats }: Discovery): boolean {
  const { tier = "shared", stem } = parseFileName(basename(name), formats) ?? {};
  const isBeside = dirname(name) === "." && (tier === "secret" || stem === from.stem);
  return tier !== "shared" && !isBeside;
}

/** As in Dynaconf, included files load after all the others. Local and secret ones stay above shared ones. */
export function addIncluded(
  documents: Document[],
  files: readonly FoundFile[],
  includes: Include[],
  discovery: Discovery,
  documentOf: (file: FoundFile) => Document,
  onError: OnError,
): void {
  const loaded = new Set(files.map(({ path }) => `${DEFAULT_SECTION} ${path}`));
  const add = (include: Include): void => {
    const added = includedFiles(include, discovery).filter(
      ({ path, section }) => !loaded.has(`${DEFAULT_SECTION} ${path}`) && !loaded.has(`${section} ${path}`),
    );
    for (const file of added) {
      loaded.add(`${file.section} ${file.path}`);
      const document = orReport(onError, () => documentOf(file));
      const over = documents.findIndex(({ tier }) => TIERS.indexOf(tier) > TIERS.indexOf(file.tier));
      if (document) documents.splice(over === -1 ? documents.length : over, 0, document);
    }
    if (namesPrivateFile(include, discovery) || added.some(({ tier }) => tier !== "shared")) {
      const index = documents.findIndex(({ source }) => source === include.from.source);
      documents[index] = { ...(documents[index] as SettingsDocument), privateInclude: include.at };
    }
  };
  for (const include of includes.splice(0)) orReport(onError, () => add(include));
  // What is in the list now came from the included files.
  for (const { at, name } of includes.splice(0))
    discovery.disk.ignore({ reason: "nested include", at, name });
}
