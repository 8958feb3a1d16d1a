import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installedProject, run } from "../support/installed.js";
import { checkout } from "../support/npm.js";
import { writeFiles } from "../support/project.js";
import { systemProgram } from "../support/system-program.js";

const git = systemProgram(["git"], "git", "brew install git");

function contentsOf(root) {
  const files = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(root, path), "utf8")]));
}

test("gives a later prompt no setting but the model", () => {
  const { cli, root } = installedProject();
  cli(["init"]);
  writeFileSync(join(root, "prompts/later.md"), "Hello");
  const { stdout } = cli(["get", "later", "--env", "production"]);
  expect(JSON.parse(stdout)).toEqual({ model: "gpt-4o-mini" });
});

test("makes a project that renders, and changes nothing the second time", () => {
  const { cli, root } = installedProject();
  expect(cli(["init"])).toMatchObject({
    status: 0,
    stderr: "",
    stdout: expect.stringContaining("created  prompts.toml"),
  });
  const made = contentsOf(root);
  const rendered = JSON.parse(
    cli(["render", "greeting", "--var", "name=Ada", "--env", "production", "--json"]).stdout,
  );
  expect(rendered).toMatchObject({
    config: { temperature: 0.2 },
    messages: [{ content: expect.stringContaining("warm") }, { content: "Greet Ada in one sentence." }],
  });
  expect(cli(["init"])).toEqual({
    status: 0,
    stderr: "",
    stdout: "kept     prompts/\nkept     prompts.toml\nkept     .gitignore\n",
  });
  expect(contentsOf(root)).toEqual(made);
  expect(cli(["check", "--strict"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("no problems"),
  });
});

test("git then ignores local and secret files, and no others", () => {
  const { cli, root } = installedProject({ ".gitignore": "dist\r\n*.local.*" });
  cli(["init"]);
  expect(readFileSync(join(root, ".gitignore"), "utf8")).toMatch(
    /^dist\r\n\*\.local\.\*\r\n\r\n#.*\r\n\.secrets\.\*\r\n/,
  );
  run(root, git, ["init", "-q"]);
  const ignored = [
    "dist",
    "prompts.local.toml",
    "prompts/a.local.md",
    ".secrets.toml",
    "prompts/.secrets.production.yaml",
  ];
  const { stdout } = run(root, git, ["check-ignore", ...ignored, "prompts.toml", ".secrets.example.toml"]);
  expect(stdout.trim().split("\n")).toEqual(ignored);
});

test.each([
  [{ "prompts/mine.md": "Mine" }],
  [{ "prompts/greeting.md": "Mine", "prompts/mine.md": "Mine", "prompts.yaml": "default: { model: m }" }],
  [{ "prompts.toml": "[default.mine]\ntemplate = 'Mine'" }],
])("leaves the prompts that are there as they were: %j", (files) => {
  const { cli, root } = installedProject(files);
  const before = cli(["render", "mine", "--json"]);
  expect(cli(["init"]).status).toBe(0);
  expect(contentsOf(root)).toMatchObject(files);
  expect(cli(["check", "--strict"]).status).toBe(0);
  expect(cli(["render", "mine", "--json"])).toEqual({ ...before, status: 0 });
});

test("does not write through a link that leads nowhere", () => {
  const { cli, root } = installedProject();
  symlinkSync("elsewhere.toml", join(root, "prompts.toml"));
  expect(cli(["init"]).stdout).toContain("kept     prompts.toml");
  expect(readdirSync(root)).not.toContain("elsewhere.toml");
});

test("says what is in the way", () => {
  expect(installedProject({ prompts: "a file" }).cli(["init"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("prompts/: It cannot be written"),
  });
  expect(
    installedProject({ "package.json": '{ "promptconf": "texts" }', "texts/a.md": "A" }).cli(["init"]),
  ).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("do not load"),
  });
});

const BUILD = "promptconf build --out prompts.bundle.cjs";
const scriptsIn = (root) => JSON.parse(readFileSync(join(root, "package.json"), "utf8")).scripts;

test.each([
  [null, { dev: `${BUILD} --watch`, build: BUILD }],
  [[], { dev: `${BUILD} --watch`, build: BUILD }],
  [undefined, { dev: `${BUILD} --watch`, build: BUILD }],
  [
    { dev: "tsx watch 'my app.ts'", build: "a && b", lint: "c" },
    { dev: `${BUILD} --watch -- tsx watch 'my app.ts'`, build: `${BUILD} && a && b`, lint: "c" },
  ],
  [
    { dev: "PORT=1 serve", build: "a; b", _dev_: "mine" },
    {
      dev: `${BUILD} --watch -- npm run __dev__ --`,
      build: `${BUILD} && npm run _build_ --`,
      _dev_: "mine",
      __dev__: "PORT=1 serve",
      _build_: "a; b",
    },
  ],
  [{ "start:dev": "nest start" }, { "start:dev": `${BUILD} --watch -- nest start`, build: BUILD }],
  [{ gen: "promptconf build --out mine.js" }, { gen: "promptconf build --out mine.js" }],
])("keeps the user's commands, and changes nothing the second time: %j", (scripts, wired) => {
  const { cli, root } = installedProject({ "package.json": JSON.stringify({ scripts }) });
  expect(cli(["init"])).toMatchObject({ status: 0, stderr: "" });
  expect(scriptsIn(root)).toEqual(wired);
  const made = contentsOf(root);
  expect(cli(["init"]).stdout).not.toMatch(/created|updated/);
  expect(contentsOf(root)).toEqual(made);
});

