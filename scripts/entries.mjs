import { readFileSync } from "node:fs";
import { basename } from "node:path";

const { exports } = JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8"));

/** The package's entries: each with its name, its source, and its built module and declarations. */
export const ENTRIES = Object.values(exports)
  .filter(({ types }) => types)
  .map(({ types, import: module }) => ({
    name: basename(module, ".js"),
    source: types.require.replace(/^.*types\/(.*)\.d\.ts$/, "src/$1.ts"),
    module,
    types: types.require,
  }));
