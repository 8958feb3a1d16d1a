import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { load } from "js-yaml";
import { describe, expect, test, vi } from "vitest";
import { PromptValidator } from "../../../src/index.js";
import { planRelease } from "../../../src/manager/export/release.js";
import { TREE } from "../../../src/manager/manager.js";
import { DEFINITION } from "../../../src/runtime/definition.js";
import { unlessBroken } from "../../../src/runtime/reach.js";
import { decodeRelease, encodeRelease } from "../../../src/stores/redis/release.js";
import { project } from "../../support/project.js";
import { ALWAYS, options, tree } from "../../support/random-tree.js";
import { releaseOf, releaseOfManager } from "../../support/releases.js";

const ENVS = ["development", "test", "staging", "production", "eu", "production,eu", "eu,production"];

/** All that a user can see of the prompts, in every environment and variant. */
function behaviour(prompts, variables) {
  const outcome = (node) => {
    try {
      const { text, messages, config, fingerprint, revision, meta, variant, jsonSchema } =
        node().render(variables);
      return {
        text,
        messages,
        config,
        order: Object.keys(config),
        fingerprint,
        revision,
        meta,
        variant,
        jsonSchema,
      };
    } catch (error) {
      return error.name;
    }
  };
  return ENVS.map((env) => {
    const view = prompts.forEnv(env);
    return view.keys().map((name) => {
      const node = () => view.get(name);
      return [name, ...[node, () => node().variant("v"), () => node().assign("u")].map(outcome)];
    });
  });
}

const isPrivate = ([path]) => /\.local\.|\.secrets|(?:^|\/)\.env|package\.json/i.test(path);
const only = (files, keep) => Object.fromEntries(Object.entries(files).filter(keep));

/** A manager that has the release, and of the files only the local and secret ones and those that options name. */
async function serverOn(release, files = {}, options = {}) {
  const isNamed = ([path]) =>
    JSON.stringify([options.secrets, options.variables, options.dotenv]).includes(path.split("/")[0]);
  const sources = [{ name: "memory", load: () => decodeRelease(release, "memory") }];
  const { prompts } = project(
    only(files, (file) => isPrivate(file) || isNamed(file)),
    { ...options, sources },
  );
  await prompts.ready();
  return prompts;
}

/** Without the check that would refuse broken prompts, which must then be broken alike. */
function uncheckedRelease(files, options) {
  const { prompts } = project(files, options);
  return encodeRelease(planRelease(prompts[TREE]().core.snapshot, "release"));
}

test("a server on a random tree's release gives the same as the files in every environment", async () => {
  let rendered = 0;
  await fc.assert(
    fc.asyncProperty(tree, options, async (random, options) => {
      const files = { ...ALWAYS, ...random };
      const expected = behaviour(project(files, options).prompts);
      const release = uncheckedRelease(
        only(files, (file) => !isPrivate(file)),
        options,
      );
      expect(behaviour(await serverOn(release, files, options))).toEqual(expected);
      rendered += expected.flat(2).filter((outcome) => outcome.text).length;
    }),
    { seed: 20261221, numRuns: 40 },
  );
  expect(rendered).toBeGreaterThan(500);
});

const fixtures = new URL("../../../fixtures/", import.meta.url);
const samples = readdirSync(fixtures)
  .filter((file) => /^files.*\.yaml$/.test(file))
  .flatMap((file) => load(readFileSync(new URL(file, fixtures), "utf8")))
  .filter(({ error }) => !error);

describe("a server on the release of a case gives the same as its files", () => {
  test.each(samples)("$area: $name", async (sample) => {
    for (const [name, value] of Object.entries(sample.processEnv ?? {})) vi.stubEnv(name, value);
    const options = { settingsFiles: sample.settingsFiles ?? ["prompts/"], ...sample.options };
    const release = unlessBroken(() => uncheckedRelease(sample.files, options));
    if (!release) {
      // The case is about a broken neighbour, a function as a variable, or a private include.
      expect(() => releaseOf(sample.files, options)).toThrow(
        /prompts have errors|cannot hold .*a function|includes a local or secret file/,
      );
      return;
    }
    const server = await serverOn(release, sample.files, options);
    const rendered = server.get(sample.prompt ?? "a").render(sample.variables);
    for (const [field, value] of Object.entries(sample.expect)) expect(rendered[field], field).toEqual(value);
    const { prompts } = project(sample.files, options);
    expect(behaviour(server, sample.variables)).toEqual(behaviour(prompts, sample.variables));
  });
});

