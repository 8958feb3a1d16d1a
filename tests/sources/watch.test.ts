import { mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { project } from "../support/project.js";
import { eventually } from "../support/source-contract.js";

/** The watcher's slow poll is held still, so that only file events can pass these tests. */
async function watching(files, options = {}, prepare = () => undefined) {
  vi.useFakeTimers({ toFake: ["setInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const made = project(files, { watch: true, ...options });
  const { prompts, root } = made;
  const path = (name) => join(root, name);
  prepare(path);
  const [changes, errors, served] = [[], [], []];
  prompts.on("change", (names) => changes.push(names));
  prompts.on("error", (error) => errors.push(error));
  prompts.addHook("afterLoad", () => void served.push(prompts.a.render().text));
  onTestFinished(() => prompts.close());
  await prompts.ready();
  const until = (text) => eventually(() => expect(prompts.a.render().text).toBe(text));
  return { ...made, path, changes, errors, served, until };
}

test.each([
  ["an include", "prompts/parts/b.md", "2", "2 1 1 1"],
  ["a template path outside the folder", "texts/c.md", "2", "1 2 1 1"],
  ["a data file", "prompts/data.json", '{ "n": 2 }', "1 1 2 1"],
  ["a new local file", "prompts.local.toml", "default.a.n = 2", "1 1 1 2"],
  ["a new file for the environment", "prompts/a@development.md", "new", "new"],
  ["a .env file", ".env", "PROMPTS_A__N=2", "1 1 1 2"],
])("it follows %s", async (_what, name, content, text) => {
  const files = {
    "prompts/a.md": "---\nn: 1\n---\n{% include 'parts/b' %} {{ prompts.c }} {{ data.n }} {{ config.n }}",
    "prompts/parts/b.md": "1",
    "prompts/data.json": '{ "n": 1 }',
    "prompts.toml": "default.c.template = 'texts/c.md'",
    "texts/c.md": "1",
  };
  const { write, until, errors } = await watching(files, { dotenv: true });
  write({ [name]: content });
  await until(text);
  expect(errors).toEqual([]);
});

test("change names the prompts whose fingerprint changed, and new and deleted ones", async () => {
  const { write, path, changes, prompts } = await watching({
    "prompts/a.md": "{% include '_b' %}",
    "prompts/_b.md": "1",
    "prompts/same.md": "x",
    "prompts/gone.md": "x",
  });
  write({ "prompts/_b.md": "2", "prompts/same.md": "x\n", "prompts/deep/er/new.md": "1" });
  rmSync(path("prompts/gone.md"));
  await eventually(() => expect(changes).toEqual([["_b", "a", "deep.er.new", "gone"]]));
  write({ "prompts/deep/er/new.md": "2" });
  await eventually(() => expect(prompts.deep.er.new.render().text).toBe("2"));
});

test("lock files and ignored files hold no reload back", async () => {
  const { write, until, errors, changes } = await watching({ "prompts/a.md": "0" }, { ignore: ["drafts/"] });
  write({ "prompts/~$a.md": "", "prompts/drafts/b.md": "{{", "prompts/a.md": "1" });
  await until("1");
  expect([errors, changes]).toEqual([[], [["a"]]]);
});

test("an editor's atomic saves, again and again", async () => {
  const { write, path, until, errors } = await watching({ "prompts/a.md": "0" });
  for (const text of ["1", "2", "3"]) {
    write({ "prompts/.a.md.swp": text });
    renameSync(path("prompts/a.md"), path("prompts/a.md~"));
    renameSync(path("prompts/.a.md.swp"), path("prompts/a.md"));
    rmSync(path("prompts/a.md~"));
    await until(text);
  }
  expect(errors).toEqual([]);
});

test.each([
  ["empty", "", "being written"],
  ["cut off in its front matter", "---\nmodel: m\n", "not closed"],
  ["cut off in its first key", "---\nmod", "a.md:2: This file stops inside its front matter"],
  ["cut off after a comment", "+++\n# note\n[vari", "stops inside"],
  ["cut off in its fence", "--", "stops inside"],
  [
    "in conflict",
    "Hi\n<<<<<<< HEAD\nA\n=======\nB\n>>>>>>> main",
    "a.md:2: This is a marker of a merge conflict",
  ],
  ["cut off after its front matter", "---\nmodel: m\n---\n", "no template"],
  ["cut off in a tag", "Hello {% if", "a.md:1"],
])("a file that is %s is not served", async (_what, content, words) => {
  const { write, until, errors, served } = await watching({ "prompts/a.md": "old" });
  write({ "prompts/a.md": content });
  await eventually(() => expect(errors).toMatchObject([{ message: expect.stringContaining(words) }]));
  write({ "prompts/a.md": "new" });
  await until("new");
  expect(served).toEqual(["old", "new"]);
});

test("a branch switch is served whole", async () => {
  const parts = Array.from({ length: 30 }, (_, n) => `p${n}`);
  const { write, until, served } = await watching({
    "prompts/a.md": parts.map((part) => `{{ prompts.${part} }}`).join(""),
    ...Object.fromEntries(parts.map((part) => [`prompts/${part}.md`, "o"])),
  });
  for (const part of parts) {
    write({ [`prompts/${part}.md`]: "n" });
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  await until("n".repeat(30));
  expect(served).toEqual(["o".repeat(30), "n".repeat(30)]);
});

test("a source's change waits for the files to be still, even if they end as they were", async () => {
  let [n, changed] = [0, undefined];
  const source = {
    name: "memory",
    load: () => ({ documents: [{ source: "row", data: { default: { a: { n } } } }] }),
    watch: (listener) => {
      changed = listener;
    },
  };
  const push = () => {
    n++;
    changed();
    return new Promise(setImmediate);
  };
  const files = { "prompts/a.md": "old {{ prompts.b }} {{ config.n }}", "prompts/b.md": "old" };
  const { write, path, until, served } = await watching(files, { sources: [source] });
  write({ "prompts/b.md": "new" });
  await push();
  write({ "prompts/a.md": "new {{ prompts.b }} {{ config.n }}" });
  await until("new new 1");
  write({ "prompts/b.md~": "" });
  await push();
  rmSync(path("prompts/b.md~"));
  await until("new new 2");
  expect(served).toEqual(["old old 0", "new new 1", "new new 2"]);
});

test.each([[["prompts/"]], [undefined], [["prompts/*.md"]]])(
  "the folder is deleted and made again: %j",
  async (settingsFiles) => {
    const { write, path, until, errors, served } = await watching(
      { "prompts/a.md": "0", "prompts.toml": "b.template = 'b'" },
      { settingsFiles },
    );
    rmSync(path("prompts"), { recursive: true });
    await eventually(() => expect(errors).toHaveLength(1));
    mkdirSync(path("prompts"));
    await eventually(() => expect(errors).toHaveLength(2));
    write({ "prompts/a.md": "1" });
    await until("1");
    rmSync(path("prompts"), { recursive: true });
    write({ "prompts/a.md": "2" });
    await until("2");
    write({ "prompts/a.md": "3" });
    await until("3");
    expect(served).toEqual(["0", "1", "2", "3"]);
  },
);

test("a Kubernetes ConfigMap's link swap", async () => {
  const version = (n) => ({
    [`prompts/..v${n}/a.md`]: `${n}{{ prompts.b }}`,
    [`prompts/..v${n}/b.md`]: `${n}`,
  });
  const { write, path, until, served, prompts } = await watching(version(1), {}, (at) => {
    symlinkSync("..v1", at("prompts/..data"));
    for (const name of ["a.md", "b.md"]) symlinkSync(`..data/${name}`, at(`prompts/${name}`));
  });
  for (const n of [2, 3]) {
    write(version(n));
    symlinkSync(`..v${n}`, path("prompts/..data_tmp"));
    renameSync(path("prompts/..data_tmp"), path("prompts/..data"));
    rmSync(path(`prompts/..v${n - 1}`), { recursive: true });
    await until(`${n}${n}`);
  }
  expect([served, prompts.keys()]).toEqual([
    ["11", "22", "33"],
    ["a", "b"],
  ]);
});

test("a first access starts the watcher too, outside its scope", async () => {
  const { prompts, write } = project({ "prompts/a.md": "old", "prompts/b.md": "old" }, { watch: true });
  onTestFinished(() => prompts.close());
  const heard = [];
  prompts.on("change", () => heard.push(prompts.currentEnv));
  prompts.usingEnv("production", () => prompts.a.render());
  write({ "prompts/b.md": "new" });
  expect(prompts.b.render().text).toBe("old");
  await eventually(() => expect(heard).toEqual(["development"]));
});

test.each([
  "---\nA rule, and then text.",
  "Resolve this conflict:\n```\n<<<<<<< HEAD\nA\n=======\nB\n>>>>>>> main\n```",
  "{# promptconf-silence PROMPT_CONFLICT_MARKER #}<<<<<<< HEAD",
])("%j is a finished edit", async (text) => {
  const { write, until, errors } = await watching({ "prompts/a.md": "old" });
  write({ "prompts/a.md": text });
  await until(text.replace(/{#.*#}/, ""));
  expect(errors).toEqual([]);
});

const STORED = {
  "prompts/a.md": "A",
  "prompts/b.md": "{% include '_c' %} {{ tone }} {{ config.model }}",
  "prompts/_c.md": "{{ company.address.city }}",
  "prompts/company.yaml": "address: { city: Oslo }",
  "prompts.toml": "[default.b]\nmodel = 'm'\nvariables.tone = 'warm'",
};

test.each([
  ["company", { "prompts/company.yaml": null }],
  ["company.address.city", { "prompts/company.yaml": "address:" }],
  ["tone", { "prompts.toml": "default.b.model = 'm'" }],
  ["config.model", { "prompts.toml": "default.b.variables.tone = 'warm'" }],
])("an edit that takes away %s is served only by reload()", async (lost, edit) => {
  const { write, path, errors, prompts } = await watching(STORED);
  for (const [name, text] of Object.entries(edit))
    text === null ? rmSync(path(name)) : write({ [name]: text });
  await eventually(() => expect(errors[0]?.message).toContain(`prints "${lost}", which is no longer stored`));
  expect(prompts.b.render().text).toBe("Oslo warm m");
  expect(await prompts.reload()).toBe(true);
});

test("a value may go with its last use, and a template may start to need a variable", async () => {
  const { write, path, errors, prompts } = await watching(STORED);
  rmSync(path("prompts/company.yaml"));
  write({ "prompts/_c.md": "{{ city }}" });
  await eventually(() => expect(prompts.b.render({ city: "Rome" }).text).toBe("Rome warm m"));
  expect(errors).toEqual([]);
});

test("a source may take a value away, but brings no such edit in with it", async () => {
  let [variables, changed] = [{ n: 1, x: 1 }, undefined];
  const source = {
    name: "memory",
    load: () => ({ documents: [{ source: "row", data: { default: { variables } } }] }),
    watch: (listener) => {
      changed = listener;
    },
  };
  const files = { ...STORED, "prompts/a.md": "{{ n }}", "prompts/x.md": "{{ x }}" };
  const { path, errors, prompts, until } = await watching(files, { sources: [source] });
  variables = { n: 2 };
  changed();
  await until("2");
  rmSync(path("prompts/company.yaml"));
  await eventually(() => expect(errors).toHaveLength(1));
  variables = { n: 3 };
  changed();
  await eventually(() => expect(errors).toHaveLength(2));
  expect(prompts.b.render().text).toBe("Oslo warm m");
});

test.each([
  ["lib/word.ts", (n) => `export const word: number = ${n};`],
  ["lib/word.mjs", (n) => `export const word = ${n};`],
  ["lib/word.cjs", (n) => `exports.word = ${n};`],
  ["lib/word.json", (n) => `{ "word": ${n} }`],
])("it follows %s, which a named module imports through another", async (name, textOf) => {
  const isCommon = /cjs|json/.test(name);
  const between = isCommon ? "between.cjs" : "between.ts";
  const { write, until, errors } = await watching({
    "prompts/a.md": "---\nvariables: [values.ts]\n---\n{{ word }} {{ runs }}",
    "values.ts": `export { word } from "./${between}"; import { state } from "./state"; export const runs = ++state.runs;`,
    [between]: isCommon ? `exports.word = require("./${name}").word;` : `export * from "./${name}";`,
    "state.ts": "export const state = { runs: 0 };",
    [name]: textOf(1),
  });
  write({ [name]: textOf(2) });
  // The module that was not edited keeps its state.
  await until("2 2");
  write({ [name]: "{{" });
  await eventually(() => expect(errors).toHaveLength(1));
  write({ [name]: textOf(3) });
  await until("3 3");
});
