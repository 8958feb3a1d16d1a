import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { compileRaw, compileTemplate } from "../compiler/compile.js";
import { fileLint } from "../lint/files.js";
import { CacheFiles } from "../load/cache-files.js";
import type { CodeDocument, NamedFiles } from "../load/documents.js";
import { Environment } from "../load/environment.js";
import { confinementError, Disk } from "../load/files/disk.js";
import { FileSource } from "../load/files/file-source.js";
import { ParsedFiles } from "../load/files/parsed-files.js";
import { skipsWith } from "../load/files/scan.js";
import { isTestFile } from "../load/files/test-files.js";
import { FileWatcher } from "../load/files/watcher.js";
import { formatsWith } from "../load/formats/parse.js";
import { readOnlyObserver } from "../load/read-only.js";
import { secretsInFolder } from "../load/secret-files.js";
import { ConfigValueError, LoadError } from "../shared/errors.js";
import { DEFAULT_LIMITS } from "../shared/limits.js";
import { isUrl } from "../shared/values.js";
import type { Warn } from "../shared/warnings.js";
import { budgetError } from "./budget.js";
import { breachesOf, missingSecrets } from "./contract/breaches.js";
import { type Contract, envsUnder, parseContract } from "./contract/format.js";
import { writeExport } from "./export/toml-export.js";
import { limitsOf, type ManagerOptions } from "./options.js";
import { mayLeave, packageOptions } from "./package-options.js";
import type { OpenPlatform, Platform } from "./platform.js";

const FILES_VARIABLE = "SETTINGS_FILES_FOR_PROMPTS";

export function pathOf(place: string | URL): string {
  try {
    return String(place).startsWith("file:") ? fileURLToPath(String(place)) : String(place);
  } catch (cause) {
    throw new LoadError(`${String(place)} is not the URL of a local file.`, {
      remedy: "Write file:///path, or a plain path.",
      cause,
    });
  }
}

function pathsOf(places: string | URL | readonly (string | URL)[]): string[] {
  return [places].flat().map(pathOf);
}

