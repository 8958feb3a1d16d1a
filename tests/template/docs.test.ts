import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FILTERS, TESTS } from "../../src/runtime/builtins/library.js";
import { DICT_METHODS, GLOBALS, LIST_METHODS, STRING_METHODS } from "../../src/runtime/template/features.js";

const page = (name: string) => readFileSync(new URL(`../../docs/${name}.md`, import.meta.url), "utf8");

test.each([
  ["\\w+ filters", FILTERS],
  ["Tests", TESTS],
  ["Functions", GLOBALS],
  ["String methods", STRING_METHODS],
  ["List methods", LIST_METHODS],
  ["Dict methods", DICT_METHODS],
])("the reference lists exactly the built-in %s", (row, builtins) => {
  const listed = page("templates")
    .match(new RegExp(`^\\| ${row} \\|.*`, "gm"))
    ?.join()
    .match(/(?<=`)\w+(?=`)/g);
  const names = [...builtins.keys()].filter((name) => /^\w/.test(name) && name !== "dump" && name !== "null");
  expect(listed?.sort()).toEqual(names.sort());
});
