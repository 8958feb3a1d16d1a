import { mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { diffCommit, diffEnvironments, loadToday } from "../../src/tools/review/diff.js";
import { Repository } from "../../src/tools/review/git.js";
import { CommitLoad } from "../../src/tools/review/load-commit.js";
import { OldTree } from "../../src/tools/review/old-tree.js";
import { folderWith, writeFiles } from "../support/project.js";
import { repositoryIn } from "../support/repository.js";

const applicationOf = (options) => ({ options, registered: [], validators: [] });

function between(files, options = {}) {
  const load = loadToday(applicationOf({ root: folderWith(files), ...options }), false);
  return diffEnvironments(load, "development", "production");
}

function sinceHead(options) {
  const application = applicationOf(options);
  const today = loadToday(application, true);
  const repository = new Repository(today.root);
  const tree = new OldTree(repository, repository.commitOf("HEAD"));
  try {
    return diffCommit(new CommitLoad(application, tree, today));
  } finally {
    tree.remove();
  }
}

function afterEdit(files, edits, options = {}) {
  const root = folderWith(files);
  repositoryIn(root);
  for (const [path, text] of Object.entries(edits)) {
    if (text === null) rmSync(join(root, path), { recursive: true });
    else writeFiles(root, { [path]: text });
  }
  return sinceHead({ root, ...options });
}

function brief({ prompts }) {
  return prompts.map(({ status, name, variant, changes }) => {
    const told = changes.map(({ kind, key, parent }) => `${kind} ${key}${parent ? ` of ${parent}` : ""}`);
    return `${status} ${name}${variant ? `/${variant}` : ""}: ${told.join(", ")}`;
  });
}

describe("between environments", () => {
  test("gives each value on both sides, and the file that sets it", () => {
    const { prompts } = between({
      "prompts/a.md": "---\nmaxTokens: 1\nextra: { keep: 1, drop: 2 }\n---\nOld",
      "prompts/a@production.md": "New",
      "prompts/same.md": "Same",
      "prompts.toml": "[production.a]\nmax_tokens = 2\nextra = { drop = '@del', add = [3] }",
    });
    expect(prompts).toEqual([
      {
        name: "a",
        status: "changed",
        environments: ["development", "production"],
        changes: [
          { kind: "template", key: "template", before: "Old", after: "New", file: "prompts/a@production.md" },
          { kind: "config", key: "extra.drop", before: 2, file: "prompts/a.md" },
          { kind: "config", key: "extra.add", after: [3], file: "prompts.toml" },
          { kind: "config", key: "maxTokens", before: 1, after: 2, file: "prompts.toml" },
        ],
      },
    ]);
  });

  test("shows what a selected variant or a split changes", () => {
    const variants = "---\nvariants: { v: { model: m } }\n---\nText";
    const settings = "[production.a]\nvariant = 'v'\n[production.b]\nsplit = { default = 1, v = 1 }";
    expect(
      brief(between({ "prompts/a.md": variants, "prompts/b.md": variants, "prompts.toml": settings })),
    ).toEqual(["changed a: config model, setting variant", "changed b: setting split"]);
  });

  test("tells that a secret differs, and never what it is", () => {
    const report = between({
      "prompts/a.md": "---\nauth: '@jinja Bearer {{ secrets.K }}'\n---\n{{ pin }} {{ db.on }}",
      "prompts/a@production.md": "{{ pin }} {{ db.on }} pasted hunter22",
      ".secrets.toml": `[development]
        secrets.K = 'hunter11'
        a.key = 'k1'
        variables = { pin = 17, db = { on = true } }
        [production]
        secrets.K = 'hunter22'
        a.key = 'k2'
        variables = { pin = 42, db = { on = false } }`,
    });
    expect(report.prompts[0].changes.map(({ key, before, after }) => [key, before, after])).toEqual([
      ["template", "{{ pin }} {{ db.on }}", "{{ pin }} {{ db.on }} pasted ***"],
      ["auth", "@jinja Bearer {{ secrets.K }}", "@jinja Bearer {{ secrets.K }}"],
      ["key", "***", "***"],
      ["db.on", "***", "***"],
      ["pin", "***", "***"],
    ]);
  });

  test("needs no secret and no filter", () => {
    const files = {
      "prompts/a.md": "{{ x | mine }}",
      "prompts.toml": "[production.a]\nauth = '@jinja {{ secrets.K }}'",
    };
    expect(between(files)).toMatchObject({
      broken: [],
      prompts: [{ changes: [{ after: "@jinja {{ secrets.K }}" }] }],
    });
  });
});

describe("since a commit", () => {
  const FILES = {
    "prompts/_inner.md": "Inner",
    "prompts/_outer.md": '{% include "_inner" %}',
    "prompts/_macros.md": "{% macro sign() %}{{ motto }}{% endmacro %}",
    "prompts/base.md": "---\nmodel: m\n---\nBase",
    "prompts/child.md": "---\nextends: base\n---\n",
    "prompts/wrapper.md": "---\nextends: base\nmodel: own\n---\n{{ super() }}",
    "prompts/includer.md": "{{ prompts._outer }}",
    "prompts/importer.md": '{% import "_macros" as m %}{{ m.sign() }}',
    "prompts/named.md": "The company is {{ company['name'] }}{# {{ company }} #}",
    "prompts/whole.md": "{% for key, value in company.items() %}{{ key }}{% endfor %}",
    "prompts/typed.md": "---\nresponse_schema: Answer\n---\nT",
    "prompts/printer.md": "{{ Answer }}",
    "prompts/company.yaml": "name: Acme\nphone: 1",
    "prompts/Answer.schema.json": '{ "type": "string" }',
    "prompts.toml": "[default.variables]\nmotto = 'Go'",
  };

  test.each([
    ["nothing that counts", { "prompts/base.md": "---\r\n# Why\r\nmodel: 'm'\r\n---\r\nBase\r\n" }, []],
    [
      "local and secret files",
      { "prompts/base.local.md": "Mine", ".secrets.toml": "[default]\nkey = 'k'", "prompts.local.toml": "[" },
      [],
    ],
    [
      "an include",
      { "prompts/_inner.md": "New" },
      [
        "changed _inner: template template",
        "changed _outer: include _inner",
        "changed includer: include _inner",
      ],
    ],
    [
      "a parent's text",
      { "prompts/base.md": "---\nmodel: m\n---\nNew" },
      [
        "changed base: template template",
        "changed child: template template of base",
        "changed wrapper: parent base",
      ],
    ],
    [
      "a parent's config",
      { "prompts/base.md": "---\nmodel: n\n---\nBase" },
      ["changed base: config model", "changed child: config model of base"],
    ],
    [
      "a schema",
      { "prompts/Answer.schema.json": '{ "type": "number" }' },
      ["changed printer: schema Answer", "changed typed: schema response_schema"],
    ],
    [
      "a key that all read",
      { "prompts/company.yaml": "name: Apex\nphone: 1" },
      ["changed named: variable company.name", "changed whole: variable company.name"],
    ],
    [
      "a key that one reads",
      { "prompts/company.yaml": "name: Acme\nphone: 2" },
      ["changed whole: variable company.phone"],
    ],
    [
      "the order of keys",
      { "prompts/company.yaml": "phone: 1\nname: Acme" },
      ["changed whole: variable company"],
    ],
    [
      "a removed data file",
      { "prompts/company.yaml": null },
      ["changed named: variable company", "changed whole: variable company"],
    ],
    [
      "a variable that a macro reads",
      { "prompts.toml": "[default.variables]\nmotto = 'Stop'" },
      ["changed _macros: variable motto", "changed importer: variable motto"],
    ],
    [
      "what a template reads",
      { "prompts/whole.md": "{{ company.name }} {{ motto }}" },
      ["changed whole: template template"],
    ],
    [
      "a new name",
      { "prompts/named.md": null, "prompts/sub/new.md": "N" },
      ["removed named: template template", "added sub.new: template template"],
    ],
  ])("%s", (_what, edits, expected) => {
    expect(brief(afterEdit(FILES, edits))).toEqual(expected);
  });

  test("names the environments that a change is in, also one that is gone", () => {
    const { prompts, environments } = afterEdit(
      {
        "prompts/a.md": "---\nmodel: m\n---\nA",
        "prompts.toml": "[staging.a]\nmodel = 's'\n[production.a]\nmodel = 'p'",
      },
      { "prompts/a.md": "---\nmodel: n\n---\nA", "prompts.toml": "[production.a]\nmodel = 'p'" },
    );
    expect(environments).toEqual(["development", "production", "staging"]);
    expect(prompts).toMatchObject([
      { environments: ["development"], changes: [{ before: "m", after: "n" }] },
      { environments: ["staging"], changes: [{ before: "s", after: "n" }] },
    ]);
  });

  test("gives a variant only what the prompt itself does not show", () => {
    const report = afterEdit(
      { "prompts/a.md": "---\nvariants: { same: { x: 1 }, edited: { x: 1 }, gone: { x: 1 } }\n---\nOld" },
      { "prompts/a.md": "---\nvariants: { same: { x: 1 }, edited: { x: 2 }, new: { y: 1 } }\n---\nNew" },
    );
    expect(brief(report)).toEqual([
      "changed a: template template",
      "changed a/edited: config x",
      "removed a/gone: ",
      "added a/new: config y",
    ]);
  });

  test("goes on past broken prompts, and past settings that were broken", () => {
    const report = afterEdit(
      {
        "prompts/mended.md": "{{ a b }}",
        "prompts/broke.md": "Fine",
        "prompts/still.md": "{% if %}",
        "prompts.toml": "[",
      },
      { "prompts/mended.md": "{{ a }}", "prompts/broke.md": "---\nx: [\n---\n", "prompts.toml": "" },
    );
    expect(report).toMatchObject({
      prompts: [
        { name: "broke", errorAfter: expect.stringContaining("not valid YAML") },
        {
          name: "mended",
          errorBefore: expect.stringMatching(/^prompts.mended.md:1/),
          changes: [{ after: "{{ a }}" }],
        },
      ],
      broken: ["broke", "still"],
      warnings: [expect.stringContaining("prompts.toml:1")],
    });
  });

  test("refuses settings that are broken now", () => {
    expect(() => afterEdit(FILES, { "prompts.toml": "[", "prompts/company.yaml": "default: [" })).toThrow(
      /prompts.toml:1.*company.yaml:1/s,
    );
  });

  test("masks today's secrets in old text", () => {
    const report = afterEdit(
      { "prompts/a.md": "Key hunter22" },
      { "prompts/a.md": "Key {{ secrets.K }}", ".secrets.toml": "default.secrets.K = 'hunter22'" },
    );
    expect(report.prompts[0].changes[0].before).toBe("Key ***");
  });

  test("takes all as added when the commit has no prompts", () => {
    expect(afterEdit({}, { "prompts/a.md": "A" })).toMatchObject({
      prompts: [{ status: "added" }],
      warnings: [],
    });
  });

  test("follows the commit's own package.json", () => {
    const report = afterEdit(
      { "package.json": '{ "promptconf": "old" }', "old/a.md": "A", "old/b.md": "B" },
      { "package.json": '{ "promptconf": "new" }', old: null, "new/a.md": "A", "new/b.md": "New" },
    );
    expect(brief(report)).toEqual(["changed b: template template"]);
  });

  test("runs the commit's modules with the commit's imports, and today's packages", () => {
    const report = afterEdit(
      {
        ".gitignore": "node_modules",
        "node_modules/dep/index.js": "exports.type = 'object';",
        "prompts/a.md": "---\nresponse_schema: Answer\n---\nA",
        "prompts/schemas.ts":
          'import { type } from "dep"; import { properties } from "../src/shape.js"; export const Answer = { type, properties };',
        "src/shape.ts": 'export * from "./deep";',
        "src/deep/index.ts": "export const properties: object = { old: {} };",
      },
      { "src/deep/index.ts": "export const properties: object = { new: {} };" },
    );
    expect(report.prompts).toMatchObject([
      {
        changes: [
          { before: { type: "object", properties: { old: {} } }, after: { properties: { new: {} } } },
        ],
      },
    ]);
  });

  test.each([
    ["a path from the root", (top) => ({ root: join(top, "app"), settingsFiles: "../texts é/" })],
    ["a glob", (top) => ({ root: top, settingsFiles: "texts é/**/*.md" })],
    ["an absolute path", (top) => ({ root: join(top, "app"), settingsFiles: join(top, "texts é") })],
    ["a URL", (top) => ({ root: pathToFileURL(top), settingsFiles: pathToFileURL(join(top, "texts é")) })],
    ["a link in the repository", (top) => ({ root: join(top, "app") })],
    ["a link to the repository", (top) => ({ root: join(top, "../alias/app") })],
    [".env", (top) => ({ root: top, dotenv: true })],
  ])("finds the old files through %s", (_how, optionsOf) => {
    const file = 'texts é/sub/a "b".md';
    const top = join(folderWith(), "top");
    writeFiles(top, { [file]: "Old", "app/keep": "" });
    symlinkSync("../texts é", join(top, "app/prompts"));
    symlinkSync("loop", join(top, "texts é/loop"));
    symlinkSync(top, join(top, "../alias"));
    repositoryIn(top);
    writeFiles(top, { [file]: "New", ".env": "SETTINGS_FILES_FOR_PROMPTS='texts é'" });
    expect(sinceHead(optionsOf(top))).toMatchObject({
      prompts: [{ name: "sub.a_b", changes: [{ before: "Old", after: "New" }] }],
      warnings: [],
    });
  });

  test("reads a template and variables that settings name outside the folder", () => {
    const report = afterEdit(
      {
        "prompts.toml": "[default.a]\ntemplate = 'far/a.txt'\nvariables = ['far/v.yaml']",
        "far/a.txt": "Old",
        "far/v.yaml": "x: 1",
      },
      { "far/a.txt": "New", "far/v.yaml": "x: 2" },
    );
    expect(brief(report)).toEqual(["changed a: template template, variable x"]);
  });

  test("reads a submodule at the commit that was recorded", () => {
    const [inner, root] = [folderWith({ "a.md": "Old" }), folderWith()];
    repositoryIn(inner);
    const { git, commit } = repositoryIn(root);
    git("submodule", "add", inner, "prompts/shared");
    commit();
    writeFiles(root, { "prompts/shared/a.md": "New" });
    expect(brief(sinceHead({ root }))).toEqual(["changed shared.a: template template"]);
  });

  test("says that files outside the repository have no history, and leaves nothing behind", () => {
    const folder = folderWith({ "outside/a.md": "A", "top/prompts/b.md": "B" });
    repositoryIn(join(folder, "top"));
    mkdirSync(join(folder, "tmp"));
    vi.stubEnv("TMPDIR", join(folder, "tmp"));
    expect(sinceHead({ root: join(folder, "top"), settingsFiles: ["prompts", "../outside"] })).toMatchObject({
      prompts: [],
      warnings: [expect.stringContaining(join(folder, "outside/a.md"))],
    });
    expect([readdirSync(join(folder, "tmp")), readdirSync(join(folder, "outside"))]).toEqual([[], ["a.md"]]);
  });
});
