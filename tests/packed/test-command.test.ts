import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { installedProject } from "../support/installed.js";
import { checkout } from "../support/npm.js";
import { writeFiles } from "../support/project.js";
import { repositoryIn } from "../support/repository.js";
import { runOnTerminal } from "../support/terminal.js";
import { streamingServer } from "../test/streaming-server.js";

const FILES = {
  "prompts/a.md":
    "---\nmodel: small\nmax_tokens: 9\nvariants: { short: { template: Hi } }\n---\nGreet {{ name }}.",
  "prompts/a.cases.yaml":
    "- name: ada\n  variables: { name: Ada }\n  assert:\n    - tokens < 50\n    - reply == 'Hello'\n",
  "model.ts": "export const complete = async (): Promise<string> => process.env.ANSWER ?? 'Hello';",
};
const RECORD = ["test", "--record", "--complete", "model.ts"];
const QUIET = { env: { GITHUB_ACTIONS: "" } };

/** Starts the command, for a test that must go on meanwhile. */
function start({ bin, root }, args, env = {}) {
  const child = spawn(bin, args, {
    cwd: root,
    env: { ...process.env, NO_COLOR: "1", GITHUB_ACTIONS: "", ...env },
  });
  onTestFinished(() => child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (text) => {
      output += text;
    });
  const shows = (text) => vi.waitFor(() => expect(output).toContain(text), { timeout: 60_000 });
  return { child, shows, ended: once(child, "close").then(([status]) => ({ status, output })) };
}

test("it fails without a reply, records one, and then needs no model", () => {
  const { cli, root } = installedProject(FILES);
  expect(cli(["test", "--complete", "model.ts"])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("--record"),
  });
  expect(cli(RECORD).stdout).toContain("with 1 model call: 1 passed");
  expect(cli(["test"])).toEqual({
    status: 0,
    stdout: "pass a: ada (development)\n\nTested 1 case: 1 passed.\n",
    stderr: "",
  });
  writeFiles(root, { "prompts/a.md": FILES["prompts/a.md"].replace("small", "big") });
  expect(cli(["test", "a"])).toMatchObject({ status: 1, stdout: expect.stringMatching(/stale.*--record/s) });
});

test("a failure has its file, line and values in every output, and a reply stays text", () => {
  const { cli, root } = installedProject(FILES);
  const ANSWER = "<b>\x1b[2J\n::error::x";
  const { status, stdout } = cli([...RECORD, "--junit", "out/junit.xml", "--github"], {
    env: { ANSWER, GITHUB_WORKSPACE: "" },
  });
  const value = `reply = ${JSON.stringify(ANSWER)}`;
  expect(status).toBe(1);
  expect(stdout).toContain(
    `FAIL a: ada (development)\n  prompts/a.cases.yaml:5: reply == 'Hello'\n    ${value}\n`,
  );
  expect(stdout.match(/^::.*/gm)).toEqual([
    expect.stringMatching(/^::error file=prompts\/a.cases.yaml,line=5,.*%0Areply = /),
  ]);
  const xml = readFileSync(join(root, "out/junit.xml"), "utf8");
  expect(xml).toContain('<testsuite name="a" tests="1" failures="1" errors="0">');
  expect(xml).toContain(`prompts/a.cases.yaml:5: reply == 'Hello'\nreply = "&#60;b&#62;`);
  expect(JSON.parse(cli(["test", "--json"]).stdout)).toMatchObject({
    ok: false,
    failed: 1,
    results: [
      {
        assertions: [{ status: "passed" }, { status: "failed", at: { line: 5 }, values: { reply: ANSWER } }],
      },
    ],
  });
  const [result] = JSON.parse(cli(["test", "--json"]).stdout).results;
  expect(["replies", "calls"].filter((key) => key in result)).toEqual([]);
});

test("environments and variants give a table, and --repeat samples afresh without storing", () => {
  const flaky = "let n = 0; export const complete = () => (++n % 4 ? 'Hello' : 'Bye');";
  const { cli, root } = installedProject({ ...FILES, "flaky.mjs": flaky });
  expect(cli(["test", "--repeat", "4", "--complete", "flaky.mjs"])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("3 of 4 samples passed"),
  });
  expect(existsSync(join(root, "prompts/a.replies"))).toBe(false);
  const { stdout } = cli([
    ...RECORD,
    ...["--env", "development", "--env", "production", "--variant", "default", "--variant", "short"],
  ]);
  expect(stdout).toMatch(
    /^Environment +Variant +Passed +Tokens in +Tokens out +Latency\n(\w+ +\w+ +1\/1 \(100%\) +\d+ +\d+ +[\d,]+ ms\n){4}/m,
  );
  expect(stdout).toContain("in 4 runs, with 2 model calls");
});

