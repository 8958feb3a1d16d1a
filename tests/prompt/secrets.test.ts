import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { PromptValidator } from "../../src/index.js";
import { errorOf, project } from "../support/project.js";

const everything = (value) =>
  inspect(value, { depth: null, showHidden: true, maxStringLength: null }) + JSON.stringify(value);
const json = JSON.stringify;
const viaFormula = { "prompts.toml": "[default.a]\nkey = '@jinja Bearer {{ secrets.K }}'" };

/** Each place that a secret can come from. `read` is how a template gets at it. */
const PLACES = {
  "config in a secrets file": (secret) => ({
    read: "config.key",
    files: { ".secrets.json": json({ default: { a: { key: secret } } }) },
  }),
  "a nested list, under a public one": (secret) => ({
    read: "config.key.list[0]",
    files: {
      ".secrets.yaml": json({ default: { a: { key: { list: [secret] } } } }),
      "prompts.toml": "[development.a]\nkey.list = ['@merge', 'x']",
    },
  }),
  "a variable in a secrets file": (secret) => ({
    read: "token",
    files: {
      "prompts/.secrets.toml": `default.variables.token = ${json(secret)}`,
      "prompts.toml": "default.a.key = '@jinja {{ token }}'",
    },
  }),
  "a file that a secrets file names": (secret) => ({
    read: "token",
    files: { ".secrets.toml": "default.a.variables = ['more.json']", "more.json": json({ token: secret }) },
  }),
  "a secrets table": (secret) => ({
    read: "secrets.K",
    files: { ...viaFormula, ".secrets.toml": `default.secrets.K = ${json(secret)}` },
  }),
  "the get option": (secret) => ({
    read: "secrets.K",
    files: viaFormula,
    options: { secrets: { get: () => secret } },
  }),
  "a folder": (secret) => ({
    read: "secrets.K",
    files: { "run/K": secret },
    options: { secrets: { dir: "run" } },
  }),
  "the environment": (secret) => ({
    read: "secrets.K",
    files: viaFormula,
    env: { K: secret },
    options: { secrets: { env: ["K"] } },
  }),
  "a variable over a secret": (secret) => ({
    read: "config.key",
    files: { ".secrets.toml": "default.a.key = 'placeholder'" },
    env: { PROMPTS_A__KEY: secret },
  }),
};

// The core has only letters and digits, so it is found however the rest is escaped.
const secrets = fc
  .tuple(fc.stringMatching(/^[a-z0-9]{12}$/), fc.constantFrom("", '"', "\\", "$&", " é", ".*(", "{{"))
  .map(([core, tail]) => ({ core: `sk${core}`, secret: `sk${core}${tail}x` }));

test.each(Object.keys(PLACES))("a secret from %s reaches code, and no other output or error", (place) => {
  fc.assert(
    fc.property(secrets, ({ core, secret }) => {
      const { read, files, env = {}, options } = PLACES[place](secret);
      for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
      const template = `<|system|>\n{{ ${read} }} {{ ${read} | tojson }} {{ ${read} | upper }} {{ ${read} | urlencode }} {{ ${read} | e }}
{% if include %}{% include ${read} %}{% endif %}{% if filter %}{{ ${read} | failing }}{% endif %}{% if key %}{{ {}[${read}] }}{% endif %}`;
      const failing = (value) => {
        throw Object.assign(new Error(`bad ${value}`), { request: { value } });
      };
      const { prompts, root, warnings } = project(
        { "prompts/a.md": template, "prompts/b.md": "{{ inner }}", ...files },
        { filters: { failing }, ...options },
      );
      const rendered = prompts.a.render();
      expect(rendered.text).toContain(secret);
      expect(json(rendered.messages)).toContain(core);
      prompts.exportToToml("out/prompts.toml");
      const exported = readdirSync(join(root, "out"), { recursive: true }).filter((name) =>
        /\.(?:md|toml)$/.test(name),
      );

      const outputs = [
        ...[
          prompts,
          prompts.a,
          prompts.a.withModel("m"),
          prompts.a.with({ ...prompts.a.config }),
          prompts.a.with({ ...prompts.a.config }).render(),
          prompts.b.render({ inner: rendered }),
          rendered,
          rendered.mapText((text) => text),
        ],
        ...[
          prompts.inspect(),
          prompts.inspect("a"),
          prompts.forEnv("test").inspect(),
          prompts.debugTrace("a"),
        ],
        exported.map((name) => readFileSync(join(root, "out", name), "utf8")),
        ...["include", "filter", "key"].map((fault) => errorOf(() => prompts.a.render({ [fault]: true }))),
      ];
      const remove = prompts.addValidator({ validate: (_node, { text }) => failing(text) });
      outputs.push(errorOf(() => prompts.a.render()));
      remove();
      const echo = z.any().refine(() => false, { error: ({ input }) => `not ${json(input)}` });
      prompts.addValidator(
        new PromptValidator({ config: { key: { eq: 1, mustExist: true } } }).and(
          new PromptValidator({ config: { key: echo } }),
        ),
      );
      outputs.push(
        errorOf(() => prompts.a.render()),
        errorOf(() => prompts.validate()),
        warnings,
      );
      for (const output of outputs) expect(everything(output).toLowerCase()).not.toContain(core);
    }),
    { seed: 20261221, numRuns: 8 },
  );
});