describe("what a release holds", () => {
  const files = { "prompts/a.md": "---\nmodel: shared\n---\none\ntwo" };

  test("its id depends on the shared files alone", () => {
    const { id } = releaseOf(files);
    vi.stubEnv("PROMPTS_A__MODEL", "environment");
    const beside = {
      "prompts/a.md": files["prompts/a.md"].replaceAll("\n", "\r\n"),
      "prompts/a.local.md": "local",
      "prompts/new.local.md": "{{",
      "prompts/Answer.local.json": '{ "type": "object", "properties": {} }',
      "prompts.local.toml": "default.a.model = 'local'",
      ".secrets.toml": "default.a.key = 'secret'\ndefault.secrets.KEY = 'secret'",
    };
    expect(releaseOf(beside, { defaults: { seed: 1 }, variables: { now: () => 1 } }).id).toBe(id);
    expect(releaseOf({ "prompts/a.md": "other" }).id).not.toBe(id);
  });

  test.each([
    ["template = '../texts/x.local.md'", "texts/x.local.md", "private"],
    ["template = 'x'\nvariables = ['../texts/.secrets.json']", "texts/.secrets.json", '{ "k": "private" }'],
    ["template = 'x'\nvariables = ['../texts/x.local.yaml']", "texts/x.local.yaml", "k: private"],
  ])("a private file that a shared one names is neither published nor dropped: %s", (a, path, text) => {
    expect(() => releaseOf({ "prompts/a.toml": a, [path]: text })).toThrow(
      `${path}: A shared file names this`,
    );
  });

  test.each([
    [{ "prompts/a.toml": "template = 'x'\nlimit = inf" }, "default.a.limit"],
    [
      {
        "prompts/a.toml": "template = 'x'\nvariables = ['m.mjs']",
        "prompts/m.mjs": "export const f = () => 1;",
      },
      "function",
    ],
  ])("a value that JSON would change is refused: %j", (files, words) => {
    expect(() => releaseOf(files)).toThrow(words);
  });

  test("modules' templates, variables and schemas travel as data", async () => {
    const files = {
      "prompts/a.toml": "template = 'm.mjs:text'\nvariables = ['m.mjs:data']\nresponse_schema = 'Answer'",
      "prompts/m.mjs": "export const text = '{{ n }} {{ Answer }}', data = { n: 1 };",
      "prompts/schemas.mjs":
        "export const Answer = { type: 'object', properties: { n: { type: 'number' } } };",
    };
    const server = await serverOn(releaseOf(files));
    expect(behaviour(server)).toEqual(behaviour(project(files).prompts));
    expect(() => server.a.render().parse('{ "n": "x" }')).toThrow("n");
  });

  test("a schema on the server wins, with a warning once the release's differs", async () => {
    const schemas = (type) => ({
      "prompts/schemas.mjs": `export const Answer = { type: "array", items: { type: "${type}" } };`,
    });
    const publishing = (type) =>
      decodeRelease(releaseOf({ "prompts/a.md": "{{ Answer }}", ...schemas(type) }), "memory");
    const load = vi.fn().mockReturnValueOnce(publishing("string")).mockReturnValue(publishing("number"));
    const { prompts, warnings } = project(schemas("string"), { sources: [{ name: "memory", load }] });
    await prompts.ready();
    expect(warnings).toEqual([]);
    await prompts.reload();
    expect(prompts.schemas.Answer).toMatchObject({ items: { type: "string" } });
    expect(warnings).toMatchObject([
      { code: "PROMPT_IGNORED", message: expect.stringContaining('"Answer" differs') },
    ]);
  });

  test("a registered prompt stays with each server, and the files may use and set it", async () => {
    const coded = (text) => ({
      [DEFINITION]: () => ({
        label: "Coded",
        settings: () => ({}),
        source: () => ({ text, locate: () => ({ file: "Coded" }) }),
      }),
    });
    const { prompts } = project({
      "prompts/a.md": "{% include 'coded' %}",
      "prompts/models.yaml": "eu: { coded: { model: big } }",
    });
    prompts.register("coded", coded("the publisher's"));
    const release = releaseOfManager(prompts);
    expect(release.text).not.toContain("publisher");
    const sources = [{ name: "memory", load: () => decodeRelease(release, "memory") }];
    const server = project({}, { sources, env: "eu" }).prompts;
    server.register("coded", coded("the server's"));
    await server.ready();
    expect([server.a.render().text, server.coded.config]).toEqual(["the server's", { model: "big" }]);
  });
});

