import { readdirSync, readFileSync } from "node:fs";
import { Script } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { leanImports } from "../../src/tools/build/needed-parts.js";
import { type Case, optionsOf, run, templateOf } from "./harness.js";

const ENGINE = `
  export { renderTemplate } from "./template/render.js";
  export { install } from "./builtins/installed.js";
  export * from "./builtins/helpers.js";
  export * from "./builtins/groups.js";
  export * from "./builtins/basics.js";`;

async function bundle(contents: string, options = {}) {
  const stdin = { contents, resolveDir: "src/runtime" };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, format: "esm", ...options });
  return outputFiles[0].text;
}

const script = new Script(`(function (module) {${await bundle(ENGINE, { format: "cjs" })}\n})`);

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    // Only installed names can be suggested, so the remedy may differ.
    return { error: error.name, problem: error.message.split("\n")[0], missing: error.missing };
  }
}

/** Renders on a new engine that has only what `leanImports` names. */
function runLean({ template, variables = {}, files = {}, options }: Case) {
  const main = templateOf(template, { ...options, files });
  const others = Object.keys(files).map((name) =>
    outcomeOf(() => main.resolve("include", name).compiled.uses),
  );
  const { helpers, groups, installers } = leanImports([
    main.compiled.uses,
    ...others.filter(({ error }) => !error),
  ]);
  const module = { exports: {} };
  script.runInThisContext()(module);
  const engine = module.exports;
  engine.install(groups.map((name) => engine[name]));
  for (const name of installers) engine[name]();
  if (main.compiled.outline.links.length > 0 || others.length > 0) engine.installLinks();
  const rt = Object.fromEntries(helpers.map((name) => [name, engine[name]]));
  const made = new Map();
  const relink = (full) => {
    if (!full || made.has(full)) return made.get(full);
    const compiled = { ...full.compiled, program: new Function("rt", full.compiled.code)(rt) };
    made.set(full, { ...full, compiled, resolve: (kind, name) => relink(full.resolve(kind, name)) });
    return made.get(full);
  };
  return engine.renderTemplate(relink(main), variables, {
    ...optionsOf(options),
    readSecret: () => undefined,
  });
}

const fixtures = new URL("../../fixtures/", import.meta.url);
const CASES: Case[] = [
  ...readdirSync(fixtures)
    .filter((file) => /^jinja.*\.json$/.test(file))
    .flatMap((file) => JSON.parse(readFileSync(new URL(file, fixtures), "utf8"))),
  { template: "<|user|>\nHi" },
  { template: "Hi{% cache %}" },
  { template: "{% media 'https://example.com/a.png' %}" },
  { template: "{% if false %}\n<|user|>\n{% endif %}Hi" },
  { template: "{% messages list %}", variables: { list: [{ role: "user", content: "Hi" }] } },
  { template: "{% include 'a' %}", files: { a: "<|user|>\n{{ range(2) }}" } },
  { template: "{{ a }}{% if not on %}{{ b }}{% else %}{{ c }}{% endif %}", variables: { on: [] } },
  { template: "{{ a }}{{ on and b }}{{ range(c) }}", variables: { on: 1 } },
  { template: "{{ [1][name](1) }}", variables: { name: "count" } },
  { template: "{{ [[1]] | map(attribute='copy') | first is callable }}" },
];

test("a template renders the same with only what it needs", () => {
  for (const one of CASES) {
    const setup = { ...one.options, files: one.files };
    const full = outcomeOf(() => run(templateOf(one.template, setup), one.variables, setup));
    expect(
      outcomeOf(() => runLean(one)),
      one.template,
    ).toEqual(full);
  }
}, 60_000);

const importsOf = (text: string) => leanImports([templateOf(text).compiled.uses]);

test.each([
  ["Hello {{ user.name }}.", [], []],
  ["{% for x in xs %}{{ loop.index }}{% endfor %}", [], []],
  ["{% if x %}{{ range(2) }}{% endif %}", ["globalFunctions"], ["installConditions"]],
  ["{{ x.items() | upper }}", ["dictMethods", "textFilters"], []],
  ["<|user|>\nHi", [], ["installChat"]],
  ["{% messages list %}", [], ["installChat", "installHistory"]],
])("%j needs %j and %j", (text, groups, installers) => {
  expect(importsOf(text)).toMatchObject({ groups, installers });
});

test("a plain template takes little of the engine, also when that is shipped as one file", async () => {
  const contents = await bundle(ENGINE);
  const oneFile = {
    name: "one-file",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^engine$/ }, ({ path }) => ({ path, namespace: "engine" }));
      onLoad({ filter: /./, namespace: "engine" }, () => ({ contents }));
    },
  };
  const entry = `export { renderTemplate, ${importsOf("Hello {{ user }}.").helpers} } from "engine";`;
  expect((await bundle(entry, { minify: true, plugins: [oneFile] })).length).toBeLessThan(20_000);
});
