import { existsSync, readFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { readTsconfig, type Tsconfig } from "../../../load/files/tsconfig.js";
import lazy from "../../../shared/lazy.cjs";
import { editJson, report } from "./files.js";

/** What tsc leaves out besides its output, but only while there is no `exclude`. */
const DEFAULT_EXCLUDES = ["node_modules", "bower_components", "jspm_packages"];

/** The paths that an option has, from a folder. */
export function pathsOf(option: unknown, from = "."): string[] {
  return [option ?? []].flat().map((path) => relative(from, String(path)).replaceAll("\\", "/"));
}

/** The config that builds the project: one that the script names, or NestJS's, or the usual one. */
export function buildingTsconfig(buildScript: unknown): Tsconfig {
  const [, named = ""] =
    /\btsc\b[^&|;]* (?:-p|--project|-b|--build) +(\S+\.json)/.exec(String(buildScript)) ?? [];
  const file = [named, "tsconfig.build.json", "tsconfig.json", "jsconfig.json"].find((name) =>
    existsSync(name),
  );
  return readTsconfig(`./${file ?? "tsconfig.json"}`);
}

/** A schema module in the program would lie outside `rootDir`, or move all of tsc's output down a folder. */
export function excludePrompts({ sources: [file], options }: Tsconfig): void {
  const { files, include, exclude, rootDir, outDir, declarationDir } = options;
  const isIncluded = include ? pathsOf(include).some((path) => /^(?:$|\*\*|\*\/)/.test(path)) : !files;
  const isExcluded = pathsOf(exclude).some((path) => /^prompts(?:\/\*\*(?:\/\*)?)?$/.test(path));
  if (!file || !isIncluded || isExcluded || pathsOf(rootDir)[0] === "") return;
  const folder = dirname(file);
  const [prompts] = pathsOf("prompts", folder);
  // An `exclude` of its own takes the place of the one that it inherits.
  const inherited = exclude
    ? pathsOf(exclude, folder)
    : [...DEFAULT_EXCLUDES, ...pathsOf(outDir, folder), ...pathsOf(declarationDir, folder)].filter(Boolean);
  const hasOwn = Array.isArray(lazy.json().parse(readFileSync(file, "utf8").replace(/^\uFEFF/, "")).exclude);
  editJson(file, [hasOwn ? [["exclude", -1], prompts] : [["exclude"], [...inherited, prompts]]]);
  report("updated", relative(".", file), [
    "exclude: prompts, so that a schema module does not move tsc's output",
  ]);
}
