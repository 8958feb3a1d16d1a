import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";
import { describe, expect, onTestFinished, test } from "vitest";
import { installedProject } from "../support/installed.js";
import { launchBrowser } from "../support/studio.js";
import { CLEAN, compile, lendPackages } from "../typegen/compiler.js";

const FILES = {
  "package.json": '{ "type": "module" }',
  "prompts/_tone.md": "Be {{ tone | default('kind') }}.",
  "prompts/_tone@production.md": "Be brief.",
  "prompts/reply.md": `---
response_schema: { type: object, properties: { answer: { type: string } }, required: [answer] }
tools: [{ name: find, parameters: { type: object, properties: { id: { type: integer } } } }]
---
<|system|>
{% include "_tone" %}
<|user|>
{% media "data:text/plain,caf%C3%A9" %}{{ question | trim }}`,
  "prompts.toml": `[default.defaults]
model = "small"
max_tokens = 9
stop = ["@jinja end-{{ current_env }}"]
[production.reply]
model = "big"
[eu.reply]
temperature = 0`,
};

/** Uses a manager in three environments at once, and gives all that came of it. */
const USE = `
import { toAISDK, toAnthropic, toOpenAIResponses } from "promptconf/llm";
export function use(prompts, ConfigValueError) {
  const one = (env, n) => prompts.usingEnv(env, async () => {
    for (let turn = 0; turn < n % 4; turn++) await new Promise((resolve) => setTimeout(resolve, 1));
    const rendered = await prompts.reply.renderAsync({ question: " Où? " + n });
    let refusal;
    try { toOpenAIResponses(rendered, { unknown: true }); } catch (error) { refusal = error instanceof ConfigValueError; }
    const { validate } = toAISDK(rendered).tools.find.inputSchema["~standard"];
    const checks = [validate({ id: 1 }), validate({ id: "1" })];
    return [rendered, rendered.parse('{"answer":"Here"}'), toAnthropic(rendered), refusal, checks];
  });
  return Promise.all(Array.from({ length: 90 }, (_, n) => one(["development", "production", "production,eu"][n % 3], n)));
}`;

const printing = (from, errors) => `import { prompts } from "${from}";
import { ConfigValueError } from "${errors}";
import { use } from "./use.js";
console.log(JSON.stringify(await use(prompts, ConfigValueError)));`;

function builtProject(more = {}) {
  const project = installedProject({
    ...FILES,
    "use.js": USE,
    "on-files.js": printing("promptconf", "promptconf"),
    ...more,
  });
  const { status, stderr } = project.cli(["build", "--out", "built.js"]);
  expect([status, stderr]).toEqual([0, "Wrote built.js and built.d.ts.\n"]);
  const onFiles = (env) => JSON.parse(project.node(["on-files.js"], { env }).stdout);
  return { ...project, onFiles };
}