test.each([
  [["nope"], 1, 'no cases for "nope"'],
  [["--files", "prompts/gone/"], 1, "no such file"],
  [["prompts/a.cases.yaml"], 1, "FAIL a: ada"],
  [["--record"], 2, "needs a model"],
  [
    ["--record", "--provider", "openai", "--base-url", "http://127.0.0.1:1"],
    2,
    "npm install --save-dev openai",
  ],
  [["--record", "--provider", "openai", "--base-url", "localhost:1"], 2, "http or https URL"],
  [["--record", "--complete", "nope.js"], 2, "not a file"],
  [["--repeat", "0"], 2, "whole number"],
])("test %j exits with %i", (args, code, words) => {
  const { status, stdout, stderr } = installedProject(FILES).cli(["test", ...args]);
  expect([status, stdout + stderr]).toEqual([code, expect.stringContaining(words)]);
});

test("cases run where the secrets that the options name are not to be had", () => {
  const { cli } = installedProject({
    "prompts/a.md": "{{ secrets.KEY }}",
    "prompts/a.cases.yaml": "- { name: one, assert: text == '***' }",
    "app.mjs": `import { PromptManager } from "promptconf";
      const get = () => { throw new Error("No vault here."); };
      export const prompts = new PromptManager(["prompts/", ".secrets.toml"], { secrets: { get } });`,
  });
  expect(cli(["test", "--config", "app.mjs"])).toMatchObject({ status: 0, stderr: "" });
});

test("--config brings the application's hooks and validators", () => {
  const { cli } = installedProject({
    "prompts/a.md": "{{ who }}",
    "prompts/a.cases.yaml": "- { name: one, assert: text == 'Ada' }",
    "app.mjs": `import { PromptManager } from "promptconf";
      export const prompts = new PromptManager();
      prompts.addHook("beforeRender", () => ({ who: "Ada" }));`,
  });
  expect(cli(["test"], QUIET).stdout).toContain(
    "prompts/a.cases.yaml:1: prompts/a.md:1: Missing variable: who.",
  );
  expect(cli(["test", "--config", "app.mjs"]).status).toBe(0);
});

test.each([
  ["openai", "openai", "openai"],
  ["openai", "openai", "openai7"],
  ["anthropic", "@anthropic-ai/sdk", "@anthropic-ai/sdk"],
  ["gemini", "@google/genai", "@google/genai"],
])("--provider %s records with the project's own %s (%s)", async (provider, sdk, installed) => {
  const project = installedProject(FILES);
  const link = join(project.root, "node_modules", sdk);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(join(checkout, "integration/node_modules", installed), link);
  const { url } = await streamingServer(provider, {
    status: 429,
    headers: { "retry-after": "0" },
    body: { error: {} },
  });
  const keys = [
    "OPENAI_API_KEY",
    "ANTHROPIC_API_KEY",
    "ANTHROPIC_AUTH_TOKEN",
    "GEMINI_API_KEY",
    "GOOGLE_API_KEY",
  ];
  const env = Object.fromEntries(keys.map((name) => [name, "dummy-key-0123456789"]));
  const { ended } = start(project, ["test", "--record", "--provider", provider, "--base-url", url], env);
  expect(await ended).toMatchObject({ status: 0, output: expect.stringContaining("1 passed") });
  expect(readFileSync(join(project.root, "prompts/a.replies"), "utf8")).toMatch(
    /input_tokens: 11\n.*\n {2}text: Hello/,
  );
});

/** The first case is answered at once, the second when the file "go" exists, and the others never. */
const SLOW = {
  "prompts/a.md": "{{ n }}",
  "prompts/a.cases.yaml": JSON.stringify(
    [1, 2, 3, 4].map((n) => ({ name: `c${n}`, variables: { n }, assert: "reply" })),
  ),
  "model.ts": `import { existsSync } from "node:fs";
    export async function complete({ text }) {
      if (!process.env.IS_SILENT) console.error("asked " + text);
      while (text > 2 || (text == 2 && !existsSync("go"))) await new Promise((wake) => setTimeout(wake, 20));
      return "paid " + text;
    }`,
};

test("Ctrl+C waits for the replies on their way, starts no call, and gives up at the second", async () => {
  const project = installedProject(SLOW);
  const { child, shows, ended } = start(project, [...RECORD, "--concurrency", "2"]);
  await shows("asked 3");
  child.kill("SIGINT");
  await shows("Waiting for the replies");
  writeFiles(project.root, { go: "" });
  const replies = () => readFileSync(join(project.root, "prompts/a.replies"), "utf8").match(/paid \d/g);
  await vi.waitFor(() => expect(replies()).toEqual(["paid 1", "paid 2"]), { timeout: 60_000 });
  const again = setInterval(() => child.kill("SIGINT"), 400);
  const { status, output } = await ended.finally(() => clearInterval(again));
  expect([status, output]).toEqual([130, expect.stringContaining("2 passed, 2 not run")]);
  expect(output).not.toContain("asked 4");
});

