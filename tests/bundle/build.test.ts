import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { errorOf, folderWith } from "../support/project.js";
import * as harness from "./harness.js";

const { build, bundled, dataOf, evaluate, partsOf, KINDS } = harness;

describe.each(KINDS)("what stays out of %s", (_kind, kind) => {
  const build = (root, options) => harness.build(root, options, kind);
  const bundled = (files, options) => harness.bundled(files, options, kind);

  test("no secret, local or environment-variable value is in the output", () => {
    vi.stubEnv("PROMPTS_A__MODEL", "PLANTED-variable");
    vi.stubEnv("KEY", "PLANTED-allowed");
    const { text, types, leftOut, createPrompts } = bundled(
      {
        "prompts/a.md":
          "---\napi_key: '@jinja {{ secrets.KEY }}'\nvariables: [.secrets.more.yaml]\n---\n{{ secrets.KEY }}",
        "prompts/b.toml": "template = 'texts.ts:used' # PLANTED-comment",
        "prompts/a.local.md": "PLANTED-text",
        "prompts/mine.local.md": "PLANTED-prompt",
        "prompts/variables.local.yaml": "x: PLANTED-data",
        "prompts.local.toml": "default.a.model = 'PLANTED-local'",
        ".secrets.toml": "default.secrets.KEY = 'PLANTED-secret'\ndefault.a.token = 'PLANTED-config'",
        ".secrets.more.yaml": "default: { variables: { y: PLANTED-named } }",
        ".env": "PROMPTS_A__SEED=PLANTED-dotenv",
        "mounted/KEY": "PLANTED-mounted",
        "texts.ts": "export const used = 'Used.'; export const unused = 'PLANTED-export';",
      },
      { dotenv: true, secrets: { env: ["KEY"], dir: "mounted", get: () => "PLANTED-asked" } },
    );
    expect(text + types).not.toMatch(/PLANTED|mine/);
    expect(leftOut).toContain("the values of the local or secret file .secrets.more.yaml");
    const rendered = createPrompts({ processEnv: { KEY: "real-key" } }).a.render();
    expect([rendered.text, rendered.config]).toEqual(["real-key", { api_key: "real-key" }]);
    expect(JSON.stringify(rendered)).not.toContain("real-key");
  });

  test("a local template that shared settings name is refused", () => {
    const root = folderWith({ "prompts/a.toml": "template = 'x.local.md'", "x.local.md": "Mine" });
    expect(() => build(root)).toThrow("x.local.md: Shared settings name this local or secret file");
  });

  test.each([
    [{ "prompts/a.md": "x" }, { defaults: { headers: { auth: "Bearer sk-0123456789abcdef" } } }],
    [{ "prompts/a.md": "---\nvariables: v.ts\n---\nx", "v.ts": "export const k = process.env.MY_KEY" }, {}],
  ])("a value that code took from the environment is refused", (files, options) => {
    vi.stubEnv("MY_KEY", "sk-0123456789abcdef");
    const { message } = errorOf(() => build(folderWith(files), options));
    expect(message).toContain("the environment variable MY_KEY");
    expect(message).not.toContain("sk-0123");
  });

  test("a key that starts with a slash is refused too, but a folder's path is not", () => {
    const root = folderWith({ "prompts/a.md": "x" });
    vi.stubEnv("MY_KEY", "/9j4AAQSkZJRgABAQ/wD+2w");
    vi.stubEnv("MY_FOLDER", root);
    expect(() => build(root, { defaults: { auth: process.env.MY_KEY } })).toThrow("variable MY_KEY");
    expect(() => build(root, { defaults: { folder: root } })).not.toThrow();
  });
});

test.each(KINDS)("%s is the same in any folder, and holds no path of this machine", (_kind, kind) => {
  const files = {
    "shared/a.md": "---\nvariables: v.yaml\n---\n{{ x }}{{ y }}",
    "shared/v.yaml": "x: 1",
    "app/w.json": '{"y":2}',
  };
  const [one, other] = [files, Object.fromEntries(Object.entries(files).reverse())].map((written) => {
    const root = join(folderWith(written), "app");
    return build(root, { settingsFiles: [join(root, "../shared")], variables: join(root, "w.json") }, kind);
  });
  expect(one).toEqual(other);
  expect(evaluate(one.text).prompts.a.render().text).toBe("12");
});

test("every error of every environment and variant refuses the build, with its place", () => {
  const { message } = errorOf(() =>
    build(
      folderWith({
        "prompts/a.md": "---\nvariants: { v: { template: '{{ x | nope }}' } }\n---\nFine",
        "prompts/a@staging.md": "\n{% include 'gone' %}",
        "prompts/b.md": "---\nenvironments: { eu: { user: '@jinja {% if' } }\n---\nFine",
      }),
    ),
  );
  for (const words of ["3 errors", "prompts/a.md:2", "prompts/a@staging.md:2", "prompts/b.md:2", "--config"])
    expect(message).toContain(words);
});

test("files with no prompt are refused", () => {
  const root = folderWith({ "prompts/a.local.md": "Mine" });
  expect(() => build(root)).toThrow("the shared files hold no prompt");
});

