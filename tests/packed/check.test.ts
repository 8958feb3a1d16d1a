import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { installedProject, run } from "../support/installed.js";
import { runOnTerminal } from "../support/terminal.js";

const NOT_CI = { env: { GITHUB_ACTIONS: "", GITHUB_WORKSPACE: "" } };

test("shows all faults with file, line and caret, and exits with 1", () => {
  const { cli } = installedProject({
    "prompts/a.md": "---\nmodel: m\n---\n\t你好 {{ user | uper }}",
    "prompts/one.toml": "[default\n",
    "prompts.toml": '[production.a.variants.v]\nextends = "gone"',
    "prompts/faq.yaml": "- Why?",
  });
  const { stdout, ...rest } = cli(["check"], NOT_CI);
  expect(rest).toEqual({ status: 1, stderr: "" });
  expect(stdout.split("\n\n")).toEqual([
    `prompts.toml:2:12: error: "a" extends "gone", which does not exist. [ERR_PROMPT_LOAD]
  2 | extends = "gone"
    |            ^
  Name a prompt or a table of settings.
  In a; variant v; environment production.`,
    `prompts/a.md:4:15: error: There is no filter "uper". [ERR_PROMPT_TEMPLATE]
  4 | \t你好 {{ user | uper }}
    | \t               ^
  Did you mean "upper"?
  In a.`,
    expect.stringMatching(/^prompts\/one.toml:1:\d+: error: This is not valid TOML/),
    expect.stringMatching(/^prompts\/faq.yaml: warning: No template uses/),
    "Checked 1 prompt in development, production: 3 errors, 1 warning.\n",
  ]);
});

test("warnings fail only with --strict, and --env narrows the check", () => {
  const { cli } = installedProject({
    "prompts/a.md": "A",
    "prompts/a@production.md": "{{ x }}",
    "prompts/b@test.md": '{% include "gone" %}',
  });
  expect(cli(["check", "--env", "production", "--strict"]).status).toBe(0);
  expect(cli(["check", "--env", "test"]).status).toBe(1);
  expect(cli(["check", "--files", "prompts/a*.md"]).status).toBe(0);
  expect(cli(["check", "--files", "prompts/a*.md", "--strict"]).status).toBe(1);
});

test("--json is all of standard output, also in GitHub Actions, with paths from the working directory", () => {
  const { root, bin } = installedProject({
    "package.json": '{ "promptconf": "texts" }',
    "texts/a.md": '{% include "gone" %}',
    "src/keep": "",
  });
  const { status, stdout } = run(join(root, "src"), bin, ["check", "--json"], {
    env: { GITHUB_ACTIONS: "true" },
  });
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toEqual({
    ok: false,
    errors: 1,
    warnings: 0,
    prompts: 1,
    environments: ["development", "production"],
    unchecked: [],
    findings: [
      {
        severity: "error",
        code: "ERR_PROMPT_TEMPLATE",
        message: 'There is no prompt "gone" to include.',
        remedy: expect.any(String),
        file: "../texts/a.md",
        line: 1,
        column: 12,
        excerpt: '{% include "gone" %}',
        prompts: ["a"],
        environments: ["development", "production"],
        variants: ["default"],
      },
    ],
  });
});

test("annotates each finding in GitHub Actions, and no file's text can add a command", () => {
  const { cli, root } = installedProject({
    "prompts/a,b%\n::error::name.md":
      '{% include "x\\n::error::forged\\r\\u001b[2J ##[error]forged 100%0A" %}',
    "prompts.toml": '"\\n  ::stop-commands::key" = 1',
  });
  const env = { GITHUB_ACTIONS: "true", GITHUB_WORKSPACE: dirname(root) };
  const { stdout, stderr } = cli(["check"], { env });
  const folder = root.split("/").at(-1);
  const commands = `${stdout}${stderr}`.split(/[\r\n]/).filter((line) => /^\s*::|##\[/.test(line));
  expect(commands.map((line) => line.split("::")[1])).toEqual([
    `error file=${folder}/prompts/a%2Cb%25%0A\\x3a%3Aerror%3A%3Aname.md,line=1,col=12,title=ERR_PROMPT_TEMPLATE`,
    expect.stringMatching(new RegExp(`^warning file=${folder}/prompts.toml,.*title=PROMPT_IGNORED$`)),
  ]);
  expect(commands[0]).toContain("100%250A");
  expect(stdout).not.toMatch(/(?!\n)\p{Cc}|##\[/u);
  expect(cli(["check", "--no-github"], { env }).stdout).not.toMatch(/^::/m);
  expect(cli(["check", "--github"], NOT_CI).stdout).toMatch(/^::error file=prompts\//m);
});

test("--config brings filters, schemas and rules, and needs no source, secret or disk to write on", () => {
  const { cli, root } = installedProject({
    "texts/a.md": "---\nresponse_schema: Answer\nauth: '@jinja {{ secrets.KEY }}'\n---\n{{ x | shout }}",
    "texts.toml": "[production.a]\ntemperature = 3",
    "app.ts": `import { PromptManager, PromptValidator } from "promptconf";
      export const prompts = new PromptManager("texts", {
        filters: { shout: (text: string) => text },
        schemas: { Answer: { type: "string" } },
        sources: [{ name: "vault", load: () => { throw new Error("No token."); } }],
        autoExport: true,
      });
      prompts.addValidator(new PromptValidator({ config: { temperature: { lte: 1 } } }));`,
  });
  const { stdout, stderr } = cli(["check", "--config", "app.ts", "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({
    unchecked: ["secrets.KEY"],
    findings: [{ code: "ERR_PROMPT_VALIDATION", file: "texts.toml", line: 2, environments: ["production"] }],
  });
  expect(stderr).toBe("note: Only the files are read, and not vault.\n");
  expect(existsSync(join(root, "prompts.export.toml"))).toBe(false);
});

test("a module that fails is a finding, and a wrong call is none", () => {
  const { cli } = installedProject({ "app.mjs": 'throw new Error("mine");' });
  expect(JSON.parse(cli(["check", "--config", "app.mjs", "--json"]).stdout)).toMatchObject({
    ok: false,
    findings: [{ file: "app.mjs" }],
  });
  expect(cli(["check", "--config", "gone.mjs"])).toMatchObject({ status: 2, stdout: "" });
});

test("is coloured on a terminal", async () => {
  const { root, bin } = installedProject({ "prompts/a.md": "\x1b[2J {{ a b }}" });
  const { status, screen } = await runOnTerminal(root, [bin, "check"]);
  expect(status).toBe(1);
  expect(screen).toContain("\x1b[31m^");
  expect(screen).toContain("\\x1b[2J {{ a b }}");
});

test("a misspelt --env is pointed out, as by diff", () => {
  const { cli } = installedProject({ "prompts/a.md": "A" });
  expect(cli(["check", "--strict", "--env", "prodution"])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Did you mean "production"?'),
  });
  expect(cli(["check", "--env", "production"]).stderr).toBe("");
});
