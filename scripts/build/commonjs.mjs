import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build } from "esbuild";

/** Has each module ask for the CommonJS twins of the others, so that the entries still share one core. */
const twins = {
  name: "twins",
  setup({ onResolve }) {
    onResolve({ filter: /./ }, ({ path, kind }) => {
      if (kind === "entry-point") return undefined;
      // chokidar is an ES module only, so it is copied in.
      if (path === "chokidar") return { path: "./vendor/chokidar.cjs", external: true };
      // Jest before 29.4 does not read `imports`.
      if (path === "#gpt-tokenizer") return { path: "./gpt-tokenizer.cjs", external: true };
      return { path: path.replace(/^(\.\/.*)\.js$/, "$1.cjs"), external: true };
    });
  },
};

/** The built modules that these import, and themselves. */
function withImports(files, found = new Set()) {
  for (const file of files.filter((one) => !found.has(one))) {
    found.add(file);
    const chunks = readFileSync(file, "utf8").match(/(?<="\.\/)chunk-\w+\.js(?=")/g) ?? [];
    withImports(
      chunks.map((chunk) => `dist/${chunk}`),
      found,
    );
  }
  return found;
}

/** For Jest, and others that cannot `require` an ES module. Node itself can, and never loads these. */
export function buildCommonJs(entries, layout) {
  return build({
    ...layout,
    entryPoints: [...withImports(entries)],
    bundle: true,
    platform: "node",
    format: "cjs",
    // Jest has no import() without a flag.
    supported: { ...layout.supported, "dynamic-import": false },
    plugins: [twins],
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    logLevel: "warning",
  });
}

/** The declarations stand once, as CommonJS, which both kinds of module may import. So both have the same types. */
export function shareDeclarations(entries) {
  writeFileSync("dist/types/package.json", '{ "type": "commonjs" }\n');
  for (const { module, types } of entries) {
    const specifier = types.replace("dist/", "").replace(/\.d\.ts$/, ".js");
    writeFileSync(`dist/${basename(module, ".js")}.d.ts`, `export * from "${specifier}";\n`);
  }
}