test("a terminal shows a bar while calls are under way", async () => {
  const { bin, root } = installedProject(SLOW);
  const bar = "[##########..........] 1/2";
  const onScreen = (screen) => screen.includes(bar) && writeFiles(root, { go: "" });
  const words = [bin, ...RECORD, "--case", "c1", "--case", "c2"];
  const { status, screen } = await runOnTerminal(root, words, { env: { IS_SILENT: "1" }, onScreen });
  expect([status, screen]).toEqual([0, expect.stringContaining(bar)]);
});

test("--watch runs again when a case, a new case file or a prompt is saved", async () => {
  const project = installedProject({
    "prompts/a.md": "x",
    "prompts/b.md": "y",
    "prompts/a.cases.yaml": "- name: first",
  });
  const { shows } = start(project, ["test", "--watch"]);
  await shows("Watching");
  for (const [file, text, shown] of [
    ["a.cases.yaml", "- name: [", "not valid YAML"],
    ["a.cases.yaml", "- name: second", "pass a: second"],
    ["b.cases.yaml", "- { name: third, assert: text == 'y' }", "pass b: third"],
    ["b.md", "z", "FAIL b: third"],
  ]) {
    writeFiles(project.root, { [`prompts/${file}`]: text });
    await shows(shown);
  }
});

test("diff --ref shows each case's text, as text, JSON and Markdown, with no secret", () => {
  const cases = (name) =>
    `- { name: one, variables: { ${name}: Ada } }\n- { name: same, env: production, variables: { ${name}: Bo } }`;
  const { cli, root } = installedProject({
    "prompts/a.md": '{% if current_env == "production" %}Same{% else %}Greet {{ name }}.{% endif %}',
    "prompts/a.cases.yaml": cases("name"),
  });
  repositoryIn(root);
  expect(JSON.parse(cli(["diff", "--ref", "HEAD", "--json"]).stdout).cases).toEqual([]);
  writeFiles(root, {
    "prompts/a.md":
      '{% if current_env == "production" %}Same{% else %}Hail {{ who }}.\n```\n{{ secrets.KEY }}{% endif %}',
    "prompts/a.cases.yaml": cases("who"),
    "prompts/.secrets.toml": '[default.secrets]\nKEY = "swordfish"',
  });
  expect(cli(["diff", "--ref", "HEAD"]).stdout).toContain(
    "changed a, case one in development\n  rendered text\n    - Greet Ada.\n    + Hail Ada.\n",
  );
  expect(JSON.parse(cli(["diff", "--ref", "HEAD", "--json"]).stdout).cases).toEqual([
    {
      prompt: "a",
      name: "one",
      environments: ["development"],
      before: "Greet Ada.",
      after: "Hail Ada.\n```\n***",
    },
  ]);
  expect(cli(["diff", "--ref", "HEAD", "--markdown"]).stdout).toContain(
    "#### changed `a, case one in development`\n\n````diff\n  rendered text\n- Greet Ada.\n+ Hail Ada.\n+ ```\n+ ***\n````\n",
  );
});

test("init and the helpdesk example come with cases that pass, on replies marked as a stand-in's", () => {
  const fresh = installedProject();
  fresh.cli(["init"]);
  expect(fresh.cli(["test"])).toMatchObject({ status: 0, stdout: expect.stringContaining("1 passed") });
  const { cli, root } = installedProject();
  cpSync(join(checkout, "examples/helpdesk"), root, { recursive: true });
  expect(cli(["test"])).toMatchObject({ status: 0, stderr: expect.stringContaining("stand-in") });
});

test.each([
  [
    ["--config", "app.mjs"],
    {
      "app.mjs": `import { PromptManager } from "promptconf"; export default new PromptManager({ dotenv: [".env", ".env.local"] });`,
    },
  ],
  [[], { "package.json": JSON.stringify({ promptconf: { dotenv: [".env", ".env.local"] } }) }],
])("a .env file that is absent takes neither the others nor the warnings with it: %j", (flags, files) => {
  const { cli } = installedProject({
    ...files,
    ".env": "PROMPTS_A__MODEL=big",
    "prompts/a.md": "{{ ticket }}",
    "prompts/a.cases.yaml":
      "- name: one\n  variables:\n    ticket: Order #12\n  assert: config.model == 'big'",
  });
  expect(cli(["test", ...flags])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("a.cases.yaml:3"),
  });
});

test("--junit replaces an earlier report or an .xml file, and nothing else", () => {
  const { cli, root } = installedProject({ ...FILES, "junit.xml": "<!-- Not run yet. -->" });
  for (const path of ["prompts/a.cases.yaml", "prompts"])
    expect(cli(["test", "--junit", path])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("no report"),
    });
  expect(readFileSync(join(root, "prompts/a.cases.yaml"), "utf8")).toBe(FILES["prompts/a.cases.yaml"]);
  cli(["test", "--junit", "report"]);
  for (const path of ["report", "junit.xml"]) {
    expect(cli([...RECORD, "--junit", path]).status).toBe(0);
    expect(readFileSync(join(root, path), "utf8")).toContain('errors="0"');
  }
});
