// The root entry loads what a first render needs. The rest is in deferred.cjs, which is loaded at its first call.
// CommonJS, since only `require` is lazy, synchronous and seen by bundlers. It is handed the core, an ES module.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { build } from "esbuild";

/** Each takes along what only it imports. None may reach `import.meta` or `import()`. */
const DEFERRED = [
  "compiler/syntax/foreign",
  "load/files/broken-data",
  "load/files/includes",
  "load/files/modules",
  "load/files/write",
  "load/formats/ini",
  "load/formats/remedies",
  "load/remote",
  "manager/budget",
  "manager/contract/breaches",
  "manager/contract/format",
  "manager/export/toml-export",
  "manager/inspection",
  "manager/registration",
  "manager/reloader",
  "manager/trace",
  "manager/validate",
  "runtime/budget/tags",
  "runtime/builtins/entities",
  "runtime/builtins/format",
  "runtime/builtins/format-spec",
  "runtime/builtins/repr",
  "runtime/builtins/urlize",
  "runtime/builtins/wrap",
  "runtime/check-input",
  "runtime/needs",
  "runtime/schema/json-schema",
  "runtime/schema/parse-reply",
  "runtime/schema/varying-default",
  "runtime/validators/config-setters",
].map((name) => resolve(`src/${name}.ts`));

/** A stand-in can make these, but is no class: nothing may extend them or use them with `instanceof`. */
const CLASSES = ["Reloader"];

export const DEFERRED_ENTRY = "deferred:entry";

const isOfRoot = (file) => !/[\\/]src[\\/](code|stores|tools)[\\/]/.test(file);

/** The values that a file takes from another. */
function namesImported(importer, specifier) {
  const lists = readFileSync(importer, "utf8").matchAll(/^(?:import|export) \{([^}]*)\} from "(.*)";/gm);
  return [...lists]
    .flatMap(([, names, from]) => (from === specifier ? names.split(",") : []))
    .map((name) => name.trim().split(" ")[0])
    .filter((name) => name !== "" && name !== "type");
}

function callablesOf(file) {
  const found = readFileSync(file, "utf8").matchAll(/^export (function\*?|class) (\w+)/gm);
  return [...found].flatMap(([, kind, name]) => (kind !== "class" || CLASSES.includes(name) ? name : []));
}

/** Gives the root's files stand-ins that load the real functions. To import anything else keeps a module in the core. */
export const deferring = {
  name: "deferring",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^deferred:/ }, ({ path }) => ({ path: path.split(":")[1], namespace: "deferred" }));
    // `packDeferred` adds the import of promptconfCore, once the chunk has a name.
    onLoad({ filter: /^load$/, namespace: "deferred" }, () => ({
      contents: `import lazy from "./src/shared/lazy.cjs";
        let loaded;
        export const loadDeferred = () => (loaded ??= lazy.deferred()(promptconfCore));`,
      resolveDir: ".",
    }));
    onLoad({ filter: /^entry$/, namespace: "deferred" }, () => ({
      contents: [
        'import "./src/index.ts"; export { loadDeferred } from "deferred:load";',
        ...DEFERRED.map((file) => `export { ${callablesOf(file)} } from ${JSON.stringify(file)};`),
      ].join("\n"),
      resolveDir: ".",
    }));
    onResolve({ filter: /^\..*\.js$/, namespace: "file" }, ({ path, importer, resolveDir }) => {
      const file = join(resolveDir, path).replace(/js$/, "ts");
      if (!DEFERRED.includes(file) || DEFERRED.includes(importer) || !isOfRoot(importer)) return undefined;
      const names = namesImported(importer, path);
      const canWait = names.length > 0 && names.every((name) => callablesOf(file).includes(name));
      return canWait
        ? { path: String(DEFERRED.indexOf(file)), namespace: "stand-in", sideEffects: false }
        : undefined;
    });
    onLoad({ filter: /./, namespace: "stand-in" }, ({ path }) => {
      const standIn = (name) =>
        `export function ${name}(...args) { return ${CLASSES.includes(name) ? "new " : ""}(loadDeferred().${name})(...args); }`;
      const header = 'import { loadDeferred } from "deferred:load";';
      return { contents: [header, ...callablesOf(DEFERRED[path]).map(standIn)].join("\n") };
    });
  },
};

/** Moves the chunks that esbuild has made of the deferred code into deferred.cjs. */
export async function packDeferred({ outputs }, layout) {
  const chunksOf = (file) => outputs[file].imports.flatMap(({ path, external }) => (external ? [] : path));
  const [core, ...others] = chunksOf("dist/index.js");
  if (others.length > 0) throw new Error("The root entry must have one chunk.");
  const chunks = chunksOf("dist/deferred.js").filter((chunk) => chunk !== core);
  const idOf = (chunk) => basename(chunk, ".js").replace("-", "_");

  const { outputFiles } = await build({
    ...layout,
    stdin: {
      contents: [
        'export * from "./deferred.js";',
        ...chunks.map((chunk) => `export * as ${idOf(chunk)} from "./${basename(chunk)}";`),
      ].join("\n"),
      resolveDir: "dist",
    },
    bundle: true,
    platform: "node",
    format: "cjs",
    packages: "external",
    external: ["*.cjs", `./${basename(core)}`],
    write: false,
  });
  const code = outputFiles[0].text.replace(/require\(\s*"\.\/chunk-\w+\.js"\s*\)/g, "promptconfCore");
  // A user's ESM bundle has no `require` for what is not in it.
  const [refused] = /require\(\s*"(?!\.\/\w+\.cjs)[^"]*"|import_meta|(?<!\.)\bimport\(/.exec(code) ?? [];
  if (refused) throw new Error(`The deferred code has ${refused}.`);
  writeFileSync(
    "dist/deferred.cjs",
    `"use strict";module.exports=(promptconfCore,module={})=>{${code};return module.exports};\n`,
  );
  rmSync("dist/deferred.js");

  // Other entries still import those chunks, and must get the same functions and classes.
  const header = `import { loadDeferred } from "./${basename(core)}";`;
  for (const chunk of chunks)
    writeFileSync(
      chunk,
      `${header}\nexport const { ${outputs[chunk].exports} } = loadDeferred().${idOf(chunk)};\n`,
    );
  appendFileSync(core, `import * as promptconfCore from "./${basename(core)}";\n`);
}
