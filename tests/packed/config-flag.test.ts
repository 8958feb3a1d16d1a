import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { redisProject } from "../support/redis-project.js";
import { redisForTest } from "../support/releases.js";
import { startStudio } from "../support/studio.js";

const ok = (stdout) => ({ status: 0, stdout, stderr: "" });

const body = `new PromptManager("texts", { filters: { shout: (text) => text + "!" } });
    manager.addHook("beforeRender", async () => ({ user: "hooked" }));
    setInterval(() => {}, 1000);`;

test.each([
  [
    "app.ts",
    `import { PromptManager } from "promptconf";\nawait null;\nexport const manager: PromptManager = ${body}`,
  ],
  [
    "app.mjs",
    `import { PromptManager } from "promptconf";\nconst manager = ${body}\nexport default manager;`,
  ],
  [
    "app.cjs",
    `const { PromptManager } = require("promptconf");\nconst manager = ${body}\nmodule.exports = manager;`,
  ],
])("uses the manager of %s, with its hooks and filters", (name, source) => {
  const { cli } = installedProject({
    [name]: source,
    "texts/a.md": "{{ user | shout }} {{ current_env }}",
  });
  expect(cli(["render", "a", "--config", name, "--env", "test"])).toEqual(ok("hooked! test"));
});

test("asks which of several", () => {
  const source =
    'import { PromptManager as M } from "promptconf"; export const one = new M("a.md"), two = new M("b.md");';
  const { cli } = installedProject({ "app.mjs": source, "b.md": "x" });
  expect(cli(["list", "--config", "app.mjs"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("app.mjs:two"),
  });
  expect(cli(["list", "--config", "app.mjs:two"])).toEqual(ok("b\n"));
});

test("finds a manager among the exports of CommonJS, which Node cannot all name", () => {
  const { cli } = installedProject({
    "prompts/a.md": "A",
    "app.cjs": `const { PromptManager } = require("promptconf");
      module.exports = { port: 80, prompts: new PromptManager() };`,
  });
  for (const config of ["app.cjs", "app.cjs:prompts"])
    expect(cli(["list", "--config", config])).toEqual(ok("a\n"));
});

test.each([
  [
    "a require in TypeScript",
    { "app.ts": 'import own = require("promptconf"); export = new own.PromptManager();' },
  ],
  [
    "an alias of tsconfig.json",
    {
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
      "src/own.ts": 'export { prompts } from "promptconf";',
      "app.ts": 'export { prompts } from "@/own";',
    },
  ],
  [
    "a tsconfig.json whose base is not installed",
    {
      "tsconfig.json": '{ "extends": "gone/tsconfig.json" }',
      "app.ts": 'export { prompts } from "promptconf";',
    },
  ],
  [
    "a schema module that imports the package",
    {
      "prompts/a.md": "---\nresponse_schema: Score\n---\nA",
      "prompts/schemas.ts": `import { PromptError } from "promptconf";
        export const Score = { type: "object", properties: {}, title: PromptError.name };`,
      "app.ts": 'export { prompts } from "promptconf";',
    },
  ],
])("check works with %s", (_what, files) => {
  const { cli } = installedProject({ "prompts/a.md": "A", ...files });
  expect(cli(["check", "--config", "app.ts"])).toEqual(ok(expect.stringContaining("no problems")));
});

test("what the module and its hooks log stays out of the result", () => {
  const { cli } = installedProject({
    "prompts/a.md": "A",
    "app.mjs": `import { prompts } from "promptconf";
      console.log("Starting");
      prompts.addHook("afterRender", ({ name }) => console.info("Rendered %s", name));
      export { prompts };`,
  });
  expect(cli(["render", "a", "--config", "app.mjs"])).toEqual({
    ...ok("A"),
    stderr: "Starting\nRendered a\n",
  });
  expect(JSON.parse(cli(["check", "--json", "--config", "app.mjs"]).stdout).ok).toBe(true);
});

test("a hook's own error shows a secret only when asked", () => {
  const { cli } = installedProject({
    "prompts/a.md": "{{ secrets.TOKEN }} {{ pin }}",
    ".secrets.toml": "default.variables.pin = 'planted-pin'",
    "app.mjs": `import { PromptManager } from "promptconf";
      export const prompts = new PromptManager({ secrets: { env: ["TOKEN"] } });
      prompts.addHook("afterRender", (_node, { text }) => { throw new Error("Refused " + text); });`,
  });
  const args = ["render", "a", "--config", "app.mjs"];
  const env = { TOKEN: "planted-token", DEBUG: "promptconf" };
  const { status, stderr } = cli(args, { env });
  expect([status, stderr.split("\n")[0]]).toEqual([1, "error: Refused *** ***"]);
  expect(stderr).not.toContain("planted");
  expect(cli([...args, "--reveal"], { env }).stderr).toContain("Refused planted-token planted-pin");
});

describe("with another copy of the package", () => {
  const APP = `import { PromptManager, PromptValidator } from "promptconf";
    const validators = [new PromptValidator("a", { config: { model: { mustExist: true } } })];
    export const prompts = new PromptManager({ validators, autoExport: true });
    prompts.keys();`;

  function copyInto(folder) {
    const copy = join(folder, "node_modules/promptconf");
    cpSync(join(inject("packed").app, "node_modules/promptconf"), copy, { recursive: true });
    return copy;
  }

  test("the one that the module imports runs the command, also through a link", async () => {
    const { root, bin, cli } = installedProject({ "prompts/a.md": "{{ current_env }}", "web/app.ts": APP });
    const link = join(root, "web/node_modules/promptconf");
    mkdirSync(dirname(link));
    symlinkSync(copyInto(join(root, "store")), link);
    const config = ["--config", "web/app.ts:prompts"];
    const checked = cli(["check", "--json", ...config]);
    expect([checked.status, checked.stderr]).toEqual([1, ""]);
    expect(JSON.parse(checked.stdout).findings).toMatchObject([{ message: "config.model must be set." }]);
    expect(cli(["diff", "development", "production", ...config])).toEqual(
      ok(expect.stringContaining("1 changed")),
    );

    const { url, stop } = await startStudio(bin, root, ["--port", "0", ...config]);
    onTestFinished(stop);
    expect((await (await fetch(`${url}api/catalog`)).json()).prompts).toMatchObject([{ name: "a" }]);
    expect(await stop()).toBe(0);
  });

  const FROM_ELSEWHERE = {
    "prompts/a.md": "Text",
    "lib/app.mjs": APP,
    "app.mjs": 'export { prompts } from "./lib/app.mjs";',
  };

  test("a manager that comes from elsewhere is refused, and writes nothing", () => {
    const { root, cli } = installedProject(FROM_ELSEWHERE);
    copyInto(join(root, "lib"));
    for (const command of ["check", "studio"]) {
      expect(cli([command, "--config", "app.mjs"])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("another copy"),
      });
    }
    expect(readdirSync(root).sort()).toEqual(["app.mjs", "lib", "prompts"]);
  });

  test("publish takes a manager that comes from elsewhere, and applies its validators", async () => {
    const { root, cli } = redisProject((await redisForTest()).url, FROM_ELSEWHERE);
    copyInto(join(root, "lib"));
    expect(await cli("publish", "--config", "app.mjs")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("config.model must be set"),
    });
    writeFileSync(join(root, "prompts/a.md"), "---\nmodel: small\n---\nText");
    expect(await cli("publish", "--config", "app.mjs")).toMatchObject({ status: 0 });
  });
});
