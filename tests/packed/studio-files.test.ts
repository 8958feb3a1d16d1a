import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repositoryIn } from "../support/repository.js";
import { openServer, until } from "../support/studio-session.js";

const file = "prompts/a.md";
const A = { name: "a", env: "development" };
const textOf = ({ data }) => data.output?.messages[0].content ?? data.problem.summary;

test("opening, saving and drafts need this run's token, and --read-only refuses them", async () => {
  const [one, other, readOnly] = await Promise.all(
    [[], [], ["--read-only"]].map((args) => openServer({ [file]: "Old" }, args)),
  );
  const { revision } = (await one.call("open", { file })).data;
  const drafts = { [file]: "New" };
  const asked = {
    open: { file },
    save: { file, text: "New", revision },
    preview: { ...A, drafts },
    problems: { drafts },
  };
  for (const [route, body] of Object.entries(asked)) {
    for (const token of ["", "wrong", other.token])
      expect((await one.call(route, body, token)).status).toBe(401);
    expect(await readOnly.call(route, body, "undefined")).toMatchObject({
      status: 403,
      body: expect.stringContaining("--read-only"),
    });
  }
  expect([one.read(file), readOnly.read(file), readOnly.token]).toEqual(["Old", "Old", undefined]);
  expect([textOf(await one.call("preview", A, "")), await readOnly.shown("a")]).toEqual(["Old", "Old"]);
  for (const path of ["/", "/api/catalog"]) expect((await one.send(path)).body).not.toContain(one.token);
});

test("a draft is previewed and checked with the application's hooks, and changes nothing else", async () => {
  const { call, shown, read, get } = await openServer(
    {
      [file]: "{% include '_b' %} {{ config.model }} {{ sign }}",
      "prompts/_b.md": "Old",
      "prompts.toml": '[default.defaults]\nmodel = "small"',
      "app.mjs": `import { PromptManager } from "promptconf";
        export const prompts = new PromptManager();
        prompts.addHook("beforeRender", (_node, given) => ({ ...given, sign: "Ada" }));`,
    },
    ["--config", "app.mjs"],
  );
  const drafts = { "prompts/_b.md": "New", "prompts.toml": '[default.defaults]\nmodel = "large"' };
  const preview = await call("preview", { ...A, drafts });
  expect([textOf(preview), preview.data.output.model]).toEqual(["New large Ada", "large"]);
  expect(preview.data.files).toEqual([file, "prompts/_b.md", "prompts.toml"]);
  expect((await call("problems", { drafts: { "prompts/_b.md": "\n{{ x | uper }}" } })).data).toMatchObject([
    { file: "prompts/_b.md", line: 2, column: 8, remedy: 'Did you mean "upper"?' },
  ]);
  expect([await shown("a"), read("prompts/_b.md"), await get("problems")]).toEqual([
    "Old small Ada",
    "Old",
    [],
  ]);
});

test("a draft can mend the settings that have kept the studio from ever loading", async () => {
  const { call } = await openServer({ [file]: "Text", "prompts.toml": "x = = 1" });
  const drafts = { "prompts.toml": "[default.a]\nx = 1" };
  expect((await call("problems", {})).data).toMatchObject([{ file: "prompts.toml", isEditable: true }]);
  expect((await call("problems", { drafts })).data).toEqual([]);
  expect(textOf(await call("preview", { ...A, drafts }))).toBe("Text");
});

test("a save keeps the encoding, line ends and mode, and never overwrites a newer file", async () => {
  const { call, root, save, shown } = await openServer({
    [file]: { text: "\uFEFFOne\r\nTwo\r\n", encoding: "utf16le" },
  });
  const path = join(root, file);
  chmodSync(path, 0o640);
  const opened = (await call("open", { file })).data;
  expect(opened.text).toBe("One\nTwo\n");
  const outcomes = await Promise.all([1, 2].map(() => call("save", { ...opened, text: "One\nÜber\n" })));
  expect(outcomes.flatMap(({ data }) => Object.keys(data)).sort()).toEqual(["conflict", "saved"]);
  expect(await shown("a")).toBe("One\nÜber");
  expect([readFileSync(path, "utf16le"), statSync(path).mode & 0o777]).toEqual([
    "\uFEFFOne\r\nÜber\r\n",
    0o640,
  ]);

  const { saved } = outcomes.find(({ data }) => data.saved).data;
  save({ [file]: "Theirs" });
  expect((await call("save", { ...saved, text: "Mine" })).data.conflict.text).toBe("Theirs");
  expect([readFileSync(path, "utf8"), readdirSync(join(root, "prompts"))]).toEqual(["Theirs", ["a.md"]]);
});

