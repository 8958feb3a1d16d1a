import { existsSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import lazy from "../../../shared/lazy.cjs";
import { isTable, type Table } from "../../../shared/values.js";

/** How the project in the working directory takes its prompts. */
export interface Stack {
  readonly name: "Next.js" | "Vite" | "Node";
  /** The bundle's path. */
  readonly out: string;
  readonly schemaImports: boolean;
  /** A line that imports a bundle, from a file beside it or through the project's alias. */
  importOf(out: string): { line: string; isAlias: boolean };
}

export const tableOf = (value: unknown): Table => (isTable(value) ? value : {});

function compilerOptions(): Table {
  const file = ["tsconfig.json", "jsconfig.json"].find((name) => existsSync(name));
  const text = file ? readFileSync(file, "utf8").replace(/^\uFEFF/, "") : "";
  return tableOf(tableOf(lazy.json().parse(text)).compilerOptions);
}

/** As `@/prompts.bundle`, where tsconfig.json has an alias such as `"@/*": ["./src/*"]`. */
function aliased(path: string, { paths, baseUrl = "." }: Table): string | undefined {
  for (const [alias, targets] of Object.entries(tableOf(paths))) {
    const target = posix.join(String(baseUrl), String([targets].flat()[0]));
    if (alias.endsWith("/*") && target === posix.join(posix.dirname(path), "*"))
      return alias.slice(0, -1) + posix.basename(path);
  }
  return undefined;
}

export function stackOf(manifest: Table): Stack {
  const packages = { ...tableOf(manifest.dependencies), ...tableOf(manifest.devDependencies) };
  const name = "next" in packages ? "Next.js" : "vite" in packages ? "Vite" : "Node";
  const options = compilerOptions();
  const isTypeScript = existsSync("tsconfig.json");
  const isEsm = manifest.type === "module";
  const folder = existsSync("src") ? "src/" : "";

  const importOf: Stack["importOf"] = (out) => {
    // Node needs the extension, and tsc wants that of its output.
    const asEmitted =
      options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions
        ? out
        : out.replace(/ts$/, "js");
    const path = name === "Node" && isEsm ? asEmitted : out.replace(/\.ts$/, "");
    const alias = name === "Next.js" ? aliased(path, options) : undefined;
    const specifier = JSON.stringify(alias ?? `./${posix.basename(path)}`);
    const isRequired = name === "Node" && !isEsm && !isTypeScript;
    return {
      line: isRequired
        ? `const { prompts } = require(${specifier});`
        : `import { prompts } from ${specifier};`,
      isAlias: alias !== undefined,
    };
  };
  return {
    name,
    out: `${folder}prompts.bundle.${isTypeScript ? "ts" : isEsm ? "js" : "mjs"}`,
    // A type from prompts/ would lie outside tsc's rootDir, or move all of its output down a folder.
    schemaImports: !(name === "Node" && isTypeScript && folder !== "" && !options.noEmit),
    importOf,
  };
}
