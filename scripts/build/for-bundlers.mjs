import { copyFileSync, readFileSync, writeFileSync } from "node:fs";

/** The files that package.json gives only to bundlers, by the conditions in its `exports` and `imports`. */
export function writeFilesForBundlers() {
  // Through an ES module, a bundler can leave out the rest of zod, which is most of it.
  writeFileSync("dist/zod.js", 'export { toJSONSchema } from "zod/v4/core";\n');

  copyFileSync(new URL("webpack-loader.cjs", import.meta.url), "dist/webpack-loader.cjs");
  writeFileSync(
    "dist/gpt-tokenizer.webpack.cjs",
    'module.exports = require("!!./webpack-loader.cjs!./gpt-tokenizer.cjs");\n',
  );

  // esbuild has made calls of some patterns, which a bundler would keep though nothing uses them.
  for (const file of ["dist/bundle.js", "dist/lean.js"])
    writeFileSync(
      file,
      readFileSync(file, "utf8").replace(/^var \w+ = (?=new RegExp\()/gm, "$&/* @__PURE__ */ "),
    );

  // webpack and Turbopack ignore the `browser` field for a `node:` import. esbuild follows it, and sets neither
  // `production` nor `development`, so a Worker that it builds as for a browser still gets the real import.
  const runtime = readFileSync("dist/bundle.js", "utf8");
  const line = 'import * as asyncHooks from "node:async_hooks";';
  if (!runtime.includes(line)) throw new Error(`dist/bundle.js no longer has: ${line}`);
  const found =
    'const asyncHooks = globalThis.process?.getBuiltinModule?.("node:async_hooks") ?? globalThis;';
  writeFileSync("dist/bundle.browser.js", runtime.replace(line, found));
}
