import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { installedProject, run } from "../support/installed.js";
import { folderWith, writeFiles } from "../support/project.js";
import { repositoryIn } from "../support/repository.js";
import { runOnTerminal } from "../support/terminal.js";

const FILES = {
  "prompts/_tone.md": "1\n2\n3\nBe very kind.\n5",
  "prompts/_tone@production.md": "1\n2\n3\nBe very brief.\n5",
  "prompts/reply.md": '---\nmodel: small\n---\n{% include "_tone" %}',
  "prompts/draft@development.md": "Draft",
  "prompts.toml": "[production.reply]\nmodel = 'big'\nvariants.terse.max_tokens = 5",
  ".secrets.toml": "[development.reply]\nkey = 'hunter11'\n[production.reply]\nkey = 'hunter22'",
};

test("between two environments", () => {
  const { cli } = installedProject(FILES);
  expect(cli(["diff", "development", "Production"])).toEqual({
    status: 0,
    stderr: "",
    stdout: `changed _tone
  template (prompts/_tone@production.md)
    …
      2
      3
    - Be very kind.
    + Be very brief.
      5

removed draft

changed reply
  include _tone: as in _tone (prompts/_tone@production.md)
  config key: a secret differs (.secrets.toml)
  config model: "small" -> "big" (prompts.toml)

added reply, variant terse
  config max_tokens: (none) -> 5 (prompts.toml)

Prompts from development to production: 2 changed, 1 removed.
`,
  });
  const { stdout } = cli(["diff", "development", "production", "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({
    from: { env: "development" },
    to: { env: "production" },
    broken: [],
  });
  expect(stdout).not.toContain("hunter");
  expect(cli(["diff", "production", "prodution"]).stderr).toContain('Did you mean "production"?');
});

test("--ref works from a subfolder, in a hook, and leaves the work tree and the index alone", () => {
  const { root, bin } = installedProject({ "package.json": "{}" });
  const app = join(root, "packages/app");
  writeFiles(app, { ...FILES, "package.json": '{ "promptconf": "prompts" }', "src/keep": "" });
  const { git, commit } = repositoryIn(root);
  git("tag", "v1");
  writeFiles(app, { "prompts/_tone.md": "Committed" });
  commit();
  writeFiles(app, { "prompts/new.md": "Staged" });
  git("add", "-A");
  writeFiles(app, { "prompts/new.md": "Edited" });
  const status = git("status", "--porcelain", "--ignored");
  const index = readFileSync(join(root, ".git/index"));

  const result = run(join(app, "src"), bin, ["diff", "--ref", "v1", "--json"], {
    env: { GIT_DIR: join(root, ".git") },
  });
  expect(JSON.parse(result.stdout)).toMatchObject({
    from: { ref: "v1", commit: git("rev-parse", "v1").trim() },
    to: { workTree: true },
    prompts: [
      { name: "_tone", environments: ["development"] },
      { name: "new", status: "added", changes: [{ after: "Edited" }] },
      {
        name: "reply",
        changes: [{ kind: "include", key: "_tone", after: "Committed", file: "../prompts/_tone.md" }],
      },
    ],
  });
  expect(run(app, bin, ["diff", "--ref", "v1"]).stdout).toContain("changed reply in development\n");
  expect(run(app, bin, ["diff", "--ref", "v1", "--env", "production"]).stdout).toMatch(
    /^added new\n.*: 1 added.\n$/s,
  );
  expect(readFileSync(join(root, ".git/index"))).toEqual(index);
  expect(git("status", "--porcelain", "--ignored")).toBe(status);
});

test("--ref with --config reads the old files under the module's options, and writes no export", () => {
  const schema = (type) => `import { z } from "zod"; export const Answer = z.object({ score: z.${type}() });`;
  const { root, cli } = installedProject({
    "texts/p_a.md": "---\nresponse_schema: Answer\n---\n{{ x | shout }}",
    "texts/schemas.ts": schema("string"),
    "src/app.mjs": `import { PromptManager } from "promptconf";
      const options = { filePrefix: "p_", filters: { shout: String }, defaults: { model: "m" }, autoExport: true };
      export const prompts = new PromptManager(new URL("../texts", import.meta.url), options);
      prompts.validate();`,
  });
  const { git } = repositoryIn(root);
  writeFiles(root, { "texts/schemas.ts": schema("number") });
  const env = { TMPDIR: folderWith({}) };
  const { status, stdout, stderr } = cli(["diff", "--ref", "HEAD", "--config", "src/app.mjs"], { env });
  expect([status, readdirSync(env.TMPDIR).filter((name) => name.startsWith("promptconf-"))]).toEqual([0, []]);
  expect(stdout).toMatch(/^changed a\n {2}response_schema\n.*- +"type": "string"\n +\+ +"type": "number"/s);
  expect(stderr).toMatch(/^note: .*src\/app.mjs.* defaults\.\n$/);
  expect(git("status", "--porcelain")).toBe(" M texts/schemas.ts\n");
});

test.each([
  [["diff"], "two environments"],
  [["diff", "production"], "two environments"],
  [["diff", "a", "b", "--ref", "HEAD"], "two environments"],
  [["diff", "a", ","], "does not name an environment"],
  [["diff", "--ref", "gone"], 'no commit "gone"'],
  [["diff", "--ref=--all"], "no commit"],
  [["diff", "--ref", "HEAD; touch made"], "no commit"],
  [["diff", "--ref", "HEAD:prompts"], "no commit"],
])("%j is a wrong call", (args, words) => {
  const { root, cli } = installedProject(FILES);
  const { git } = repositoryIn(root);
  expect(cli(args)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(words) });
  expect(git("status", "--porcelain")).toBe("");
});

test("--ref says when there is no repository, or no git", () => {
  const { root, cli, node, bin } = installedProject(FILES);
  const env = { GIT_CEILING_DIRECTORIES: join(root, "..") };
  expect(cli(["diff", "--ref", "HEAD"], { env })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no work tree"),
  });
  expect(node([bin, "diff", "--ref", "HEAD"], { env: { PATH: root } }).stderr).toContain("git cannot be run");
});

test("on a terminal, picks out the words that changed, and passes on no control character", async () => {
  const { root, bin } = installedProject({
    "prompts/a.md": "::error::forged\nBe very kind.\nx",
    "prompts/a@production.md": "::error::forged\nBe very brief.\nx\n\x1b[2J",
  });
  const { screen } = await runOnTerminal(root, [bin, "diff", "development", "production"]);
  expect(screen).toContain("\x1b[32m+ Be very \x1b[7mbrief\x1b[27m.");
  expect(screen).toContain("+ \\x1b[2J");
  expect(screen).not.toMatch(/^\s*::error/m);
});
