import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** A folder may import from its own and from earlier rows. */
const ROWS = [
  ["shared"],
  ["runtime"],
  ["compiler"],
  ["load"],
  ["resolve"],
  ["lint"],
  ["manager"],
  ["index.ts"],
  ["llm", "code", "bundle", "stores", "otel"],
  ["lean"],
  ["tools"],
];
/** A user's declaration files can only name what the entry exports, so the manager's types return its alias. */
const EXCEPTIONS = ["manager/types.ts imports index.ts"];

const source = new URL("../src/", import.meta.url);
const files = readdirSync(source, { recursive: true, encoding: "utf8" })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => /\.tsx?$/.test(file));
const folderOf = (file) => file.split("/")[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

function importsOf(file) {
  const found = readFileSync(new URL(file, source), "utf8").matchAll(/(?:from |import\(?\s*)"([^"]+)"/g);
  return [...found].map(([, specifier]) => specifier);
}

test("imports go one way", () => {
  expect(files.filter((file) => rowOf(file) === -1)).toEqual([]);
  const backward = files.flatMap((file) =>
    importsOf(file)
      .filter((specifier) => specifier.startsWith("."))
      .map((specifier) => posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts"))
      .filter((target) => folderOf(target) !== folderOf(file) && rowOf(target) >= rowOf(file))
      .map((target) => `${file} imports ${target}`),
  );
  expect(backward).toEqual(EXCEPTIONS);
});

test("the runtime knows nothing of files or the network", () => {
  const core = files.filter((file) => rowOf(file) <= rowOf("runtime/"));
  const builtins = new Set(core.flatMap(importsOf).filter((specifier) => specifier.startsWith("node:")));
  expect([...builtins].sort()).toEqual(["node:async_hooks"]);
});
