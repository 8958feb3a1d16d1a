import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const checkout = fileURLToPath(new URL("../..", import.meta.url));

/** The modules that need Node, a parser or a network, or whose work the build has done, and what a bundle has in their place. */
const SWAPS = new Map(
  Object.entries({
    "shared/lazy.cjs": "lazy.ts",
    "runtime/schema/json-schema.js": "json-schema.ts",
    "manager/reloader.js": "reloader.ts",
    "lint/authoring.js": "authoring.ts",
  }).map(([module, swap]) => [join(checkout, "src", module), join(checkout, "src/bundle/swaps", swap)]),
);

const common = { absWorkingDir: checkout, bundle: true, platform: "neutral", mainFields: ["module", "main"] };

/** The checker sets itself up as it loads, so it goes inside a function, which is neither run nor kept unless needed. */
async function wrappedChecker() {
  const { outputFiles } = await build({
    ...common,
    stdin: { contents: 'export { Validator, format } from "@cfworker/json-schema";', resolveDir: checkout },
    format: "iife",
    globalName: "checker",
    minify: true,
    write: false,
  });
  // Its package has no licence file for THIRD-PARTY-LICENSES.txt, so the notice goes with the code.
  const licence = readFileSync(new URL("checker-licence.txt", import.meta.url), "utf8");
  return `export default function loadChecker() {\n/*!\n${licence}*/\n${outputFiles[0].text}return checker;\n}`;
}

/** `promptconf/bundle` or `promptconf/lean` as one file. The first imports AsyncLocalStorage, and the second nothing. `options` go to esbuild. */
export async function buildBundleRuntime(options = {}, name = "bundle") {
  const swapping = {
    name: "swapping",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^\./ }, ({ path, resolveDir, importer }) => {
        if (importer === join(checkout, "src/bundle/checker.ts")) return undefined;
        const swap = SWAPS.get(join(resolveDir, path));
        return swap && { path: swap };
      });
      onResolve({ filter: /\/checker\.cjs$/ }, () => ({ path: "checker", namespace: "wrapped" }));
      onLoad({ filter: /./, namespace: "wrapped" }, async () => ({
        contents: await wrappedChecker(),
      }));
    },
  };
  return build({
    ...common,
    entryPoints: [`src/${name}/index.ts`],
    outfile: `dist/${name}.js`,
    format: "esm",
    target: "es2023",
    dropLabels: ["LINT"],
    // The checker's notice stays inside its function, and so out of an application that does not have it.
    legalComments: "inline",
    // V8 checks a literal with \p{…} as it parses the file, which costs a good part of a millisecond each.
    supported: { "regexp-sticky-and-unicode-flags": false },
    ...(name === "lean"
      ? { alias: { "node:async_hooks": "./src/lean/async-hooks.ts" } }
      : { external: ["node:async_hooks"] }),
    plugins: [swapping],
    metafile: true,
    logLevel: "warning",
    ...options,
  });
}

/** esbuild writes some patterns as calls, which a user's bundler would keep though nothing uses them. */
export function markPatternsPure(file) {
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace(/(?<=[=,[] ?)(?=new RegExp\(["'`])/g, "/* @__PURE__ */ "),
  );
}