/** A JSON list, or paths parted by commas or semicolons outside a glob's braces. */
function splitEntries(text: string): string[] {
  if (!/^\s*\[\s*["'\]]/.test(text)) {
    return text.split(/[,;](?![^{]*\})/).flatMap((entry) => entry.trim() || []);
  }
  try {
    const entries: unknown[] = JSON.parse(text);
    if (entries.every((entry) => typeof entry === "string")) return entries;
  } catch {
    // Reported below, like a list of other things.
  }
  throw new ConfigValueError(`${FILES_VARIABLE} starts like a JSON list of paths, but is none.`, {
    remedy: 'Write ["prompts/", "extra.toml"], or prompts/,extra.toml',
  });
}

/** What lasts from one load to the next. */
interface Kept {
  readonly watcher: FileWatcher;
  workingFolder?: string;
  parsed?: ParsedFiles;
  /** It describes the code that runs, so a new file must not take its place. */
  contract?: Contract;
}

/** The `contract` option's value, with a path starting from `root`. */
export function readContract(given: string | URL | object, root: string): Contract {
  if (typeof given !== "string" && !isUrl(given)) return parseContract(given, "options.contract");
  const limits = { ...DEFAULT_LIMITS, fileSize: Number.POSITIVE_INFINITY };
  const disk = new Disk(root, { limits, warn: () => undefined });
  const path = resolve(root, pathOf(given));
  if (disk.isFile(path)) return parseContract(disk.readText(path), disk.show(path));
  throw new LoadError(`There is no such contract: tried ${path}.`, {
    at: { file: disk.show(path) },
    remedy: "Write it with `promptconf contract --out FILE`, and ship it with the code.",
  });
}

/** A class reads its template's file by itself, where its front matter could name anything. */
function withFiles(document: CodeDocument, files: NamedFiles): CodeDocument {
  return { ...document, read: () => ({ ...document.read(), files }) };
}

function open(given: ManagerOptions, warn: Warn, kept: Kept): Platform {
  const { watcher } = kept;
  // Kept from the first load, so that a reload after `chdir` reads the same files.
  kept.workingFolder ??= process.cwd();
  const start = resolve(kept.workingFolder, pathOf(given.root ?? "."));
  const onTouch = readOnlyObserver();
  const fromPackage = given.settingsFiles
    ? {}
    : packageOptions(new Disk(start, { limits: DEFAULT_LIMITS, warn, isConfined: given.confine }, onTouch));
  const options: ManagerOptions = { ...fromPackage, ...given, ...(onTouch && { watch: false }) };
  const root = pathOf(fromPackage.root ?? start);
  const skips = skipsWith(root, [options.ignore ?? []].flat());
  if (options.watch) watcher.beginLoad((folder, name) => skips(folder, name) || isTestFile(folder, name));
  const silenced = new Map<string, readonly string[]>();
  const silence = (file: string, codes: readonly string[]): void => void silenced.set(file, codes);
  const disk = new Disk(
    root,
    { limits: limitsOf(options), warn, silence, lint: fileLint, isConfined: options.confine },
    options.watch ? watcher.note : onTouch,
  );
  const caches = new CacheFiles((place) => resolve(root, pathOf(place)));

  const { dotenv = false, envPrefix = "PROMPTS", secrets = {} } = options;
  const environment = new Environment(
    disk,
    envPrefix,
    typeof dotenv === "boolean" ? dotenv : pathsOf(dotenv),
  );
  const listed = environment.get(FILES_VARIABLE)?.trim();
  const isFromDotenv = listed && !given.settingsFiles && process.env[FILES_VARIABLE] === undefined;
  if (options.confine && isFromDotenv && splitEntries(listed).some(mayLeave))
    throw confinementError("It may reach outside the root", { file: FILES_VARIABLE }, "Take it out of .env.");
  const settingsFiles = given.settingsFiles ?? (listed ? splitEntries(listed) : fromPackage.settingsFiles);
  kept.parsed = new ParsedFiles(JSON.stringify([root, disk.context.limits]), kept.parsed);
  const files = new FileSource(disk, {
    parsed: kept.parsed,
    entries: settingsFiles === undefined ? undefined : pathsOf(settingsFiles),
    formats: formatsWith(options.formats),
    frontMatter: options.frontMatter ?? true,
    structureMode: options.structureMode ?? true,
    filePrefix: options.filePrefix ?? "",
    flattenVariables: options.flattenVariables ?? false,
    skips,
  });

  const inFolder = secrets.dir === undefined ? undefined : secretsInFolder(disk, pathOf(secrets.dir));
  const mayRead = (name: string): boolean =>
    secrets.env === true || (Array.isArray(secrets.env) && secrets.env.includes(name));
  // A command that only looks on may be about to write the contract.
  if (options.contract && !onTouch) kept.contract ??= readContract(options.contract, root);
  const { contract } = kept;
  const env = environment.get("ENV_FOR_PROMPTS")?.trim() || undefined;
  return {
    options,
    env,
    nodeEnv: env || options.env || onTouch ? undefined : environment.get("NODE_ENV"),
    silenced,
    sources: [files, environment],
    files: files.namedFiles,
    caseFiles: files.caseFiles,
    watcher: options.watch ? watcher : undefined,
    texts: options.watch ? disk.texts : undefined,
    contract: contract && {
      names: Object.keys(contract.prompts),
      environments: envsUnder(contract, []),
      breachesOf: (...where) => breachesOf(contract, ...where),
      missingSecrets: (...where) => missingSecrets(contract, ...where),
    },
    confined: options.confine ? (document) => withFiles(document, files.namedFiles) : undefined,
    emptyFiles: () => [...disk.empty].map((path) => disk.show(path)),
    caches: onTouch ? { read: (...place) => caches.read(...place), write: () => undefined } : caches,
    budgetError,
    compiler: { compileRaw, compileTemplate },
    readSecret: (name) => inFolder?.(name) ?? (mayRead(name) ? environment.get(name) : undefined),
    exportToToml: (place, snapshot) => {
      if (!onTouch) writeExport(snapshot, resolve(root, pathOf(place)));
    },
  };
}

/** Prompts from the file system and the process's environment. */
export function localPlatform(): OpenPlatform {
  const kept: Kept = { watcher: new FileWatcher() };
  return (options, warn) => open(options, warn, kept);
}

/** The files of a load on this platform. */
export function fileSourceOf({ sources }: Platform): FileSource {
  return sources.find((source) => source instanceof FileSource) as FileSource;
}
