import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, inject, test } from "vitest";
import { CONSUMER } from "../code/consumer.js";
import { installedProject } from "../support/installed.js";
import { checkout } from "../support/npm.js";
import { CLEAN, compile, lendPackages } from "../typegen/compiler.js";

const OK = { status: 0, stderr: "" };

test("the root entry imports none of promptconf/code", async () => {
  const inputsOf = async (entry) => {
    const options = { bundle: true, write: false, metafile: true, format: "esm", packages: "external" };
    const { metafile } = await build({
      ...options,
      external: ["#zod"],
      entryPoints: [entry],
      absWorkingDir: checkout,
    });
    return Object.entries(metafile.inputs).flatMap(([path, { imports }]) => [
      path,
      ...imports.map((one) => one.path),
    ]);
  };
  const isOurs = (name) => /src\/code\/|csv-parse|sqlite/.test(name);
  expect((await inputsOf("src/index.ts")).filter(isOurs)).toEqual([]);

  // The build shares chunks between entries, and marks each source file in them.
  const dist = join(inject("packed").app, "node_modules/promptconf/dist");
  const loadsOurs = async (entry) =>
    (await inputsOf(join(dist, entry)))
      .filter((path) => path.includes("/dist/") && path.endsWith(".js"))
      .some((path) => /\/\/ src\/code\/|"csv-parse/.test(readFileSync(join(checkout, path), "utf8")));
  expect([await loadsOurs("index.js"), await loadsOurs("code.js")]).toEqual([false, true]);
});

test("the types accept what is right and refuse what is not", () => {
  const { root, node } = installedProject({ "app.ts": CONSUMER });
  lendPackages(root, ["@types", "zod"]);
  expect(compile(root, ["app.ts"])).toEqual(CLEAN);
  expect(node(["out/app.js"])).toMatchObject(OK);
});

test("the declarations compile with skipLibCheck off, for CommonJS too", () => {
  const { root, node } = installedProject({
    "app.cts": 'import { p } from "promptconf/code";\nconsole.log(p.task("Go").render());',
  });
  lendPackages(root, ["@types"]);
  expect(compile(root, ["app.cts"], { skipLibCheck: false })).toEqual(CLEAN);
  expect(node(["out/app.cjs"])).toMatchObject({ status: 0, stdout: "<task>\nGo\n</task>\n" });
});

test("the report example joins a class, a block, a CSV and a query, in a variant and a chain", () => {
  const { root, node } = installedProject();
  cpSync(join(checkout, "examples/report"), root, { recursive: true });
  lendPackages(root, ["better-sqlite3"]);
  const [usual, careful] = ["development", "production"].map((ENV_FOR_PROMPTS) =>
    node(["main.js"], { env: { ENV_FOR_PROMPTS } }),
  );
  for (const run of [usual, careful]) {
    expect(run).toMatchObject(OK);
    expect(run.stdout).toContain("You are an analyst at Acme.");
    expect(run.stdout).toContain(
      "| North | 1200 | New office;<br>opened in May |\n| South | 900 |  |\n</targets>",
    );
    expect(run.stdout).toContain(
      "| North | 1450 |\n| South | 700 |\n\n(Showing the first 2 of 3 rows; 1 left out.)",
    );
    expect(run.stdout).toContain('"North beat its target". Cover:\n- North: 1450\n- South: 700');
    expect(run.stdout).toMatch(/Dear team.*\nreport [\da-f]{64}\nemail [\da-f]{64}\n$/);
  }
  expect(usual.stdout).toContain("=== report (default, gpt-4o-mini)");
  expect(careful.stdout).toContain("=== report (careful, gpt-4o)");
  expect([usual, careful].map(({ stdout }) => stdout.includes("2. **Check** --"))).toEqual([false, true]);
});

test("without better-sqlite3, a query uses node:sqlite, or says what to install", () => {
  const { node } = installedProject({
    "empty.db": "",
    "main.mjs": `import { SqliteProvider } from "promptconf/code";
      console.log(JSON.stringify(new SqliteProvider("empty.db", "select ? as a", { params: [1] })));`,
  });
  const { stdout, stderr } = node(["main.mjs"], { env: { NODE_PATH: "" } });
  const hasBuiltIn = process.getBuiltinModule("node:sqlite")?.StatementSync.prototype.setReturnArrays;
  expect(stdout || stderr).toContain(hasBuiltIn ? '[{"a":1}]' : "npm install better-sqlite3");
});

const IMPORT = 'import { Prompt } from "promptconf/code";\n';
const named = (name, text = name) =>
  `class extends Prompt { static promptName = "${name}"; template = "${text}"; }`;

function discovering(files, glob, then = "") {
  const { root, node } = installedProject({
    ...files,
    "main.mjs": `import { PromptManager } from "promptconf";
      import { discover } from "promptconf/code";
      const prompts = new PromptManager("prompts/", { root: new URL("app [1]/", import.meta.url) });
      try { console.log(String(await discover(prompts, ${glob}))); ${then} } catch (error) { console.log(error.code, error.message); }`,
  });
  mkdirSync(join(root, "app [1]/prompts"), { recursive: true });
  return node(["main.mjs"]);
}

test("discover registers the named classes of each kind of module, with their variants", () => {
  const files = {
    "app [1]/prompts/settings.toml": "[default.review]\nvariant = 'cot'",
    "app [1]/src/a/cot.ts": `import { Review } from "../review.js";
      export class CoT extends Review { static variantName: string = "cot"; template = new URL("cot.md", import.meta.url); }`,
    "app [1]/src/a/cot.md": "Think. {{ blocks.Tag }}",
    "app [1]/src/review.js": `import { Prompt, p } from "promptconf/code";
      export class Review extends Prompt { static promptName = "review"; template = "R"; blocks = { Tag: p.a("x") }; }
      export class Unnamed extends Review {}
      export class Abstract extends Prompt { constructor() { throw new Error("made"); } }
      export const other = 1;`,
    "app [1]/src/index.mjs": `export * from "./review.js";\n${IMPORT}export default ${named("team.Hello")}`,
    "app [1]/src/old.cjs": `const { Prompt } = require("promptconf/code");\nmodule.exports = { Old: ${named("old")} };`,
    "app [1]/src/review.d.ts": "not a module",
  };
  for (const glob of [
    '"src/**/*.{ts,js,mjs,cjs}"',
    '"./src"',
    'new URL("app [1]/src/**", import.meta.url)',
  ]) {
    expect(discovering(files, glob, "console.log(prompts.review.render().text);")).toMatchObject({
      status: 0,
      stdout: "old,review,team.hello\nThink. <a>\nx\n</a>\n",
    });
  }
});

test.each([
  [
    { "a.js": `${IMPORT}export const A = ${named("x")}`, "b.js": `${IMPORT}export const B = ${named("X")}` },
    'are both "x"',
  ],
  [
    { "a.js": `${IMPORT}export class B extends (${named("x")}) { static variantName = "b"; }` },
    'B is a variant of "x"',
  ],
  [{ "a.js": 'throw new Error("boom")' }, "a.js:1: This module failed to load: boom"],
  [{ "a.md": "" }, "found no JavaScript or TypeScript module"],
])("discover names a fault (%#)", (modules, problem) => {
  const files = Object.entries(modules).map(([name, text]) => [`app [1]/src/${name}`, text]);
  const { stdout } = discovering(Object.fromEntries(files), '"src/*"');
  expect(stdout).toMatch(/^ERR_PROMPT_LOAD /);
  expect(stdout).toContain(problem);
});

test("no scan runs a module of classes", () => {
  const { node } = installedProject({
    "prompts/a.md": "A",
    "prompts/review.js": `console.log("ran");\n${IMPORT}export const Review = ${named("review")}`,
    "main.mjs": `import { prompts } from "promptconf";
      import { discover } from "promptconf/code";
      prompts.validate();
      console.log(String(prompts.keys()));
      await discover(prompts, "prompts/");
      console.log(String(prompts.keys()));`,
  });
  expect(node(["main.mjs"])).toMatchObject({ ...OK, stdout: "a\nran\na,review\n" });
});

test("an app that is bundled keeps its classes and providers", async () => {
  const { root, node } = installedProject({
    "a.csv": "a;b\n1;2",
    "main.js": `import { CsvProvider, Prompt } from "promptconf/code";
      class A extends Prompt { template = "{{ blocks.Rows }}"; blocks = { Rows: new CsvProvider("a.csv") }; }
      console.log(new A().render().text);`,
  });
  const options = { bundle: true, minify: true, platform: "node", format: "esm" };
  await build({ ...options, entryPoints: ["main.js"], outfile: "out.mjs", absWorkingDir: root });
  expect(node(["out.mjs"])).toMatchObject({ ...OK, stdout: "| a | b |\n| --- | --- |\n| 1 | 2 |\n" });
});