describe("the check before a publish", () => {
  const good = { "prompts/a.md": "x" };

  test.each([
    [
      "another environment",
      { "prompts/a@production.md": "{% include 'gone' %}" },
      "In production:\nprompts/a@production.md:1",
    ],
    [
      "a section in front matter",
      { "prompts/b.md": "---\nenvironments: { eu: { extends: gone } }\n---\nx" },
      "In eu:",
    ],
    ["a variant", { "prompts.toml": "staging.a.variants.v.template = '{{ x | nope }}'" }, "nope"],
    ["a config rule", { "prompts.toml": "production.a.temperature = 3" }, "temperature"],
    ["what a local file hides", { "prompts/a.md": "{% include 'b' %}", "prompts/b.local.md": "b" }, '"b"'],
  ])("finds a fault in %s", (_where, files, words) => {
    const validators = [new PromptValidator({ config: { temperature: { lte: 1 } } })];
    expect(() => releaseOf({ ...good, ...files }, { validators })).toThrow(words);
  });

  test("needs none of the servers' secrets, and reads none of the manager's sources", async () => {
    const source = { name: "remote", load: vi.fn() };
    const files = { "prompts/a.md": "---\nkey: '@jinja {{ secrets.KEY }}'\n---\nx" };
    const server = await serverOn(
      releaseOf(files, { sources: [source] }),
      {},
      { secrets: { get: () => "k" } },
    );
    expect([server.a.config, source.load.mock.calls]).toEqual([{ key: "k" }, []]);
  });

  test("uses a secret that it has, and goes on when asking for one fails", () => {
    const files = { "prompts/a.md": "---\nkey: '@jinja {{ secrets.KEY }}'\n---\nx" };
    const validators = [new PromptValidator({ config: { key: { eq: "hunter2" } } })];
    const { id, text } = releaseOf(files, { validators, secrets: { get: () => "hunter2" } });
    expect(text).not.toContain("hunter2");
    expect(releaseOf(files, { secrets: { get: () => JSON.parse("{"), dir: "gone" } }).id).toBe(id);
  });

  test("passes over the rules that need a secret which it lacks, as check does, and keeps the others", () => {
    const files = { "prompts/a.md": "---\nauth: '@jinja {{ secrets.KEY }}'\n---\nx" };
    const config = { api_key: { mustExist: true }, auth: { eq: "hunter2" } };
    const validators = [new PromptValidator({ config })];
    expect(releaseOf(files, { validators }).unchecked).toEqual(["config.api_key", "config.auth"]);
    expect(() => releaseOf(files, { validators, secrets: { get: () => "other" } })).toThrow("config.auth");
    validators.push(new PromptValidator({ config: { model: { mustExist: true } } }));
    expect(() => releaseOf(files, { validators })).toThrow("config.model");
  });

  test("takes a section that only works over another in the environment that layers them", () => {
    const files = { ...good, "prompts/b@production.md": "b", "prompts/a@eu.md": "{% include 'b' %}" };
    expect(() => releaseOf(files)).toThrow("In eu:");
    expect(releaseOf(files, { env: "production,eu" }).envs).toEqual([
      "development",
      "production",
      "production,eu",
    ]);
  });

  test.each([[{ "prompts/.keep": "" }], [{ "prompts/a.local.md": "x" }], [{ "prompts/data.yaml": "n: 1" }]])(
    "refuses a project with no prompts: %j",
    (files) => expect(() => releaseOf(files)).toThrow("no prompts to publish"),
  );
});
