import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import * as parts from "../../src/lean/parts.js";
import { errorOf, project } from "../support/project.js";
import { ALWAYS, options, tree } from "../support/random-tree.js";
import { build, bundled, dataOf, evaluate } from "./harness.js";

const LEAN = { lean: true };
const FILES = {
  "prompts/a.md": "Hi",
  "prompts.toml": "[production.a]\nmodel = 'big'\n[staging.a]\nseed = 1\n[eu.a]\nregion = 'eu'",
};

const SOUND = {
  "prompts/base.toml": `[default.mixin]
template = 'Mixin'
${["a", "shop.b", "shop.c"].map((name) => `[default.${name}]\nextends = 'mixin'\nvariants.v.seed = 2`).join("\n")}`,
};

function outcomeOf(action) {
  try {
    return action();
  } catch ({ name, file, line }) {
    return { name, file, line };
  }
}

/** All that a caller can learn of the prompts in one environment. */
function everythingIn(prompts) {
  return prompts.keys().flatMap((name) =>
    [undefined, "default", "v"].map((variant) => {
      const node = variant ? prompts.get(name).variant(variant) : prompts.get(name);
      const nodes = [node, node.assign("ada"), node.with({ maxTokens: 3, extra: { z: 1 } })];
      return nodes.map((one) => outcomeOf(() => [dataOf(one.render()), one.variables]));
    }),
  );
}

test("a random tree gives what its files do, in every environment and variant", () => {
  let built = 0;
  const agrees = (files, given) => {
    // One random file over sound ones, since a tree with any error gives no bundle.
    const random = Object.entries(files).filter(([path]) => !path.includes(".local."));
    const shared = [...Object.entries({ ...ALWAYS, ...SOUND }), ...random.slice(-2, -1)];
    const { prompts: onFiles, root } = project(Object.fromEntries(shared), given);
    const { text } = outcomeOf(() => build(root, given, LEAN));
    if (!text) return;
    built++;
    const lean = evaluate(text).createPrompts({ onWarning() {} });
    for (const env of ["development", "production", "eu", "production,eu"]) {
      const actual = outcomeOf(() => everythingIn(lean.forEnv(env)));
      const isUnbuilt = env.includes(",") && outcomeOf(() => onFiles.forEnv(env).validate())?.name;
      if (!isUnbuilt) expect(actual).toEqual(outcomeOf(() => everythingIn(onFiles.forEnv(env))));
    }
  };
  fc.assert(fc.property(tree, options, agrees), { seed: 13, numRuns: 150 });
  expect(built).toBeGreaterThan(30);
});

test.each([
  [(prompts) => prompts.inspect("a"), "promptconf inspect"],
  [(prompts) => prompts.debugTrace("a"), "promptconf inspect"],
  [(prompts) => prompts.register("b", class {}), "without --lean"],
  [(prompts) => prompts.forEnv("staging,production").a.render(), "--env staging,production"],
  [(_prompts, create) => create({ defaults: {} }), "belong to the build"],
  [(_prompts, create) => create({ limits: { depth: 0 } }), "limits.depth"],
  [(_prompts, create) => create({ secrets: { dir: "/run" } }), "secrets.dir"],
  [(_prompts, create) => create({ processEnv: { PROMPTS_A__MODEL: "x" } }).a.render(), "PROMPTS_A__MODEL"],
])("asking for what it lacks is a clear error: %s", (ask, words) => {
  const { prompts, createPrompts } = bundled(FILES, {}, LEAN);
  const error = errorOf(() => ask(prompts, createPrompts));
  expect([error.code, error.message]).toEqual(["ERR_PROMPT_CONFIG_VALUE", expect.stringContaining(words)]);
});

test("--env adds its layers, and envPrefix: false lets it run beside overrides", () => {
  const { createPrompts } = bundled(FILES, {}, { ...LEAN, env: "staging,production" });
  const prompts = createPrompts({ processEnv: { PROMPTS_A__MODEL: "x" }, envPrefix: false });
  expect(prompts.a.config).toEqual({ seed: 1, model: "big" });
});

test("a misspelt environment gets a warning", () => {
  const onWarning = vi.fn();
  bundled(FILES, {}, LEAN).createPrompts({ env: "prod", onWarning }).a.render();
  expect(onWarning.mock.calls).toEqual([
    [expect.objectContaining({ message: expect.stringContaining('"production"') })],
  ]);
});

test("validate() checks this process's secrets and rules", () => {
  const { createPrompts, runtime } = bundled(
    { "prompts/a.md": "---\nkey: '@jinja {{ secrets.KEY }}'\n---\nHi" },
    {},
    LEAN,
  );
  expect(errorOf(() => createPrompts().validate())).toMatchObject({
    code: "ERR_PROMPT_MISSING_SECRET",
    file: "prompts/a.md",
    line: 2,
  });
  const prompts = createPrompts({ secrets: { get: () => "sk-123456" } });
  prompts.validate();
  expect([prompts.a.config.key, prompts.a.render().toJSON().config.key]).toEqual(["sk-123456", "***"]);
  prompts.addValidator(new runtime.PromptValidator({ config: { model: { mustExist: true } } }));
  expect(() => prompts.validate()).toThrow("config.model must be set");
});