function workerCode(root, entry) {
  const { outputFiles, metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: "esm",
    external: ["node:async_hooks"],
    metafile: true,
    write: false,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  return {
    code: outputFiles[0].text,
    inputs: inputs.filter(([, one]) => one.bytesInOutput).map(([path]) => path),
  };
}

test("it runs in Node with no code generation, and with no file to read but its own modules", () => {
  const { node, root, onFiles } = builtProject({ "main.js": printing("./built.js", "promptconf/bundle") });
  const allowed = [
    join(root, "../node_modules/*"),
    ...["main.js", "use.js", "built.js", "package.json"].map((file) => join(root, file)),
  ];
  const { stdout, stderr } = node([
    "--disallow-code-generation-from-strings",
    "--no-warnings",
    process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission",
    ...allowed.map((path) => `--allow-fs-read=${path}`),
    "main.js",
  ]);
  expect(stderr).toBe("");
  const results = JSON.parse(stdout);
  expect(results).toEqual(onFiles());
  expect(results[2][0].config).toMatchObject({ model: "big", temperature: 0, stop: ["end-production,eu"] });
  expect(results[2][3]).toBe(true);
});

test.each(["nodejs_als", "nodejs_compat"])(
  "it runs in workerd with %s, for requests at once",
  async (flag) => {
    const { root, onFiles } = builtProject({
      "worker.js": `import { ConfigValueError } from "promptconf/bundle";
      import { createPrompts } from "./built.js";
      import { use } from "./use.js";
      let prompts;
      export default { async fetch(request, env) {
        prompts ??= createPrompts({ processEnv: env });
        return Response.json(await use(prompts, ConfigValueError));
      } };`,
    });
    const { code, inputs } = workerCode(root, "worker.js");
    expect(
      inputs.filter((path) => /zod|jiti|yaml|toml|picomatch|vendor|lazy\.cjs|tokenizer/.test(path)),
    ).toEqual([]);
    const worker = new Miniflare({
      cf: false,
      modules: [{ type: "ESModule", path: "worker.js", contents: code }],
      compatibilityDate: "2026-04-01",
      compatibilityFlags: [flag],
      bindings: { PROMPTS_REPLY__MAX_TOKENS: 7, PROMPTS_NOBODY__SEED: "1" },
      kvNamespaces: ["STORE"],
      handleRuntimeStdio: (...streams) => streams.map((stream) => stream.resume()),
    });
    onTestFinished(() => worker.dispose());
    const ask = async () => (await worker.dispatchFetch("http://localhost/")).text();
    const expected = onFiles({ PROMPTS_REPLY__MAX_TOKENS: "7" });
    for (const text of await Promise.all([ask(), ask(), ask()])) {
      expect(text).toMatch(/^\[/);
      expect(JSON.parse(text)).toEqual(expected);
    }
  },
);

test("a lean bundle runs in workerd with no flag, and in Chromium with no bundler", async () => {
  const { root, cli, onFiles } = builtProject({
    "page.js": `import { prompts } from "./lean.js";
      export const all = () => ["development", "production", "production,eu"].map((env, n) => {
        const rendered = prompts.usingEnv(env, () => prompts.reply.render({ question: " Où? " + n }));
        return [rendered, rendered.parse('{"answer":"Here"}')];
      });`,
    "worker.js": 'import { all } from "./page.js"; export default { fetch: () => Response.json(all()) };',
  });
  expect(cli(["build", "--lean", "--out", "lean.js"]).status).toBe(0);
  const expected = onFiles()
    .slice(0, 3)
    .map((one) => one.slice(0, 2));

  const modules = [{ type: "ESModule", path: "worker.js", contents: workerCode(root, "worker.js").code }];
  const worker = new Miniflare({ cf: false, modules, compatibilityDate: "2026-04-01" });
  onTestFinished(() => worker.dispose());
  expect(await (await worker.dispatchFetch("http://localhost/")).json()).toEqual(expected);

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const served = {
    "/runtime.js": "../node_modules/promptconf/dist/lean.js",
    "/lean.js": "lean.js",
    "/page.js": "page.js",
  };
  const body = '<script type="importmap">{ "imports": { "promptconf/lean": "/runtime.js" } }</script>';
  await page.route("**/*", (route) => {
    const file = served[new URL(route.request().url()).pathname];
    return route.fulfill(file ? { path: join(root, file) } : { body, contentType: "text/html" });
  });
  await page.goto("http://localhost/");
  expect(
    JSON.parse(await page.evaluate('import("/page.js").then(({ all }) => JSON.stringify(all()))')),
  ).toEqual(expected);
});

test("the runtime has no parser and makes no code, and a bundler drops what the prompts do not need", () => {
  const { root, cli } = installedProject({
    "prompts/a.md": "{{ a | upper }}",
    "app.js": 'export { prompts } from "./built.js";',
    "all.js": 'export * from "promptconf/bundle";',
  });
  cli(["build", "--out", "built.js"]);
  const [app, all] = ["app.js", "all.js"].map((entry) => workerCode(root, entry));
  expect(all.inputs).toEqual([expect.stringMatching(/dist\/bundle\.js$/)]);
  expect(all.code).not.toMatch(/\b(?:eval|Function|import)\(|(?<![.\w])require\("|node:fs|nunjucks/);
  for (const mark of [
    "thetasym",
    "unevaluatedProperties",
    "splitlines(",
    "filesizeformat",
    "break_long_words",
  ]) {
    expect(all.code).toContain(mark);
    expect(app.code).not.toContain(mark);
  }
});

test("the types compile, in a declaration file and in one TypeScript file, and refuse mistakes", () => {
  const consumer = (from) => `import { toOpenAIChat } from "promptconf/llm";
    import { PromptValidator } from "promptconf/bundle";
    import { createPrompts, prompts } from "${from}";
    export const answer: string = prompts.reply.render({ question: "?" }).parse("").answer;
    export const request = () => toOpenAIChat(prompts.reply.render({ question: "?" }));
    interface Env { KEY: string }
    export const mine = (env: Env) => createPrompts({
      processEnv: env,
      validators: [new PromptValidator("reply", { maxTokens: 9 })],
      hooks: { afterRender: (_node, rendered) => rendered.mapText((text) => text.trim()) },
    }).forEnv("production");
    // @ts-expect-error
    export const misspelt = () => prompts.reply.render({ qestion: "?" });
    // @ts-expect-error
    export const unknown = () => createPrompts().replay;
    // @ts-expect-error
    export const watching = () => createPrompts({ watch: true });`;
  const { root, cli, node } = builtProject({
    "a.ts": consumer("./built.js").replace('parse("")', `parse('{"answer":""}')`),
    "b.ts": `${consumer("./typed.js").replace('parse("")', `parse('{"answer":"Here"}')`)}\nconsole.log(answer);`,
  });
  expect(cli(["build", "--out", "typed.ts"]).stderr).toBe("Wrote typed.ts.\n");
  lendPackages(root, ["@types"]);
  expect(compile(root, ["a.ts", "b.ts"], { skipLibCheck: false })).toEqual(CLEAN);
  expect(node(["out/b.js"]).stdout).toBe("Here\n");
});

describe("the command", () => {
  test("a current bundle is not touched, --check tells of a stale one, and a broken prompt keeps the old", () => {
    const { root, cli } = builtProject();
    const state = () => [statSync(join(root, "built.js")).mtimeMs, readdirSync(root)];
    const before = state();
    const build = (...flags) => cli(["build", "--out", "built.js", ...flags]);
    expect(build()).toMatchObject({ status: 0, stderr: "built.js is up to date.\n" });
    writeFileSync(join(root, "prompts/_tone.md"), "Be good.");
    expect(build("--check")).toMatchObject({ status: 1, stderr: expect.stringContaining("out of date") });
    writeFileSync(join(root, "prompts/_tone@production.md"), "{% if %}");
    expect(build()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("prompts/_tone@production.md:1"),
    });
    expect(state()).toEqual(before);
  });

  test.each([
    ["mine.mjs", "mine.d.mts"],
    ["mine.d.mts", "mine.mjs"],
  ])("it writes neither file when %s is not its own", (mine, other) => {
    const { root, cli } = installedProject({ ...FILES, [mine]: "// Mine" });
    const { status, stderr } = cli(["build", "--out", "mine.mjs"]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("did not write this file")]);
    expect([readFileSync(join(root, mine), "utf8"), existsSync(join(root, other))]).toEqual([
      "// Mine",
      false,
    ]);
  });

  test("it takes options from --config, and says what code it leaves out", () => {
    const { cli, node } = installedProject({
      "texts/a.md": "{{ 'hi' | loud }} in {{ current_env }}",
      "app.mjs": `import { PromptManager } from "promptconf";
        export const manager = new PromptManager("texts/", { filters: { loud: (text) => text + "!" } });
        manager.addHook("afterRender", "redact", () => {});`,
      "main.mjs": `import { createPrompts } from "./out/built.mjs";
        console.log(createPrompts({ filters: { loud: (text) => text + "!!" } }).a.render().text);`,
    });
    const { stderr } = cli(["build", "--config", "app.mjs", "--env", "Production", "--out", "out/built.mjs"]);
    expect(stderr).toContain('\n  the filter "loud"\n  the afterRender hook "redact"\n');
    expect(node(["main.mjs"]).stdout).toBe("hi!! in production\n");
    for (const out of ["built.json", "built.d.ts"]) expect(cli(["build", "--out", out]).status).toBe(2);
  });
});
