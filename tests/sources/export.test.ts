import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { PromptManager } from "../../src/index.js";
import { project } from "../support/project.js";
import { ALWAYS, randomProjects } from "../support/random-tree.js";

const OUT = "out/all.toml";
const ENVS = ["development", "production", "eu", "production,eu", "eu,production"];
const read = (root, path) => readFileSync(join(root, path), "utf8");
const reload = (root, options) => new PromptManager(OUT, { root, onWarning: () => undefined, ...options });

/** All that a user can see of the prompts, in every environment and variant. */
function behaviour(prompts) {
  const outcome = (node) => {
    try {
      const { text, config, fingerprint, meta, variant, jsonSchema } = node.render();
      return { text, config, fingerprint, meta, variant, jsonSchema };
    } catch (error) {
      return error.name;
    }
  };
  return ENVS.map((env) => {
    const view = prompts.forEnv(env);
    const nodes = view.keys().map((name) => view.get(name));
    return nodes.map((node) => [node.name, ...[node, node.variant("v"), node.assign("u")].map(outcome)]);
  });
}

test("a random tree loads from its export with the same text, config and fingerprint in every environment", () => {
  const projects = randomProjects(false);
  let rendered = 0;
  fc.assert(
    fc.property(projects.tree, projects.options, (files, options) => {
      const { prompts, root } = project({ ...ALWAYS, ...files }, options);
      prompts.exportToToml(OUT);
      const expected = behaviour(prompts);
      expect(behaviour(reload(root))).toEqual(expected);
      rendered += expected.flat(2).filter((outcome) => outcome.text).length;
    }),
    { seed: 20261221, numRuns: 60 },
  );
  expect(rendered).toBeGreaterThan(500);
});

test.each([
  [
    "a data file that is changed in one of its spellings",
    {
      "prompts/a.md": "{{ shopInfo }} {{ shop_info }}",
      "prompts/shopInfo.yaml": "x: 0\ny: 0",
      "prompts.toml": "default.variables.shop_info.x = 1\nproduction.variables.shopInfo.y = 2",
    },
  ],
  [
    "config that looks like a prompt",
    { "prompts/a.md": "---\nmail: { template: t }\noverrides: { n: 1 }\n---\nx" },
  ],
  [
    "a text that looks like a path or a mark",
    { "prompts/a.md": "notes.md", "prompts/b.md": "@del", "prompts/c.md": "@jinja x" },
  ],
  [
    "a prompt that is a namespace too",
    {
      "prompts/a.md": "---\nn: 1\n---\nx",
      "prompts/a/b.md": "y",
      "prompts.toml": "default.a.defaults.m = 2",
    },
  ],
  [
    "a table of mixins",
    {
      "prompts/a.md": "---\nextends: mixins.exact\n---\nx",
      "prompts.toml": "default.mixins.exact = { n = 1, t.k = 2 }",
    },
  ],
  [
    "a named file with includes of its own",
    {
      "prompts/t/x.md": "{% include 'y' %}",
      "prompts/t/y.md": "y",
      "prompts.toml": "default.a.template = 't/x.md'",
    },
  ],
  [
    "a module's template and variables",
    {
      "prompts/a.toml": "template = 'm.ts:text'\nvariables = ['m.ts:data']",
      "prompts/m.ts": "export const text = '{{ n }}', data = { n: 1 };",
    },
  ],
  [
    "schemas from files",
    {
      "prompts/a.md": "---\nresponse_schema: { type: object, required: [old] }\n---\n{{ Answer }}",
      "prompts/a@production.md": "---\nresponse_schema: Answer\n---\n",
      "prompts/Answer.json": '{ "type": "object", "properties": { "n": { "type": "number" } } }',
    },
  ],
])("it keeps %s", (_what, files) => {
  const { prompts, root, warnings } = project(files);
  prompts.exportToToml(OUT);
  expect(prompts.a.render().text).not.toBe("");
  expect(behaviour(reload(root))).toEqual(behaviour(prompts));
  expect(warnings).toEqual([]);
});

test("it leaves out local, secret and environment values, and warns of what TOML cannot hold", () => {
  vi.stubEnv("PROMPTS_A__FROM_ENV", "1");
  const { prompts, root, warnings } = project(
    {
      "prompts/a.md": "---\nmodel: shared\nseed: null\n---\nx",
      "prompts/a.local.md": "local text",
      "prompts.local.toml": "default.a.model = 'local'",
      ".secrets.toml": "default.a.key = 'secret'",
    },
    { defaults: { seed: 1 }, variables: { now: () => 1 } },
  );
  prompts.exportToToml(OUT);
  vi.unstubAllEnvs();
  expect({ ...reload(root).a.render() }).toMatchObject({ text: "x", config: { model: "shared" } });
  expect(Object.keys(reload(root).a.config)).toEqual(["model"]);
  expect(warnings.map(({ message }) => message.split(",")[0])).toEqual([
    "TOML cannot hold default.a.seed",
    "TOML cannot hold default.variables.now",
  ]);
});

