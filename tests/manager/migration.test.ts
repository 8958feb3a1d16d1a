import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { start } from "node:repl";
import { PassThrough } from "node:stream";
import { promisify } from "node:util";
import { expect, test, vi } from "vitest";
import { Prompt } from "../../src/code/index.js";
import { PromptManager } from "../../src/index.js";
import { planRelease } from "../../src/manager/export/release.js";
import { TREE } from "../../src/manager/manager.js";
import { errorOf, folderWith, project } from "../support/project.js";

const releaseOf = (prompts) => planRelease(prompts[TREE]().core.snapshot, "release");

test("rerenderAsync awaits hooks and variables, in the first render's environment", async () => {
  const { prompts } = project({ "prompts/a.md": "{{ a }}{{ b }}{{ c }} {{ current_env }}" });
  prompts.addHook("beforeRender", async (_node, variables) => ({ ...variables, c: 3 }));
  const first = await prompts.usingEnv("test", () => prompts.a.renderAsync({ a: Promise.resolve(1), b: 2 }));
  expect((await first.rerenderAsync({ b: Promise.resolve(9) })).text).toBe("193 test");
  await expect(first.rerenderAsync({ b: undefined })).rejects.toMatchObject({ missing: ["b"] });
});

test("`in` and the REPL find schemas, and Object.keys lists prompts alone", async () => {
  const schema = { type: "object", properties: {} };
  const { prompts } = project(
    { "prompts/answer.md": "x", "prompts/Ticket.schema.json": JSON.stringify(schema) },
    { schemas: { Answer: schema } },
  );
  expect(["Ticket", "Answer", "Other"].map((name) => name in prompts)).toEqual([true, true, false]);
  expect(Object.keys(prompts)).toEqual(["answer"]);
  expect(Object.getOwnPropertyNames(prompts)).toEqual(["answer", "Answer", "Ticket"]);
  const repl = start({ input: new PassThrough(), output: new PassThrough() });
  repl.context.prompts = prompts;
  const [completions] = await promisify(repl.complete.bind(repl))("prompts.Ti");
  repl.close();
  expect(completions).toContain("prompts.Ticket");
});

test("a class's model field is its config", () => {
  class Analyse extends Prompt {
    model = "sonnet";
    config = { temperature: 0 };
    template = "x";
  }
  class Deep extends Analyse {
    model = "opus";
  }
  class Stored extends Analyse {
    model = { find() {} };
  }
  expect(new Analyse().render().config).toEqual({ model: "sonnet", temperature: 0 });
  class Both extends Analyse {
    config = { model: "haiku" };
  }
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  expect(new Both().render().config).toEqual({ model: "haiku" });
  expect(String(warn.mock.calls)).toContain('Both has the field "model"');
  warn.mockRestore();
  expect(new Stored().render().config).toEqual({ temperature: 0 });
  const { prompts } = project({ "prompts/p.toml": "[production.a]\nmodel = 'large'" });
  const node = prompts.register("a", Analyse, { variants: { deep: Deep } });
  expect(
    [node, node.variant("deep"), prompts.forEnv("production").a].map(({ config }) => config.model),
  ).toEqual(["sonnet", "opus", "large"]);
});

const files = {
  "s.ini":
    "[default]\ndynaconf_include = parts/*\n[default.a]\ntemplate = texts.hi\nseed = @int 1\n[default.b]\ntemplate = @str texts.hi\n[production]\ndynaconf_include = prod.toml",
  "parts/one.toml": "[default.a]\nmodel = 'one'\nnote = '@str @int 2'",
  "prod.toml": "[default.a]\nmodel = 'large'",
  "texts.js": "export const hi = 'Hi {{ app }}';",
  "vars.json": '{"app": "Acme", "code": "@int 3"}',
};
const settingsFiles = ["s.ini", "vars.json", ".secrets.ini"];

