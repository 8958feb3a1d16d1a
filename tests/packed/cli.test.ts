import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { installedProject, run } from "../support/installed.js";

const FILES = {
  "prompts/support/reply.md":
    "---\nmodel: small\nvariants: { terse: { template: Go. } }\n---\nHelp {{ user }}.\n",
  "prompts/items.md": "{{ items | join('+') }} {{ user }}",
  "prompts.toml": "[production.support.reply]\nmodel = 'big'",
};
const ok = (stdout) => ({ status: 0, stdout, stderr: "" });

test("list", () => {
  const { cli } = installedProject({ ...FILES, "more/x.md": "x", "y.txt": "y" });
  expect(cli(["list"])).toEqual(ok("items\nsupport.reply\n"));
  expect(JSON.parse(cli(["list", "--files", "more", "--files", "*.txt", "--json"]).stdout)).toEqual([
    "x",
    "y",
  ]);
});

describe("render", () => {
  test("writes just the text, whose hash is the result's", () => {
    const { cli } = installedProject(FILES);
    const args = ["render", "support.reply", "--var", "user=a=b {{ x }}"];
    expect(cli(args)).toEqual(ok("Help a=b {{ x }}."));
    expect(JSON.parse(cli([...args, "--json", "--env", "Production"]).stdout)).toMatchObject({
      env: "production",
      config: { model: "big" },
      hash: createHash("sha256").update("Help a=b {{ x }}.").digest("hex"),
    });
    expect(cli([...args, "--variant", "terse"])).toEqual(ok("Go."));
  });

  test("takes variables from a file or standard input, under --var", () => {
    const { cli } = installedProject({ ...FILES, "vars.yaml": "items: [1, 2]\nuser: file" });
    expect(cli(["render", "items", "--vars", "vars.yaml"])).toEqual(ok("1+2 file"));
    const input = Buffer.from('\uFEFF{ "items": ["é"], "user": "piped" }', "utf16le");
    expect(cli(["render", "items", "--vars", "-", "--var", "user=007"], { input })).toEqual(ok("é 007"));
  });

  test("masks secrets unless asked", () => {
    const { cli } = installedProject({
      "prompts/a.md": "Key {{ secrets.K }}",
      ".secrets.toml": "default = { secrets.K = 'hunter2', a.key = 'hunter3' }",
    });
    expect(cli(["render", "a"])).toEqual({
      status: 0,
      stdout: "Key ***",
      stderr: expect.stringContaining("--reveal"),
    });
    for (const args of [["render", "a", "--json"], ["inspect"], ["inspect", "a", "--json"]]) {
      expect(cli(args).stdout).toContain("***");
      expect(cli(args).stdout).not.toContain("hunter");
    }
    expect(JSON.parse(cli(["render", "a", "--json", "--reveal"]).stdout)).toMatchObject({
      text: "Key hunter2",
      config: { key: "hunter3" },
    });
  });

  test("gives a pipe all of a long text, and minds no reader that stops", () => {
    const { root, bin } = installedProject({ "prompts/a.md": "{{ 'x' * 3000000 }}" });
    expect(run(root, "sh", ["-c", '"$0" render a | wc -c', bin]).stdout.trim()).toBe("3000000");
    expect(run(root, "sh", ["-c", '"$0" render a | head -c 3', bin])).toEqual(ok("xxx"));
  });
});

