import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { escapeNonAscii } from "./build/ascii.mjs";
import { quickBuiltins } from "./build/builtins.mjs";
import { buildBundleRuntime, markPatternsPure } from "./build/bundle.mjs";
import { buildCommonJs, shareDeclarations } from "./build/commonjs.mjs";
import { DEFERRED_ENTRY, deferring, packDeferred } from "./build/deferred.mjs";
import { writeFilesForBundlers } from "./build/for-bundlers.mjs";
import { inlining, vendoredApart } from "./build/inlining.mjs";
import { oneCore } from "./build/one-core.mjs";
import { buildStudioPage } from "./build/studio.mjs";
import { ENTRIES } from "./entries.mjs";

const require = createRequire(import.meta.url);
const manifest = require("../package.json");

const VENDORED = ["dotenv", "gray-matter", "ini", "jsonc-parser"];

const shared = {
  bundle: true,
  platform: "node",
  target: "node20.19",
  mainFields: ["module", "main"],
  external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies, ...manifest.imports }),
  plugins: [inlining],
  metafile: true,
  logLevel: "warning",
};

function licenceOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} is copied into dist/, but has no licence file.`);
  return `${name} ${version}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
}

// promptconf/bundle, /lean, /llm and /otel run without Node too, so each is built by itself.
const sharingCore = ENTRIES.filter(({ name }) => !["bundle", "lean", "llm", "otel"].includes(name));

const layout = {
  // Node reads less at each start. Names stay, for stack traces, and lines stay short, since an uncaught error prints one.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 160,
  // V8 checks a literal with \p{…} as it parses the file, though it may never be used.
  supported: { "regexp-sticky-and-unicode-flags": false },
  logOverride: { "ignored-bare-import": "silent" },
};

rmSync("dist", { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...shared,
    ...layout,
    entryPoints: {
      ...Object.fromEntries(sharingCore.map(({ name, source }) => [name, source])),
      cli: "src/tools/cli/main.ts",
      deferred: DEFERRED_ENTRY,
    },
    format: "esm",
    splitting: true,
    plugins: [inlining, quickBuiltins, oneCore, deferring],
    outdir: "dist",
  }),
  build({ ...shared, entryPoints: ["src/llm/index.ts"], format: "esm", outfile: "dist/llm.js" }),
  build({ ...shared, entryPoints: ["src/otel/index.ts"], format: "esm", outfile: "dist/otel.js" }),
  build({
    ...shared,
    entryPoints: ["src/shared/lazy.cjs"],
    format: "cjs",
    outfile: "dist/lazy.cjs",
    plugins: [vendoredApart(VENDORED)],
    footer: { js: 'module.exports.deferred = () => require("./deferred.cjs");' },
  }),
  build({
    ...shared,
    entryPoints: Object.fromEntries(VENDORED.map((name) => [name, name])),
    format: "cjs",
    outdir: "dist/vendor",
    outExtension: { ".js": ".cjs" },
  }),
  build({
    ...shared,
    entryPoints: { "gpt-tokenizer": "src/llm/gpt-tokenizer.cjs", checker: "src/runtime/schema/checker.cjs" },
    format: "cjs",
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
  }),
  build({
    ...shared,
    entryPoints: ["chokidar"],
    external: [],
    format: "cjs",
    outfile: "dist/vendor/chokidar.cjs",
  }),
  buildBundleRuntime(),
  buildBundleRuntime({}, "lean"),
  buildStudioPage(),
]);
for (const file of [...Object.keys(results[0].metafile.outputs), "dist/bundle.js", "dist/lean.js"])
  escapeNonAscii(file);
for (const file of ["dist/bundle.js", "dist/lean.js"]) markPatternsPure(file);
await packDeferred(results[0].metafile, layout);
await buildCommonJs(
  ENTRIES.map(({ module }) => module),
  layout,
);
writeFilesForBundlers();
writeFileSync("dist/cli.js", `#!/usr/bin/env node\n${readFileSync("dist/cli.js", "utf8")}`);
chmodSync("dist/cli.js", 0o755);

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", [...folders].sort().map(licenceOf).join("\n---\n\n"));

const tsc = join(dirname(require.resolve("typescript/package.json")), "bin", "tsc");
execFileSync(process.execPath, [tsc, "--emitDeclarationOnly"], { stdio: "inherit" });
shareDeclarations(ENTRIES);