test.each([
  [{ "prompts/a.md": "Hi {{ user | default('you') }}{% block b %}{% endblock %}" }, []],
  [{ "prompts/a.md": "{% set all = secrets %}{{ all['K' ~ 'EY'] }}" }, ["secretSupport"]],
  [{ "prompts/a.md": "{% macro m() %}{{ secrets.KEY }}{% endmacro %}{{ m() }}" }, ["secretSupport"]],
  [{ "prompts.toml": "[production.a]\nx = { y = ['@jinja {{ current_env }}'] }" }, ["formulaSupport"]],
  [
    { "prompts.toml": "[default.a.variants.v]\nx = '@jinja {{ secrets.KEY }}'" },
    ["formulaSupport", "secretSupport"],
  ],
  [{ "prompts.toml": "[production.a]\nsplit = { v = 100 }\nvariants.v.seed = 1" }, ["splitSupport"]],
  [{ "prompts/a.md": "{% include 'b' ~ '' %}", "prompts/b.md": "B" }, ["linkSupport"]],
  [{ "prompts/a.md": "{% include 'none' ignore missing %}" }, ["linkSupport"]],
  [{ "prompts/a.md": "{% set all = prompts %}{{ all.b }}", "prompts/b.md": "B" }, ["linkSupport"]],
  [{ "prompts/b.md": "---\nextends: a\n---\n{{ super() }}!" }, ["linkSupport"]],
])("it imports only the support that it needs, and gives what its files do: %j", (files, support) => {
  const secrets = { get: () => "sk-123456" };
  const { text, createPrompts, onFiles } = bundled({ "prompts/a.md": "Hi", ...files }, { secrets }, LEAN);
  expect(/^support: (.*)$/m.exec(text)[1].match(/\w+Support/g) ?? []).toEqual(support);
  const logsOf = (prompts) => prompts.keys().map((name) => prompts.get(name).render().toJSON());
  for (const env of ["development", "production"]) {
    const [lean, full] = [createPrompts({ secrets }), onFiles].map((prompts) => prompts.forEnv(env));
    expect([logsOf(lean), everythingIn(lean)]).toEqual([logsOf(full), everythingIn(full)]);
  }
});

describe.each([1, 2])("a stored lean bundle of format %i", (format) => {
  const folder = new URL("../../fixtures/formats/lean-bundle/", import.meta.url);
  const read = (name) => readFileSync(new URL(name, folder), "utf8");
  const sample = read(`format-${format}.js`);
  // It was built from the files of the full sample, so the same answers hold.
  const { variables, renders, assignments } = JSON.parse(read("../bundle/expected.json"));
  const prompts = evaluate(sample).createPrompts({
    filters: { marked: (text, mark) => mark + text + mark },
  });

  test.each(renders)("renders $name, $variant, in $env", ({ name, env, variant, ...result }) => {
    const node = prompts.forEnv(env).get(name).variant(variant);
    const { text, messages, hash, config, fingerprint } = node.render(variables);
    expect({ text, messages, hash, config, fingerprint, needs: node.variables }).toEqual(result);
  });

  test("assigns users to the same variants", () => {
    const variantOf = (id) => [id, prompts.summary.assign(id).render(variables).variant ?? "default"];
    expect(Object.fromEntries(Object.keys(assignments).map(variantOf))).toEqual(assignments);
  });

  if (format > 1)
    test("reads and masks a secret", () => {
      const rendered = evaluate(sample)
        .createPrompts({ secrets: { get: () => "sk-123456" } })
        .keyed.render();
      expect([rendered.text, rendered.toJSON().text]).toEqual(["The key is sk-123456.", "The key is ***."]);
    });

  test("the samples use every part", () => {
    const samples = readdirSync(folder).filter((name) => name.endsWith(".js"));
    const used = samples.flatMap((name) => read(name).match(/(?<=\bruntime\.)\w+/g));
    expect([...new Set(used)].sort()).toEqual(["LoadError", ...Object.keys(parts)].sort());
  });

  test.each([
    [`format: ${format},`, `format: ${format + 1},`],
    ["runtime.Macro", "runtime.laterHelper"],
    ["runtime.installChat", "runtime.installLater"],
  ])("one from a later release is a clear error: %s", (now, later) => {
    expect(() => evaluate(sample.replace(now, later))).toThrow("Upgrade promptconf");
  });
});

test("a release that reads only format 1 refuses today's bundles", () => {
  const { text, runtime } = bundled(FILES, {}, LEAN);
  const error = errorOf(() => evaluate(text, { ...runtime, openLean: undefined }));
  expect([error.code, error.message]).toEqual([
    "ERR_PROMPT_LOAD",
    expect.stringContaining("Upgrade promptconf"),
  ]);
});
