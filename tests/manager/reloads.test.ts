import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { Prompt } from "../../src/code/index.js";
import { PromptManager, PromptValidator } from "../../src/index.js";
import { TREE } from "../../src/manager/manager.js";
import { NESTED } from "../../src/runtime/definition.js";
import { errorOf, project } from "../support/project.js";

const ENVS = ["development", "production"];
const GONE = null;

/** What each file may hold. Prompts find each other by names that a new file can shadow, or a parent can make. */
const CHOICES = {
  "prompts/_tone.md": ["Kind", "Kind {{ company }}", "\n\n{{ absent }}", "{% include 'shop/a' %}", GONE],
  "prompts/shop/_tone.md": ["Shop", "---\nraw: true\n---\n{{ x }}", GONE],
  "prompts/_tone@production.md": ["Brief", "{% if %}", GONE],
  "prompts/shop/a.md": [
    "{% include '_tone' %}",
    "---\nextends: base\n---\nA {{ config.seed | default }}",
    "---\nextends: b\n---\n{{ super() }} more",
    "{% include 'late' ignore missing %}{{ prompts.top if prompts.top is defined }}",
    "---\nvariants: { v: { template: \"{% include '_tone' %}\" } }\nresponse_schema: Answer\n---\nA",
    "---\ntemplate: ../../texts/t.md\n---",
  ],
  "prompts/shop/b.md": [
    "B",
    "\nB",
    "---\nmodel: b\ntempreature: 1\nvarables: {}\n---\nB",
    "---\nmodel: b\n---",
    GONE,
  ],
  "prompts/shop/base.md": ["---\nseed: 2\n---\nInner", GONE],
  "prompts/top.md": [
    "Top {{ config.model | default }}",
    "---\nuser: '@jinja {{ company }}'\n---\n{{ config.user }}",
    GONE,
  ],
  "prompts/variables.json": ['{ "company": "Acme" }', '{ "company": "Zeta" }', "{}"],
  "prompts/Answer.schema.json": ['{ "type": "string" }', '{ "type": "number" }', GONE],
  "texts/t.md": ["T", "---\nseed: 7\n---\nT", GONE],
  "prompts.toml": [
    "[default.base]\nseed = 1\n[production.defaults]\nmodel = 'big'",
    "[default.base]\nseed = 3\n[production.defaults]\nmodel = 'big'",
    "[default.base]\ntemplate = 'Base'\n[default.late]\nextends = 'base'\n[production.defaults]\nmodel = 'big'",
    "[default.base]\nseed = 1\n[default.late]\nextends = 'base'\n[production.defaults]\nmodel = 'big'",
    "[default.base]\nseed = 1\n[production.shop.defaults]\nmodel = 'shop'",
    "[default.base]\nseed = 1\n[production.top]\ntemplate = '@del'",
  ],
};
const START = Object.fromEntries(Object.entries(CHOICES).map(([path, [first]]) => [path, first]));

const edit = fc.constantFrom(
  ...Object.entries(CHOICES).flatMap(([path, texts]) => texts.map((text) => [path, text])),
);

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    return error.message;
  }
}

const namesIn = (prompts) => [...prompts.keys(), "_tone", "shop._tone"].filter((name) => prompts.has(name));
const nodesOf = (prompts, name) => [prompts.get(name), prompts.get(name).variant("v")];

function servedBy(manager) {
  return ENVS.map((env) => manager.forEnv(env)).map((prompts) =>
    namesIn(prompts).map((name) => [
      outcomeOf(() => prompts.inspect(name)),
      ...nodesOf(prompts, name).map((node) => outcomeOf(() => node.render().toJSON())),
    ]),
  );
}

/** Also of a prompt that cannot be rendered without variables. */
const revisionOf = (node) => node[NESTED](() => undefined).prompt.revision;

function revisionsOf(manager) {
  const entries = ENVS.flatMap((env) =>
    namesIn(manager.forEnv(env)).map((name) => [
      `${name} ${env}`,
      nodesOf(manager.forEnv(env), name)
        .map((node) => /^\w{64}$/.exec(outcomeOf(() => revisionOf(node)))?.[0])
        .join(),
    ]),
  );
  return new Map(entries);
}