test("an export and a release give what the files give", async () => {
  const { prompts, root } = project(files, { settingsFiles });
  prompts.exportToToml("out.toml");
  const content = releaseOf(prompts);
  const served = new PromptManager({
    root: folderWith(),
    settingsFiles,
    sources: [{ name: "r", load: () => content }],
  });
  await served.ready();
  const resultsOf = (manager) =>
    [manager.a, manager.b, manager.forEnv("production").a].map((node) => node.render().toJSON());
  expect(resultsOf(prompts)).toMatchObject([
    { text: "Hi Acme", config: { model: "one", seed: 1, note: "@int 2" } },
    { text: "texts.hi" },
    { config: { model: "large" } },
  ]);
  for (const copy of [served, new PromptManager("out.toml", { root })])
    expect(resultsOf(copy)).toEqual(resultsOf(prompts));
  await served.close();
});

test("watch sees included files, dotted modules, listed data and a secrets file that appears", async () => {
  const { prompts, write, root } = project(files, { settingsFiles, watch: true });
  await prompts.ready();
  const sees = (expected) => vi.waitFor(() => expect(prompts.a.render()).toMatchObject(expected), 15_000);
  try {
    write({ "parts/two.yaml": "default: { a: { model: two } }" });
    await sees({ config: { model: "two" } });
    expect(prompts.inspect("a").origins.model.source).toBe("parts/two.yaml");
    write({ "texts.js": "export const hi = 'Yo {{ app }}';", "vars.json": '{"app": "Mine"}' });
    await sees({ text: "Yo Mine" });
    write({ ".secrets.ini": "[default.a]\nkey = k" });
    rmSync(join(root, "parts/two.yaml"));
    await sees({ config: { key: "k", model: "one" } });
    const refused = new Promise((resolve) => prompts.on("error", resolve));
    rmSync(join(root, "texts.js"));
    expect(await refused).toMatchObject({ file: "s.ini", line: 4 });
    expect(prompts.a.render().text).toBe("Yo Mine");
  } finally {
    await prompts.close();
  }
}, 60_000);

test("what a secrets file includes is secret, and a release cannot lean on an included private file", () => {
  const { prompts } = project({
    "prompts/a.md": "x",
    ".secrets.toml": "dynaconf_include = ['keys.toml']",
    "keys.toml": "[default.a]\nkey = 'sk-hunter2'",
  });
  expect(prompts.a.config.key).toBe("sk-hunter2");
  expect(JSON.stringify([prompts.inspect(), releaseOf(prompts)])).not.toContain("hunter");

  const leaning = project({
    "prompts/a.md": "x",
    "prompts.toml": "dynaconf_include = ['keys/.secrets.toml']",
  });
  expect(errorOf(() => releaseOf(leaning.prompts))).toMatchObject({ file: "prompts.toml", line: 1 });
});

test.each([
  ["dynaconf_include = ['../out.toml']", "outside the root"],
  ["dynaconf_include = ['../*.toml']", "outside the root"],
  ["dynaconf_include = ['link/out.toml']", "out of the root"],
  ["dynaconf_include = ['link/*.toml']", "out of the root"],
  ["default.a.template = 'texts.hi'", "s.toml:1: texts.js is a module"],
  ["default.a = { template = 'x', variables = ['texts:hi'] }", "s.toml:1: texts.js is a module"],
])("confine refuses %s", (line, words) => {
  const outer = folderWith({
    "out.toml": "default.a.template = 'x'",
    "in/s.toml": line,
    "in/texts.js": "export const hi = 'x';",
  });
  symlinkSync(outer, join(outer, "in/link"));
  const open = (confine) => new PromptManager("s.toml", { root: join(outer, "in"), confine }).a.render().text;
  expect(open(false)).toBe("x");
  expect(() => open(true)).toThrow(words);
});

test.each(['@json {"id": 12345678901234567890}', "@json [1e999]", "@int 12345678901234567890"])(
  "%s would lose digits, in a file or a variable",
  (value) => {
    const files = (more) => ({ "prompts/s.toml": `[default.a]\ntemplate = 'A'\n${more}` });
    expect(errorOf(() => project(files(`x = '${value}'`)).prompts.a.config)).toMatchObject({
      line: 3,
      message: expect.stringContaining("would lose digits"),
    });
    for (const text of [value, value.replace("@json ", "")]) {
      vi.stubEnv("PROMPTS_A__X", text);
      expect(() => project(files("")).prompts.a.config).toThrow("would lose digits");
    }
    vi.stubEnv("PROMPTS_A__X", '["12345678901234567890", 1e21]');
    expect(project(files("")).prompts.a.config.x).toEqual(["12345678901234567890", 1e21]);
  },
);
