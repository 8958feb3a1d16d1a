import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import lazy from "../../shared/lazy.cjs";
import { isTable, type Table } from "../../shared/values.js";
import { requireFrom } from "../installed.js";

/** A tsconfig.json with what it extends. Its paths are absolute. */
export interface Tsconfig {
  /** The file itself, and then those that it extends. */
  readonly sources: readonly string[];
  /** `compilerOptions`, with `files`, `include` and `exclude` among them. */
  readonly options: Table;
  readonly references: readonly string[];
}

const PATH_OPTIONS = ["baseUrl", "rootDir", "outDir", "declarationDir", "files", "include", "exclude"];

/** A file that cannot be read is empty: a tsconfig.json may extend a package that production does not install. */
export function readTsconfig(
  name: string,
  from = resolve("tsconfig.json"),
  seen: readonly string[] = [],
): Tsconfig {
  try {
    const file = requireFrom(from).resolve(name);
    if (seen.includes(file)) return { sources: [], options: {}, references: [] };
    const json = lazy.json().parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
    const folder = dirname(file);
    const absolute = (path: unknown): unknown =>
      Array.isArray(path) ? path.map(absolute) : path && resolve(folder, String(path));
    const own = Object.entries({ ...json, ...json.compilerOptions }).map(([key, value]) => [
      key,
      PATH_OPTIONS.includes(key) ? absolute(value) : value,
    ]);
    const bases = [json.extends ?? []].flat().map((base) => readTsconfig(base, file, [...seen, file]));
    return {
      sources: [file, ...bases.flatMap(({ sources }) => sources)],
      options: Object.assign(
        {},
        ...bases.map(({ options }) => options),
        Object.fromEntries(own),
        json.compilerOptions?.paths && { pathsBase: folder },
      ),
      references: (json.references ?? []).map(({ path }: { path: string }) =>
        resolve(folder, path, path.endsWith(".json") ? "" : "tsconfig.json"),
      ),
    };
  } catch {
    return { sources: [], options: {}, references: [] };
  }
}

/** The nearest file of this name, beside `path` or above it. */
export function nearest(name: string, path: string): string | undefined {
  const folder = dirname(path);
  if (existsSync(join(folder, name))) return join(folder, name);
  return folder === path ? undefined : nearest(name, folder);
}

/** The tsconfig.json of a module, and then those of its `references`, where create-vite has the aliases. */
export function tsconfigsAt(path: string): Tsconfig[] {
  const file = nearest("tsconfig.json", path);
  if (!file) return [];
  const own = readTsconfig(file);
  return [own, ...own.references.map((reference) => readTsconfig(reference))];
}

/** Each pattern under `paths`, with its absolute targets. */
export function aliasesOf({ options: { paths, baseUrl, pathsBase } }: Tsconfig): [string, string[]][] {
  return Object.entries(isTable(paths) ? paths : {}).map(([pattern, targets]) => [
    pattern,
    [targets].flat().map((target) => resolve(String(baseUrl ?? pathsBase), String(target))),
  ]);
}

/** jiti does not follow `references`. Its `alias` has no fallback, so a name that is installed is left out. */
export function referencedAliases(path: string): Record<string, string> {
  const packageFolders = requireFrom(path).resolve.paths("promptconf") ?? [];
  const bare = (pattern: string): string => pattern.replace(/[\\/]\*$/, "");
  const aliases = tsconfigsAt(path)
    .slice(1)
    .flatMap(aliasesOf)
    .flatMap(([pattern, targets]) => {
      const name = bare(pattern);
      const target = targets.map(bare).find((one) => existsSync(one)) ?? bare(targets[0] ?? "*");
      const isInstalled = packageFolders.some((folder) => existsSync(join(folder, name)));
      return isInstalled || `${name}${target}`.includes("*") ? [] : [[name, target]];
    });
  // The first one wins.
  return Object.fromEntries(aliases.reverse());
}