test("any series of edits gives what a fresh load gives, and is refused or told of as that would be", async () => {
  const seen = { taken: 0, refused: 0 };
  const agrees = async (steps) => {
    const { prompts, root, write } = project(START);
    const open = () => new PromptManager("prompts/", { root, onWarning() {} });
    const isSound = (manager) =>
      ENVS.every((env) => outcomeOf(() => manager.forEnv(env).validate()) === undefined);
    const changes = [];
    prompts.on("change", (names) => changes.push(...names));
    prompts.on("error", () => {});
    expect(isSound(prompts)).toBe(true);
    for (const edits of steps) {
      const [served, before] = [servedBy(prompts), revisionsOf(prompts)];
      for (const [path, text] of edits) {
        if (text === GONE) rmSync(join(root, path), { force: true });
        else write({ [path]: text });
      }
      const fresh = open();
      const isTaken = await prompts.reload();
      seen[isTaken ? "taken" : "refused"]++;
      expect(isTaken).toBe(isSound(fresh));
      expect(servedBy(prompts)).toEqual(isTaken ? servedBy(fresh) : served);
      const after = revisionsOf(prompts);
      const differing = [...before.keys(), ...after.keys()].filter(
        (key) => before.get(key) !== after.get(key),
      );
      expect(changes.splice(0)).toEqual([...new Set(differing.map((key) => key.split(" ")[0]))].sort());
    }
  };
  const series = fc.array(fc.array(edit, { minLength: 1, maxLength: 2 }), { minLength: 4, maxLength: 10 });
  await fc.assert(fc.asyncProperty(series, agrees), { seed: 13, numRuns: Number(process.env.RUNS ?? 60) });
  expect(Math.min(seen.taken, seen.refused)).toBeGreaterThan(50);
});

const resolvedOf = (prompts, name) => prompts[TREE]().core.environment().prompt(name).resolved;

test("a prompt that no change has touched is kept, and is not checked again", async () => {
  const check = vi.fn(() => ({ value: 1 }));
  const schema = { "~standard": { version: 1, vendor: "test", validate: check } };
  const { prompts, write } = project(
    { "prompts/a.md": "A", "prompts/b.md": "{% include 'c' %}", "prompts/c.md": "C" },
    { validators: [new PromptValidator({ config: { model: schema } })] },
  );
  prompts.validate();
  const [a, c] = [resolvedOf(prompts, "a"), resolvedOf(prompts, "c")];
  check.mockClear();
  write({ "prompts/c.md": "D" });
  await prompts.reload();
  expect(check).toHaveBeenCalledTimes(2);
  expect([resolvedOf(prompts, "a") === a, resolvedOf(prompts, "c") === c]).toEqual([true, false]);
});

test("a prompt whose config reads a secret is checked at each reload", async () => {
  let key = "sk-123456";
  const files = { "prompts/a.md": "---\nkey: '@jinja {{ secrets.KEY }}'\n---\nA" };
  const { prompts } = project(files, { secrets: { get: () => key } });
  prompts.on("error", () => {});
  prompts.validate();
  key = undefined;
  expect([await prompts.reload(), prompts.a.config.key]).toEqual([false, "sk-123456"]);
});

describe("a big release", () => {
  async function served() {
    const tables = Object.fromEntries(
      Array.from({ length: 3000 }, (_, n) => [`p${n}`, { template: `{{ x }} ${n}` }]),
    );
    const store = { id: 1, tables };
    const load = () => ({
      replacesFiles: true,
      documents: [{ source: `release ${store.id}`, data: { default: store.tables } }],
    });
    const { prompts } = project({}, { sources: [{ name: "store", load }] });
    await prompts.ready();
    const publish = (changes) =>
      Object.assign(store, { id: store.id + 1, tables: { ...store.tables, ...changes } });
    return { prompts, publish };
  }

  test("keeps its untouched prompts, whose errors then name the new release", async () => {
    const { prompts, publish } = await served();
    prompts.validate();
    const kept = resolvedOf(prompts, "p1");
    publish({ p0: { template: "New" } });
    expect(await prompts.reload()).toBe(true);
    expect(resolvedOf(prompts, "p1")).toBe(kept);
    expect(errorOf(() => prompts.p1.render()).file).toBe("release 2 default.p1.template");
  });

  test("lets other work run meanwhile, which sees all of one version", async () => {
    const { prompts, publish } = await served();
    publish({ p0: { template: "New" }, p2999: { template: "New" } });
    const seen = [];
    let isDone = false;
    const reloading = prompts.reload().finally(() => (isDone = true));
    while (!isDone) {
      await new Promise((resolve) => setImmediate(resolve));
      seen.push(`${prompts.p0.template === "New"} ${prompts.p2999.template === "New"}`);
    }
    expect(await reloading).toBe(true);
    expect(seen.length).toBeGreaterThan(2);
    expect([...new Set(seen)]).toEqual(["false false", "true true"]);
  });

  test("starts again after a class is registered during a pause, and stops at close()", async () => {
    const { prompts, publish } = await served();
    const pause = () => new Promise((resolve) => setImmediate(resolve));
    publish({ p0: { template: "New" } });
    const reloading = prompts.reload();
    await pause();
    prompts.register(
      "made",
      class extends Prompt {
        template = "Made";
      },
    );
    expect([await reloading, prompts.p0.template, prompts.made.template]).toEqual([true, "New", "Made"]);

    publish(
      Object.fromEntries(Array.from({ length: 3000 }, (_, n) => [`p${n}`, { template: `Later ${n}` }])),
    );
    const stopped = prompts.reload();
    await pause();
    await prompts.close();
    expect([await stopped, prompts.p0.template]).toEqual([false, "New"]);
  });
});