test.each([
  [".secrets.toml", "[default.secrets]\nKEY = hunter2hunter2"],
  [".secrets.yaml", "default:\n  secrets: { KEY: *hunter2hunter2 }"],
  [".secrets.json", '{ "default":\n{ "secrets": { "KEY": hunter2hunter2 } } }'],
  [".secrets.yml", "default:\n  a: { key: hunter2hunter2, raw: hunter2hunter2 }"],
  ["prompts.yaml", "default:\n  secrets: { KEY: hunter2hunter2 }"],
])("a fault in %s has its line, but nothing of its text", (file, text) => {
  const error = errorOf(() => project({ "prompts/a.md": "x", [file]: text }).prompts.a.render());
  expect(error).toMatchObject({ file, line: 2 });
  expect(everything(error)).not.toContain("hunter2");
});

test("code reads the real config, and logs show a mask for a value of any type", () => {
  const { a } = project({
    "prompts/a.md": "---\nmodel: m\n---\nx",
    ".secrets.toml": "default.a = { pin = 7, auth.on = true }",
  }).prompts;
  expect(a.render().config).toEqual({ model: "m", pin: 7, auth: { on: true } });
  for (const shown of [a, a.render()]) {
    expect(JSON.parse(json(shown)).config).toEqual({ model: "m", pin: "***", auth: { on: "***" } });
  }
});

test("a hook that replaces the config unmasks nothing", () => {
  const { prompts } = project({
    "prompts/a.md": "x",
    ".secrets.toml": "default.a = { auth.pin = 7, key = 'hunter2' }",
  });
  prompts.addHook("afterRender", (_node, rendered) => ({
    ...rendered,
    config: { ...rendered.config, copy: `k ${rendered.config.key}` },
  }));
  expect(prompts.a.render().toJSON().config).toEqual({ auth: { pin: "***" }, key: "***", copy: "k ***" });
});

test("a short secret is masked as a word in text, and garbles no error", () => {
  const secrets = `default.variables = { pin = "482", login = "user", pem = ${json(`${"A1".repeat(400)}\n${"+/".repeat(20)}`)} }`;
  const { prompts } = project({
    "prompts/a.md": "{{ pin }} 14820 {{ pem | indent }} {{ user }}",
    ".secrets.toml": secrets,
  });
  expect(prompts.a.render({ user: "" }).toJSON().text).toMatch(/^\*{3} 14820 [*\s]+$/);
  expect(errorOf(() => prompts.a.render()).missing).toEqual(["user"]);
});

test("secrets come from get, then files, then the folder, then the environment", () => {
  for (const name of ["A", "B", "C", "D"]) vi.stubEnv(name, "env");
  const { prompts } = project(
    {
      "prompts/a.md": "{{ secrets.A }} {{ secrets.B }} {{ secrets.C }} {{ secrets.D }}",
      ".secrets.toml": "default.secrets = { A = 'file', B = 'file' }",
      ...Object.fromEntries(["A", "B", "C"].map((name) => [`run/${name}`, "dir\n"])),
    },
    { secrets: { get: (name) => (name === "A" ? "get" : undefined), dir: "run", env: true } },
  );
  expect(prompts.a.render().text).toBe("get file dir env");
});

test("an empty file in the folder is a missing secret, until it is written", () => {
  const { prompts, write } = project(
    { "prompts/a.md": "{{ secrets.A }}", "run/A": "\n" },
    { secrets: { dir: "run" } },
  );
  expect(() => prompts.a.render()).toThrow(expect.objectContaining({ name: "MissingSecretError" }));
  write({ "run/A": "rotated\n" });
  expect(prompts.a.render().text).toBe("rotated");
});

test("an async get is refused", () => {
  const { prompts } = project({ "prompts/a.md": "{{ secrets.A }}" }, { secrets: { get: async () => "x" } });
  expect(() => prompts.a.render()).toThrow("returned a promise");
});

test.each(["secrets.K", "token"])(
  "an environment variable that replaces a formula on %s is secret",
  (read) => {
    vi.stubEnv("PROMPTS_A__KEY", "from-the-environment");
    const { prompts } = project({
      "prompts/a.md": `---\nkey: "@jinja {{ ${read} }}"\n---\nx`,
      ".secrets.toml": "default.variables.token = 'from-the-file'",
    });
    expect(prompts.a.config.key).toBe("from-the-environment");
    expect(everything([prompts.inspect("a"), prompts.a, prompts.a.render()])).not.toContain("from-the");
  },
);

test("a secret inside a value given to with() is masked", () => {
  const { prompts } = project({ "prompts/a.md": "x", ".secrets.toml": "default.a.key = 'swordfish'" });
  const node = prompts.a.with({ auth: `Bearer ${prompts.a.config.key}` });
  expect(node.config.auth).toBe("Bearer swordfish");
  for (const shown of [node, node.render()]) expect(shown.toJSON().config.auth).toBe("Bearer ***");
});

test("a config's secret is masked however many others earlier renders have read", () => {
  let count = 0;
  const refuse = (text) => {
    throw new Error(`cannot read ${text}`);
  };
  const { prompts } = project(
    {
      ...viaFormula,
      "prompts/a.md": "{{ config.key }}",
      "prompts/broken.md": "---\nkey: '@jinja {{ secrets.K | refuse }}'\n---\nHi",
      "prompts/each.md": "{{ secrets.K }}",
    },
    { secrets: { get: () => `token-${1e6 + count++}` }, filters: { refuse } },
  );
  while (count < 1100) prompts.each.render();
  expect(prompts.a.render().toJSON().text).toBe("***");
  expect(everything(errorOf(() => prompts.broken.config))).not.toContain("token-1");
});