test("keeps the tabs, line ends and byte-order mark of package.json", () => {
  const lines = (...scripts) =>
    ["\uFEFF{", '\t"files": ["a"],', '\t"scripts": {', ...scripts, "\t}", "}", ""].join("\r\n");
  const { cli, root } = installedProject({ "package.json": lines('\t\t"dev": "serve"') });
  cli(["init"]);
  expect(contentsOf(root)["package.json"]).toBe(
    lines(`\t\t"dev": "${BUILD} --watch -- serve",`, `\t\t"build": "${BUILD}"`),
  );
});

test.each([
  [{ "prompts/a.md": "{% if %}" }, "prompts/a.md:1"],
  [{ "prompts.bundle.cjs": "// Mine" }, "did not write this file"],
])("leaves the scripts alone when the build would fail: %j", (files, why) => {
  const { cli, root } = installedProject({ ...files, "package.json": '{ "scripts": { "build": "a" } }' });
  expect(cli(["init"])).toMatchObject({ status: 0, stderr: expect.stringContaining(why) });
  expect(scriptsIn(root)).toEqual({ build: "a" });
  expect(contentsOf(root)).toMatchObject(files);
});

test.each(['{ "scripts": ["a"] }', "[]"])("leaves a package.json of %s alone, and goes on", (text) => {
  const { cli, root } = installedProject({ "package.json": text });
  expect(cli(["init"])).toMatchObject({ status: 0, stderr: expect.stringContaining("must be objects") });
  expect(contentsOf(root)).toMatchObject({ "package.json": text, ".gitignore": expect.any(String) });
});

const tsconfig = (compilerOptions, rest) => ({
  "tsconfig.json": JSON.stringify({ compilerOptions, ...rest }),
});
const CHECKING = tsconfig({ checkJs: true, noEmit: true });
const VITEST = { devDependencies: { vite: "*", vitest: "*" }, scripts: { build: "tsc", test: "vitest" } };

test.each([
  ["Node", "prompts.bundle.cjs", VITEST, {}],
  ["Node", "prompts.bundle.cjs", VITEST, { "vite.config.js": "export default { test: {} };" }],
  ["Vite", "prompts.bundle.mjs", VITEST, { "vite.config.js": "export default { plugins: [] };" }],
  ["Vite", "prompts.bundle.mjs", { scripts: { build: "tsc -b && vite build" } }, {}],
  ["Vite", "prompts.bundle.mjs", { scripts: { dev: "astro dev" } }, {}],
  ["Vite", "prompts.bundle.mjs", { scripts: { dev: "remix vite:dev" } }, {}],
  ["Node", "prompts.bundle.mjs", { scripts: { build: "webpack" } }, {}],
  ["Node", "prompts.bundle.cjs", { scripts: { build: "webpack" }, devDependencies: { jest: "*" } }, {}],
  ["Node", "src/prompts.bundle.js", { type: "module" }, { ...CHECKING, "src/a.js": "" }],
  ["Node", "src/prompts.bundle.ts", {}, { ...CHECKING, "src/a.js": "", "src/deep/b.ts": "" }],
  ["Node", "lib/prompts.bundle.ts", {}, { ...tsconfig({ rootDir: "lib" }), "lib/a.ts": "", "src/a.c": "" }],
  ["Node", "app/prompts.bundle.ts", {}, { ...tsconfig({}, { include: ["app/**/*.ts"] }), "app/a.ts": "" }],
])("%#: a %s project gets %s", (name, out, manifest, files) => {
  const { cli } = installedProject({ "package.json": JSON.stringify(manifest), ...files });
  expect(cli(["init"]).stdout).toContain(`In this ${name} project, the module to import is ${out},`);
  expect(cli(["init"]).stdout).not.toMatch(/created|updated/);
});

const EMITTING = '"compilerOptions": { "outDir": "dist", "types": [] } /* Mine */';

test.each([
  [{ "tsconfig.json": `{ ${EMITTING} }`, "dist/old.d.ts": "not TypeScript" }, "tsconfig.json"],
  [{ "tsconfig.json": `{ ${EMITTING}, "include": ["**/*"] }` }, "tsconfig.json"],
  [{ "tsconfig.json": `{ ${EMITTING}, "include": ["src"] }` }, undefined],
  [
    {
      "tsconfig.json": `{ ${EMITTING} }`,
      "tsconfig.build.json": '{ "extends": "./tsconfig.json", "exclude": ["test"] }',
      "test/a.ts": "",
    },
    "tsconfig.build.json",
  ],
  [
    {
      "tsconfig.json": `{ ${EMITTING}, "exclude": ["test"] }`,
      "tsconfig.build.json": '{ "extends": "./tsconfig" }',
      "test/a.ts": "",
    },
    "tsconfig.build.json",
  ],
])("%#: tsc compiles only src/, though prompts/ has a module", (files, updated) => {
  const { cli, root } = installedProject({ ...files, "package.json": "{}", "src/main.ts": "" });
  expect(/updated +(tsconfig.*)\n +exclude: prompts/.exec(cli(["init"]).stdout)?.[1]).toBe(updated);
  expect(cli(["init"]).stdout).not.toMatch(/created|updated/);
  expect(contentsOf(root)["tsconfig.json"]).toContain("/* Mine */");
  writeFiles(root, { "prompts/schemas.ts": "" });
  const tsc = join(checkout, "node_modules/.bin/tsc");
  const { stdout } = run(root, tsc, ["-p", updated ?? "tsconfig.json", "--showConfig"]);
  expect(JSON.parse(stdout).files).toEqual(["./src/main.ts", "./src/prompts.bundle.ts"]);
});
