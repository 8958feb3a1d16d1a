import { readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";
import matter from "gray-matter";
import { expect, test } from "vitest";
import { inlining } from "../../scripts/build/inlining.mjs";
import { templateOf } from "./harness.js";

/** A module with its libraries as dist/ has them. */
async function inlined(entry: string) {
  const options = { bundle: true, write: false, platform: "node", format: "cjs" } as const;
  const { outputFiles } = await build({ ...options, entryPoints: [entry], plugins: [inlining] });
  const module = { exports: {} };
  new Function("module", outputFiles[0].text)(module);
  return { code: outputFiles[0].text, exports: module.exports };
}

test("what is shipped of nunjucks compiles, and refuses, as the whole does", async () => {
  const { code, exports } = await inlined("tests/template/harness.ts");
  expect(code).not.toMatch(/parseAggregate|compileAsyncEach|printNodes|EventEmitter/);
  const fixtures = new URL("../../fixtures/", import.meta.url);
  const texts = readdirSync(fixtures)
    .filter((file) => /^jinja.*\.json$/.test(file))
    .flatMap((file) => JSON.parse(readFileSync(new URL(file, fixtures), "utf8")))
    .flatMap(({ template }) => [template, template.replace(/\S+ (?=[%}]\})/, "")]);
  const outcomesOf = (compile) =>
    texts.map((text) => {
      try {
        return compile(text).compiled.code;
      } catch (error) {
        return error.message;
      }
    });
  expect(outcomesOf(exports.templateOf)).toEqual(outcomesOf(templateOf));
}, 30_000);

test("what is shipped of gray-matter cuts as the whole does", async () => {
  const { exports: shipped } = await inlined("gray-matter");
  const options = { delimiters: "---", language: "keep", engines: { keep: () => ({}) } };
  for (const text of ["---\na: 1\n---\nHi", "---\n---\n", "---\na: 1", "---\n# note\n---\n---one\nHi"]) {
    const { matter: block, content } = matter(text, options);
    expect(shipped(text, options)).toMatchObject({ matter: block, content });
  }
});