test("text and data stay what they are, whatever JavaScript would make of them", () => {
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it must stay text
  const odd = "`${x}` \\ \\n ' \" */ </script> \u2028 \ud83d\ude00 $& export ";
  const { prompts, onFiles } = bundled(
    {
      'prompts/it\'s "odd".md': `${odd}{{ data }}{{ more }}{% if o["it's\\\\"] is defined %}{% endif %}`,
      "prompts/data.yaml": `${JSON.stringify(odd)}: [.inf, .nan, -0.0, 1e400, null, constructor]\n2: two\n1: one`,
    },
    { variables: { o: {}, more: { big: 2n ** 70n, set: new Set([1]), map: new Map([["k", new Date(0)]]) } } },
  );
  expect(dataOf(prompts.it_s_odd.render())).toEqual(dataOf(onFiles.it_s_odd.render()));
});

test.each([
  [{ globals: { db: new (class Database {})() } }, '"globals.db", which is an instance of a class'],
  [
    { variables: { clock: Object.defineProperty({}, "now", { get: Date.now, enumerable: true }) } },
    "is a getter",
  ],
])("a value that would change in a bundle is refused", (options, words) => {
  expect(() => build(folderWith({ "prompts/a.md": "x" }), options)).toThrow(words);
});

test.each(KINDS)("the options that decide a render are kept in %s", (_kind, kind) => {
  const options = {
    undefined: "empty",
    trimBlocks: true,
    lstripBlocks: true,
    filePrefix: "p_",
    structureMode: false,
    flattenVariables: true,
    defaults: { model: "m" },
    variables: { outer: { inner: "in" } },
    globals: { g: "G" },
    schemas: { Reply: z.object({ a: z.string() }) },
  };
  const files = {
    "prompts/x/p_a.md":
      "---\nresponse_schema: Reply\n---\n  {% if 1 %}\n{{ gone }}{{ inner }}{{ g }}{% include 'y/p_b.md' %}{% endif %}",
    "prompts/y/p_b.md": "B",
  };
  const { prompts, onFiles } = bundled(files, options, kind);
  expect(prompts.a.render().text).toBe("inGB");
  expect(dataOf(prompts.a.render())).toEqual(dataOf(onFiles.a.render()));
});

test.each(KINDS)("timeZone sets the day of today, in files and in %s", (_kind, kind) => {
  vi.useFakeTimers({ now: new Date("2025-12-31T23:30:00Z"), toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
  const daysIn = (timeZone) => {
    const { prompts, onFiles } = bundled({ "prompts/a.md": "{{ today }}" }, { timeZone }, kind);
    return [onFiles.a.render().text, prompts.a.render().text];
  };
  expect(daysIn(undefined)).toEqual(["2025-12-31", "2025-12-31"]);
  expect(daysIn("Asia/Tokyo")).toEqual(["2026-01-01", "2026-01-01"]);
  expect(errorOf(() => daysIn("Tokyo")).message).toContain("America/New_York");
});

test("package.json's env and --env yield to ENV_FOR_PROMPTS, and the env of code is left out", () => {
  const envOf = (files, options, request) => {
    const { text } = build(folderWith({ "prompts/a.md": "x", ...files }), options, request);
    const { createPrompts } = evaluate(text);
    return [{}, { ENV_FOR_PROMPTS: "staging" }].map((processEnv) => createPrompts({ processEnv }).currentEnv);
  };
  const inPackage = { "package.json": '{ "promptconf": { "env": "test" } }' };
  expect(envOf(inPackage, { settingsFiles: undefined })).toEqual(["test", "staging"]);
  expect(envOf({}, {}, { env: "production" })).toEqual(["production", "staging"]);
  expect(envOf({}, { env: "mine" })).toEqual(["development", "staging"]);
});

test.each([
  ["{{ a.b }} {% for x in [1] %}{{ x }}{% endfor %}", [], "1 1"],
  ["{{ s | upper }}", ["textFilters"], "AB"],
  ["{{ 'yes' if s.title }}", ["stringMethods"], "yes"],
  ["{{ s[name]() }}", ["stringMethods"], "AB"],
  [
    "{{ ([s] | map(attribute='upper') | first)() }}",
    ["byNameFilters", "listFilters", "stringMethods", "textFilters", "valueTests"],
    "AB",
  ],
  ["{{ ['<'] | map('e') }}", ["byNameFilters", "htmlFilters"], '["&lt;"]'],
])("%s imports only %j", (template, parts, output) => {
  const { text, prompts } = bundled({ "prompts/a.md": template });
  expect(partsOf(text)).toEqual(parts);
  expect(prompts.a.render({ a: { b: 1 }, s: "ab", name: "upper" }).text).toBe(output);
});

test("a filter or test that is named at run time can be any", () => {
  const render = (template) =>
    bundled({ "prompts/a.md": template }).prompts.a.render({ name: "urlencode" }).text;
  expect(render("{{ ['a b'] | map(name) }}")).toBe('["a%20b"]');
  expect(render("{{ name is filter }}")).toBe("true");
});

test("a misspelt environment to build for gets a warning", () => {
  const root = folderWith({ "prompts/a.md": "x", "prompts.toml": "production.a.seed = 1" });
  const warnings = [];
  for (const env of ["production", "prodution"])
    build(root, { onWarning: ({ message }) => warnings.push(message) }, { env });
  expect(warnings).toEqual([
    'No settings are written for the environment "prodution".\nDid you mean "production"?',
  ]);
});
