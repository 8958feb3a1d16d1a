import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { expect, inject, test } from "vitest";
import { installedProject, run } from "../support/installed.js";
import { checkout, install } from "../support/npm.js";
import { folderWith } from "../support/project.js";

/** It needs every parser that the package loads on demand. */
const FILES = {
  "prompts/support/reply.md":
    "---\nmodel: small\ninput_schema: { type: object }\n---\nHelp {{ user }} at {{ company }}.",
  "prompts/variables.json": '{ "company": "Acme" }',
  "prompts.toml": "[production.support.reply]\nmodel = 'big'",
  ".env": "PROMPTS_SUPPORT__REPLY__SEED=1",
};
const PROGRAM = `
const manager = new PromptManager(["prompts/", "extra/*.md"], { dotenv: true });
const { text, config } = manager.usingEnv("production", () => manager.support.reply.render({ user: "Ada" }));
console.log(text, JSON.stringify(config), prompts.keys().join());`;
const ESM = `import { PromptManager, prompts } from "promptconf";${PROGRAM}`;
const WORKS = { status: 0, stdout: 'Help Ada at Acme. {"model":"big","seed":1} support.reply\n', stderr: "" };

function expectEveryWayToWork(root) {
  expect(run(root, process.execPath, ["main.mjs"])).toEqual(WORKS);
  expect(run(root, process.execPath, ["main.cjs"])).toEqual(WORKS);
  expect(
    run(root, "npx", ["--no", "promptconf", "render", "support.reply", "--var", "user=Ada"]),
  ).toMatchObject({
    status: 0,
    stdout: "Help Ada at Acme.",
  });
}

const APP = {
  ...FILES,
  "main.mjs": ESM,
  "main.cjs": `const { PromptManager, prompts } = require("promptconf");${PROGRAM}`,
};

test("the tarball runs by import, require and npx, in a project that has chokidar 4", () => {
  const root = folderWith(APP);
  install(root, ["chokidar@4"], [inject("packed").tarball]);
  expect(run(root, "npm", ["ls", "--all"]).status).toBe(0);
  expect(JSON.parse(readFileSync(join(root, "node_modules/chokidar/package.json"), "utf8")).version).toMatch(
    /^4\./,
  );
  expectEveryWayToWork(root);
});

test("it installs from a git URL", { timeout: 600_000 }, () => {
  const repository = folderWith();
  cpSync(inject("packed").source, repository, { recursive: true });
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  for (const args of [["init"], ["add", "."], [...identity, "commit", "-m", "Pack"]])
    expect(run(repository, "git", args).status).toBe(0);
  const root = folderWith(APP);
  install(root, [`git+${pathToFileURL(repository)}`]);
  expectEveryWayToWork(root);
});

test.each(["esm", "cjs"])("a minified esbuild %s bundle runs with no node_modules", (format) => {
  const { root } = installedProject({ "main.mjs": ESM });
  const elsewhere = folderWith(FILES);
  const outfile = join(elsewhere, format === "esm" ? "bundle.mjs" : "bundle.cjs");
  const { warnings } = buildSync({
    entryPoints: [join(root, "main.mjs")],
    bundle: true,
    minify: true,
    platform: "node",
    format,
    outfile,
  });
  expect(warnings).toEqual([]);
  expect(run(elsewhere, process.execPath, [outfile])).toEqual(WORKS);
});

test("the root export is what we mean to keep", () => {
  const { node } = installedProject();
  expect(node(["-p", 'Object.keys(require("promptconf")).join(" ")']).stdout.trim().split(" ")).toEqual([
    ...[
      "ConfigValueError",
      "ContractError",
      "LimitError",
      "LoadError",
      "MissingSecretError",
      "MissingVariableError",
      "PromptError",
    ],
    ...[
      "PromptManager",
      "PromptNotFoundError",
      "PromptValidator",
      "ResponseError",
      "SourceError",
      "TemplateError",
      "ValidationError",
    ],
    "prompts",
  ]);
});

test("the example app shows both environments, and where each value came from", () => {
  const { root, node } = installedProject();
  cpSync(join(checkout, "examples/helpdesk"), join(root, "helpdesk"), { recursive: true });
  const { status, stdout, stderr } = node(["helpdesk/main.js"]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toMatch(
    /support.reply in development.*say which article.*support.reply in production.*Be warm/s,
  );
  expect(stdout).toMatch(
    /temperature +0.2 +prompts.toml \[production\] +0.7 from prompts\/support\/reply.md/,
  );
});
