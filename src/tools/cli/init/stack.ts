import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { posix, resolve } from "node:path";
import { aliasesOf, type Tsconfig } from "../../../load/files/tsconfig.js";
import { asTable } from "../../../shared/json-schema.js";
import type { Table } from "../../../shared/values.js";
import { buildingTsconfig, pathsOf } from "./tsconfig.js";

/** How the project in the working directory takes its prompts. */
export interface Stack {
  /** Whether its build renders pages, or makes code for browsers. */
  readonly buildsPages: boolean;
  /** The bundle's path. */
  readonly out: string;
  readonly schemaImports: boolean;
  readonly tsconfig: Tsconfig;
  /** How to use a bundle at this path. */
  adviceFor(out: string): string[];
}

/** Vite's own command, and those of the frameworks on it. */
const VITE = /^(?:vite(?::\w+)?|astro|svelte-kit|react-router|nux[ti]|vike|vinxi)$/;
const BUNDLER = /^(?:webpack|rspack|esbuild|rollup|rolldown|parcel|tsup|ncc)$/;

/** As `@/prompts.bundle`, where tsconfig.json has an alias such as `"@/*": ["./src/*"]`. */
function aliased(path: string, tsconfig: Tsconfig): string | undefined {
  const here = resolve(posix.dirname(path), "*");
  const [alias] =
    aliasesOf(tsconfig).find(([name, [target]]) => name.endsWith("/*") && target === here) ?? [];
  return alias && alias.slice(0, -1) + posix.basename(path);
}

/** Vitest needs the package too, and may have its settings in vite.config. */
function hasViteConfig(): boolean {
  return readdirSync(".")
    .filter((file) => /^vite\.config\.[cm]?[jt]s$/.test(file))
    .some((file) => !/\bvitest\b|\btest\s*:/.test(readFileSync(file, "utf8")));
}

/** Where tsc takes its sources from, with a slash, or "" for the project's own folder. */
function sourceFolder({ rootDir, include }: Table): string {
  const included = pathsOf(include).map((pattern) => pattern.replace(/\/?[^/]*\*.*/, ""));
  const hasSrc = !include || included.some((path) => /^(?:src(?:\/|$)|$)/.test(path));
  const [root = ""] = pathsOf(rootDir).filter((path) => !path.startsWith(".."));
  const folder = [root, ...(hasSrc ? ["src"] : included)].find(
    (path) =>
      path !== "" && !path.startsWith("..") && statSync(path, { throwIfNoEntry: false })?.isDirectory(),
  );
  return folder ? `${folder}/` : "";
}

/** Whether tsconfig.json only checks JavaScript, which Node then runs as it is. */
function onlyChecks(
  { allowJs, checkJs, noEmit, emitDeclarationOnly, outDir }: Table,
  folder: string,
): boolean {
  if (!(allowJs || checkJs) || (outDir && !noEmit && !emitDeclarationOnly)) return false;
  const sources = readdirSync(folder || ".", { recursive: folder !== "", encoding: "utf8" }).filter(
    (file) => !/\.(?:d|bundle|config|test|spec)\.\w+$/.test(file),
  );
  return (
    sources.some((file) => /\.[cm]?js$/.test(file)) && !sources.some((file) => /\.[cm]?tsx?$/.test(file))
  );
}

export function stackOf(manifest: Table): Stack {
  const packages = { ...asTable(manifest.dependencies), ...asTable(manifest.devDependencies) };
  const scripts = asTable(manifest.scripts);
  const words = Object.values(scripts).flatMap((script) => String(script).split(/[\s&|;()"']+/));
  const runs = (program: RegExp): boolean => words.some((word) => program.test(word));
  const name = "next" in packages ? "Next.js" : runs(VITE) || hasViteConfig() ? "Vite" : "Node";
  const isNode = name === "Node";
  const tsconfig = buildingTsconfig(scripts.build);
  const { options } = tsconfig;
  const folder = sourceFolder(isNode ? options : {});
  const isTypeScript = existsSync("tsconfig.json") && !(isNode && onlyChecks(options, folder));
  const isEsm = manifest.type === "module";
  const isRequired = isNode && !isEsm && !isTypeScript;
  // A bundler drops what is unused only from an ES module, but Jest cannot load one.
  const isCommonJs = isRequired && (!runs(BUNDLER) || "jest" in packages);

  const adviceFor = (out: string): string[] => {
    // Node needs the extension, and tsc wants that of its output.
    const keepsTs = options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions;
    const asEmitted = keepsTs ? out : out.replace(/ts$/, "js");
    const path = isNode && isEsm ? asEmitted : out.replace(/\.ts$/, "");
    const alias = name === "Next.js" ? aliased(path, tsconfig) : undefined;
    const specifier = JSON.stringify(alias ?? `./${posix.basename(path)}`);
    const dir = posix.dirname(out);
    const where = dir === "." ? ", from a file beside it" : `, from a file in ${dir}/`;
    return [
      `In this ${name} project, the module to import is ${out}${alias ? "" : where}:`,
      isRequired ? `  const { prompts } = require(${specifier});` : `  import { prompts } from ${specifier};`,
      ...(isNode ? ["Where you deploy, set ENV_FOR_PROMPTS=production."] : []),
    ];
  };
  return {
    buildsPages: !isNode,
    out: `${folder}prompts.bundle.${isTypeScript ? "ts" : isEsm ? "js" : isCommonJs ? "cjs" : "mjs"}`,
    // A type from prompts/ would lie outside tsc's rootDir, or move all of its output down a folder.
    schemaImports: !(isNode && isTypeScript && folder !== "" && !options.noEmit),
    tsconfig,
    adviceFor,
  };
}