test("it overwrites only its own files, and removes its stale templates", () => {
  const { prompts, root, write } = project({
    "prompts/a.md": "one\ntwo",
    "mine.toml": "# mine",
    "taken.templates/x.md": "mine",
  });
  expect(() => prompts.exportToToml("mine.toml")).toThrow("not overwritten");
  expect(() => prompts.exportToToml("taken.toml")).toThrow("not overwritten");
  expect([read(root, "mine.toml"), existsSync(join(root, "taken.toml"))]).toEqual(["# mine", false]);

  prompts.exportToToml(OUT);
  write({ "prompts/a.md": "three\nfour", "out/all.templates/notes.md": "mine" });
  prompts.reload();
  prompts.exportToToml(OUT);
  const [marker, current, notes, ...others] = readdirSync(join(root, "out/all.templates")).sort();
  expect([marker, read(root, `out/all.templates/${current}`), notes, others]).toEqual([
    ".promptconf-export",
    "three\nfour\n",
    "notes.md",
    [],
  ]);
  expect(readdirSync(join(root, "out")).sort()).toEqual(["all.templates", "all.toml"]);

  write({ [`out/all.templates/${current}`]: "edited" });
  expect(() => prompts.exportToToml(OUT)).toThrow("not overwritten");
});

test("a broken prompt stops it before anything is written", () => {
  const { prompts, root } = project({ "prompts/a.md": "one\ntwo", "prompts/b@test.md": "---\nx: [\n---\n" });
  expect(() => prompts.exportToToml(OUT)).toThrow("b@test.md");
  expect(existsSync(join(root, "out"))).toBe(false);
});

test.each([true, "prompts/all.toml", "prompts.toml"])(
  "autoExport: %s writes after each load, and no scan reads it back",
  (autoExport) => {
    const { prompts, root, write } = project(
      { "prompts/a.md": "---\nold: 1\n---\none\ntwo" },
      { autoExport },
    );
    prompts.keys();
    write({ "prompts/a.md": "---\nnew: 1\n---\none\nthree" });
    prompts.reload();
    expect([prompts.keys(), prompts.a.config]).toEqual([["a"], { new: 1 }]);
    expect(read(root, autoExport === true ? "prompts.export.toml" : autoExport)).toContain("new = 1");
  },
);

test("a failing autoExport only warns", () => {
  const { prompts, warnings } = project(
    { "prompts/a.md": "x", "mine.toml": "" },
    { autoExport: "mine.toml" },
  );
  expect(prompts.a.render().text).toBe("x");
  expect(warnings).toMatchObject([{ code: "PROMPT_EXPORT" }]);
});

test("an export of a later format is refused", () => {
  const { prompts } = project(
    { "all.toml": "# promptconf export, format 2\n[default.a]\ntemplate = 'x'" },
    { settingsFiles: "all.toml" },
  );
  expect(() => prompts.keys()).toThrow("format 2");
});

test.each([
  ["is a namespace too", "shop", { "prompts/shop/b.md": "y" }, "shop.b"],
  ["lies below a prompt", "b/base", { "prompts/b.md": "y" }, "b"],
  ["has defaults", "base", { "prompts/b.md": "y", "prompts.toml": "default.base.defaults.m = 2" }, "b"],
])(
  "a parent with no template that %s gives its config to its children alone",
  (_what, parent, files, other) => {
    const { prompts, root } = project({
      ...files,
      "prompts/a.md": `---\nextends: ${parent}\n---\nx`,
      [`prompts/${parent}.md`]: "---\nn: 1\n---\n",
    });
    prompts.exportToToml(OUT);
    for (const manager of [prompts, reload(root)])
      expect([manager.a.config, manager.get(other).config]).toEqual([{ n: 1 }, {}]);
  },
);

function exportOfExtendedNamespace(settings, later = "") {
  const { prompts, root, warnings } = project({
    "prompts/a.md": "x",
    "prompts/shop/b.md": "y",
    "prompts/1.toml": `[default]\ndefaults.stop = ['ALL']\na.extends = 'shop'\n${settings}`,
    "prompts/2.toml": `[default]\n${later}`,
  });
  prompts.exportToToml(OUT);
  const stops = [prompts, reload(root)].map((one) => [one.a.config.stop, one.shop.b.config.stop].join(" "));
  return { stops, codes: warnings.map(({ code }) => code) };
}

test.each([
  ["shop.stop = ['@merge', 'A']", "", "ALL,A ALL,A"],
  ["shop.stop = ['A', '@merge']\nshop.defaults.stop = ['B', '@merge', 'C']", "", "A,ALL B,A,ALL,C"],
  ["shop.stop = ['@merge', 'A']", "shop.stop = ['@merge', 'A']", "ALL,A,A ALL,A,A"],
  ["shop.stop = ['@merge', 'A']", "shop.defaults.stop = ['B']", "ALL,A B"],
])('the "@merge" list of a namespace that is extended is added once: %j, %j', (settings, later, stop) => {
  expect(exportOfExtendedNamespace(settings, later)).toEqual({ stops: [stop, stop], codes: [] });
});

test("it warns where that list comes after the namespace's defaults, which one table cannot say", () => {
  const [defaults, own] = ["shop.defaults.stop = ['@merge', 'B']", "shop.stop = ['@merge', 'A']"];
  expect(exportOfExtendedNamespace(defaults, own).codes).toEqual(["PROMPT_EXPORT"]);
});