test("only prompt files can be opened or written, and none that holds a secret", async () => {
  const { call, root, read, shown } = await openServer({
    [file]: "Text",
    "prompts/pasted.md": "\nsk-planted-1",
    "prompts/.secrets.toml": '[default.secrets]\nKEY = "sk-planted-1"',
    "prompts/schemas.js": "export {};",
    "prompts.toml": '[default.named]\ntemplate = "texts/named.md"\n[default.code]\ntemplate = "./app.js"',
    "texts/named.md": "Named",
    "notes/other.md": "Other",
    "app.js": "// Code",
    "README.md": "Read me",
  });
  symlinkSync("../README.md", join(root, "prompts/out.md"));
  symlinkSync("../notes", join(root, "prompts/notes"));
  symlinkSync("a.md", join(root, "prompts/twin.md"));
  await until(() => shown("twin")).toBe("Text");
  for (const other of [
    ...["README.md", "app.js", "prompts/../README.md", join(root, "README.md"), "prompts/new.md"],
    ...["prompts/.secrets.toml", "prompts/schemas.js", "prompts/out.md", "prompts/notes/other.md"],
  ]) {
    expect((await call("open", { file: other })).status, other).toBe(403);
    expect((await call("save", { file: other, text: "New", revision: "" })).status, other).toBe(403);
  }
  for (const route of ["open", "save"]) {
    const { body } = await call(route, { file: "prompts/pasted.md", text: "", revision: "" });
    expect(body).toMatch(/^prompts\/pasted.md has a secret in line 2/);
  }
  for (const inside of ["prompts/twin.md", "texts/named.md"])
    await call("save", { ...(await call("open", { file: inside })).data, text: "New" });
  expect([read(file), read("texts/named.md")]).toEqual(["New", "New"]);
  expect(lstatSync(join(root, "prompts/twin.md")).isSymbolicLink()).toBe(true);
});

test("a refusal to open or save names the true place and cause", async () => {
  const { call, read } = await openServer({
    [file]: "Text",
    "prompts/pasted.md": "\n\nabc\ndef",
    "prompts/.secrets.toml": '[default.secrets]\nKEY = "abc\\ndef"',
  });
  expect((await call("open", { file: "prompts/pasted.md" })).body).toContain("has a secret in line 3");
  const opened = (await call("open", { file })).data;
  const { body } = await call("save", { ...opened, text: "Pasted from a binary file: \0" });
  expect([body, read(file)]).toEqual([expect.stringContaining("zero bytes"), "Text"]);
});

test("a commit is shown under today's local and secret files, and only if a local branch has it", async () => {
  const { call, get, root, save, shown } = await openServer({
    [file]: "First {{ config.model }} {{ secrets.KEY }}",
    "prompts.local.toml": '[default.a]\nmodel = "mine"',
    "prompts/.secrets.toml": '[default.secrets]\nKEY = "sk-planted-1"',
    ".gitignore": "*.local.toml\n.secrets.*",
  });
  const { git, commit } = repositoryIn(root);
  const at = async (ref, name = "a") => textOf(await call("preview", { ...A, name, ref }, ""));
  save({ [file]: "Second", "prompts/b.md": "New" });
  await until(() => shown("b")).toBe("New");
  expect([await at("HEAD"), await at("HEAD", "b")]).toEqual([
    "First mine ***",
    "This prompt is new since HEAD.",
  ]);
  expect((await call("preview", { ...A, ref: "HEAD" })).data.missingSecret).toBeUndefined();
  commit();
  const commits = await get("commits");
  expect([commits.length, await at("HEAD"), await at(commits[3].ref)]).toEqual([
    4,
    "Second",
    "First mine ***",
  ]);

  git("commit", "-q", "--allow-empty", "-m", "Fetched");
  git("update-ref", "refs/remotes/origin/other", "HEAD");
  git("reset", "-q", "HEAD~");
  for (const ref of ["origin/other", "nothing", "--all"])
    expect(await at(ref)).toContain("no commit on a local branch");
});

test("each SDK's request is the builder's, without a secret or an unknown setting", async () => {
  const { preview } = await openServer({
    [file]: `---
model: m
max_tokens: 5
team: ours
api_key: "@jinja {{ secrets.KEY }}"
response_schema: { type: object, properties: { ok: { type: boolean } }, required: [ok] }
tools: [{ name: find, parameters: { type: object, properties: { id: { type: string } } } }]
---
Key {{ secrets.KEY[:7] }}`,
    "prompts/bare.md": "No model",
    "prompts/.secrets.toml": '[default.secrets]\nKEY = "sk-planted-1"',
  });
  const request = async (sdk, name = "a") => (await preview(name, { sdk })).output.request;
  const messages = [{ role: "user", content: "Key ***" }];
  for (const [sdk, expected] of Object.entries({
    openai: { messages, response_format: { type: "json_schema" } },
    responses: { max_output_tokens: 5 },
    anthropic: { messages, max_tokens: 5 },
    gemini: { contents: [{ parts: [{ text: "Key ***" }] }] },
  })) {
    const { text, omitted } = await request(sdk);
    expect([JSON.parse(text), omitted]).toMatchObject([{ model: "m", ...expected }, ["api_key", "team"]]);
  }
  const run = new Function("jsonSchema", "Output", `return ${(await request("ai")).text}`);
  expect(run((schema) => ({ wrapped: schema }), { object: (given) => given })).toMatchObject({
    messages,
    tools: { find: { inputSchema: { wrapped: { type: "object" } } } },
    output: { schema: { wrapped: { required: ["ok"] } } },
  });
  expect((await request("openai", "bare")).problem.summary).toContain("model");
});