test("get", () => {
  const { cli } = installedProject({
    ...FILES,
    "prompts/support.md": "---\nmax_tokens: 5\nretry: { on: [429] }\n---\nx",
    ".secrets.toml": "default.items.key = 'hunter2'",
  });
  expect(cli(["get", "support.reply.model", "--env", "production"])).toEqual(ok("big\n"));
  expect(cli(["get", "support.reply.template", "--variant", "terse", "--json"])).toEqual(ok('"Go."\n'));
  expect(JSON.parse(cli(["get", "support.retry.on"]).stdout)).toEqual([429]);
  expect(JSON.parse(cli(["get", "support"]).stdout)).toEqual({ max_tokens: 5, retry: { on: [429] } });
  expect(cli(["get", "support.seed", "--default", "7"])).toEqual(ok("7\n"));
  expect(cli(["get", "support.max_token"])).toEqual({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining('"max_tokens"'),
  });
  expect(cli(["get", "itms.key", "--default", "7"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('"items"'),
  });
  expect(cli(["get", "items.key"])).toMatchObject({
    stdout: "***\n",
    stderr: expect.stringContaining("--reveal"),
  });
  expect(cli(["get", "items.key", "--reveal"])).toEqual(ok("hunter2\n"));
});

test("inspect", () => {
  const { cli } = installedProject(FILES);
  const env = { ENV_FOR_PROMPTS: "production" };
  expect(cli(["inspect", "support.reply"], { env }).stdout).toMatch(
    /model +"big" +prompts.toml \[production\]/,
  );
  expect(cli(["inspect"]).stdout).toMatch(/prompts.toml +settings.*items in development/s);
  expect(Object.keys(JSON.parse(cli(["inspect", "--json"]).stdout).prompts)).toEqual([
    "items",
    "support.reply",
  ]);
});

test("export", () => {
  const { cli } = installedProject(FILES);
  expect(cli(["export", "--out", "out/all.toml"]).status).toBe(0);
  const args = ["render", "support.reply", "--var", "user=Ada", "--env", "production", "--json"];
  expect(JSON.parse(cli([...args, "--files", "out/all.toml"]).stdout)).toEqual(JSON.parse(cli(args).stdout));
});

test.each([
  [1, "render support.reply", "reply.md:5"],
  [1, "render suport.reply", "support.reply"],
  [1, "render broken", "broken.md:"],
  [1, "list --files gone", "gone"],
  [1, "list --config throws.mjs", "mine"],
  [1, "export --out prompts.toml --files prompts/items.md", "not overwritten"],
  [2, "", "Usage"],
  [2, "rendr a", "render"],
  [2, "render", "name"],
  [2, "list --jsno", "--json"],
  [2, "list --env ,", "--env"],
  [2, "export", "--out"],
  [2, "export --out all", ".toml"],
  [2, "check --env staging --env production", "only once"],
  [2, "render items --vars a.json --vars b.json", "only once"],
  [1, "render support.reply --var user=Ada --variant=", "variant"],
  [2, "render items --var user", "key=value"],
  [2, "render items --vars gone.json", "gone.json"],
  [2, "render items --vars list.json", "a list"],
  [2, "list --config gone.js", "gone.js"],
  [2, "list --config throws.mjs --files prompts", "cannot be used with"],
])("exit code %i, and no stack trace: promptconf %s", (status, line, words) => {
  const { cli } = installedProject({
    ...FILES,
    "prompts/broken.md": "---\nx: [\n---\n",
    "list.json": "[]",
    "throws.mjs": 'throw new Error("mine");',
  });
  const result = cli(line.split(" ").filter(Boolean));
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringContaining(words) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("a warning goes to standard error, and inspect fails when a prompt is broken", () => {
  const { cli } = installedProject({
    "prompts/a.md": "x",
    "prompts/b.md": "---\nx: [\n---\n",
    "prompts.toml": "stray = 1",
  });
  expect(cli(["render", "a"])).toEqual({
    status: 0,
    stdout: "x",
    stderr: expect.stringMatching(/^warning: prompts.toml:1/),
  });
  expect(cli(["inspect"])).toMatchObject({ status: 1, stdout: expect.stringContaining("a in development") });
});

test("--version and --help succeed", () => {
  const { cli } = installedProject();
  expect(cli(["--version"])).toEqual(ok(expect.stringMatching(/^\d+\.\d+\.\d+\n$/)));
  expect(cli(["render", "--help"])).toEqual(ok(expect.stringContaining("Example")));
});

test.each([[["list"]], [["render", "items", "--var", "items=a", "--var", "user=b"]], [["get", "items"]]])(
  "%j warns once of an environment that no file names",
  (args) => {
    const { cli } = installedProject({
      ...FILES,
      "prompts/b.md": "---\nenvironments: { eu: { x: 1 } }\n---\nB",
    });
    const warningsIn = (env) => cli([...args, "--env", env]).stderr;
    expect(warningsIn("prodution")).toBe(
      'warning: No settings are written for the environment "prodution".\nDid you mean "production"?\n',
    );
    expect(warningsIn("production,live")).toBe(
      'warning: No settings are written for the environment "live".\n',
    );
    expect(warningsIn("production,eu")).toBe("");
  },
);

test("render says that a --var which looks like JSON is text", () => {
  const { cli } = installedProject({ "prompts/a.md": "{% if vip %}VIP{% endif %}" });
  expect(cli(["render", "a", "--var", "vip=false"])).toEqual({
    status: 0,
    stdout: "VIP",
    stderr: "warning: --var gives vip as text. For a boolean, null or a list, use --vars.\n",
  });
});

test("render suggests the name of a prompt that is given by its path", () => {
  const { cli } = installedProject({ ...FILES, "prompts/reply.md": "R" });
  expect(cli(["render", "./prompts/support/reply.md"]).stderr).toContain('Did you mean "support.reply"?');
});

test("a Redis command with no URL names the variable that can hold it", () => {
  const { stderr } = installedProject(FILES).cli(["publish", "--project", "shop"], {
    env: { REDIS_URL_FOR_PROMPTS: undefined },
  });
  expect(stderr).toContain("set REDIS_URL_FOR_PROMPTS");
});
