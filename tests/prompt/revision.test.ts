import { randomUUID } from "node:crypto";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { revisionOf } from "../../src/runtime/revision.js";
import { project } from "../support/project.js";

vi.mock("../../src/runtime/revision.js", { spy: true });

const base = {
  "prompts/a.md":
    "---\nvariables: { tone: warm }\n---\n{{ tone }} {{ company.name }} {% include 'team/b' %} {{ Answer }}",
  "prompts/team/b.md":
    "---\nvariables: { sign: Bo }\n---\n{{ sign }}{% for k in limits %}{{ k }}{% endfor %}",
  "prompts/team/limits.yaml": "x: 1\ny: 2",
  "prompts/company.yaml": "name: Acme",
  "prompts/unread.yaml": "n: 1",
  "prompts/Answer.schema.json": '{ "type": "object" }',
  "prompts/other.md": "O",
};
const revision = (changes = {}, options = {}) =>
  project({ ...base, ...changes }, options).prompts.a.render().revision;
const settings = (lines) => ({ "prompts.toml": `[default.a]\n${lines}` });

const CHANGES = [
  ["its own variable", settings("variables.tone = 'cold'")],
  ["a data file", { "prompts/company.yaml": "name: Other" }],
  ["an include's variable", { "prompts/team/b.md": base["prompts/team/b.md"].replace("Bo", "Al") }],
  ["the order of keys in an include's data file", { "prompts/team/limits.yaml": "y: 2\nx: 1" }],
  ["a schema that it prints", { "prompts/Answer.schema.json": '{ "type": "array" }' }],
  ["its text", { "prompts/a.md": `${base["prompts/a.md"]}!` }],
  ["config", settings("model = 'm'")],
];

test.each(CHANGES)("it changes with %s, and a reload tells of that", async (_what, changes) => {
  const { prompts, write } = project(base);
  const before = prompts.a.render();
  const heard = [];
  prompts.on("change", (names) => heard.push(...names));
  // The second reload keeps what the first has checked.
  await prompts.reload();
  write(changes);
  await prompts.reload();
  expect(heard).toContain("a");
  expect(heard).not.toContain("other");
  expect(prompts.a.render().revision).toBe(revision(changes));
  expect(before.revision).toBe(revision());
  expect(before.revision).not.toBe(revision(changes));
});

test.each([
  ["another prompt", { "prompts/other.md": "changed" }],
  ["a data file that it does not read", { "prompts/unread.yaml": "n: 2" }],
  ["its description", settings("description = 'd'")],
  ["a secret in its config", { ".secrets.toml": "[default.a]\nkey = 'k'" }],
])("it stays the same whatever %s", (_what, changes) => {
  expect(revision(changes)).toBe(revision());
});

test.each([{ trimBlocks: true }, { lstripBlocks: true }, { undefined: "empty" }, { timeZone: "Asia/Tokyo" }])(
  "it changes with the option %j, and a reload tells of that",
  async (options) => {
    const { prompts, write } = project(base, { settingsFiles: undefined });
    const heard = [];
    prompts.on("change", (names) => heard.push(...names));
    await prompts.ready();
    write({ "package.json": JSON.stringify({ promptconf: options }) });
    await prompts.reload();
    expect(heard).toContain("a");
    expect(prompts.a.render().revision).toBe(revision({}, options));
    expect(revision({}, { trimBlocks: false, undefined: "strict" })).toBe(revision());
  },
);

test("no secret's value counts, so none can be guessed from it", () => {
  const [one, other] = ["1234", "9876"].map((secret) =>
    revision(
      {
        ".secrets.toml": `[default.a.variables]\ntone = '${secret}'\n[default.variables.company]\nname = '${secret}'`,
        ...settings("key = '@jinja {{ secrets.K }} {{ company.name }}'"),
      },
      { secrets: { get: () => secret } },
    ),
  );
  expect(one).toBe(other);
});

const ARMS = (share) => ({
  "prompts/a.md": `---\nvariants: { warm: { variables: { t: w } }, cold: { variables: { t: c } } }\nsplit: { warm: ${share}, cold: 50 }\nvariables: { t: d }\n---\n{{ t }}`,
});

test("arms that differ only in variables share a fingerprint, and no revision", () => {
  const { a } = project(ARMS(50)).prompts;
  const [warm, cold] = ["warm", "cold"].map((arm) => a.variant(arm).render());
  expect(warm.fingerprint).toBe(cold.fingerprint);
  expect(warm.revision).not.toBe(cold.revision);
  expect(a.variant("warm").bind({ t: "x" }).render({ u: 1 }).revision).toBe(warm.revision);
});

test("a new split is a change, and leaves each arm its revision", async () => {
  const { prompts, write } = project(ARMS(50));
  const before = prompts.a.variant("warm").render().revision;
  const heard = [];
  prompts.on("change", (names) => heard.push(names));
  write(ARMS(10));
  await prompts.reload();
  expect(heard).toEqual([["a"]]);
  expect(prompts.a.variant("warm").render().revision).toBe(before);
});

test.each([
  "{% include 'tones/' ~ tone %}",
  "{{ prompts.tones[tone] }}",
  "{% set all = prompts.tones %}{{ all[tone] }}",
])("it follows a prompt that only a render can name: %s", async (template) => {
  const { prompts, write } = project({ "prompts/a.md": template, "prompts/tones/warm.md": "W" });
  const before = prompts.a.render({ tone: "warm" }).revision;
  await prompts.reload();
  const heard = [];
  prompts.on("change", (names) => heard.push(names));
  write({ "prompts/tones/warm.md": "Warmer" });
  await prompts.reload();
  expect(prompts.a.render({ tone: "warm" }).revision).not.toBe(before);
  expect(heard).toEqual([["a", "tones.warm"]]);
});

test("it is worked out once, when it is first read, and a log has it", () => {
  const { prompts } = project(base);
  revisionOf.mockClear();
  const rendered = prompts.a.render().mapText((text) => text);
  expect(revisionOf).not.toHaveBeenCalled();
  expect(JSON.parse(JSON.stringify(rendered)).revision).toMatch(/^[0-9a-f]{64}$/);
  expect({ ...prompts.a.render() }.revision).toBe(rendered.revision);
  expect(revisionOf).toHaveBeenCalledOnce();
});

function hashesWith(field) {
  const schemas = { S: z.object({ field }) };
  const files = { "prompts/a.md": "---\ninput_schema: S\nresponse_schema: S\n---\n{{ S }}" };
  const { fingerprint, revision } = project(files, { schemas }).prompts.a.render();
  return [fingerprint, revision];
}

test.each([
  ["a random id", () => z.string().default(randomUUID)],
  ["a coin", () => z.boolean().default(() => Math.random() < 0.5)],
  [
    "the day",
    () =>
      z
        .string()
        .default(() => new Date().toDateString())
        .describe("d")
        .optional(),
  ],
  ["Date.now itself", () => z.number().default(Date.now)],
  ["a table with the time", () => z.any().prefault(() => ({ at: Date.now() }))],
  ["the ISO date", () => z.string().catch(() => new Date().toISOString().slice(0, 10))],
  ["the local date", () => z.string().default(() => `On ${new Date().toLocaleDateString()}`)],
  ["a Unix time", () => z.number().default(() => Math.floor(Date.now() / 1000))],
  ["marked by hand", () => z.string().default(process.env.REPLICA).meta({ $comment: "The default varies." })],
])("a zod default that is %s varies neither hash", (_what, field) => {
  vi.stubEnv("REPLICA", "1");
  const first = hashesWith(field());
  vi.stubEnv("REPLICA", "2");
  vi.setSystemTime(Date.now() + 1e9);
  const second = hashesWith(field());
  vi.useRealTimers();
  expect(second).toEqual(first);
});

test("a constant default counts, whether or not a function gives it", () => {
  const [fixed, given, other] = [["a"], () => ["a"], ["b"]].map((one) => hashesWith(z.any().default(one)));
  expect(given).toEqual(fixed);
  expect(other.filter((hash) => fixed.includes(hash))).toEqual([]);
});

test("a constant date or time counts, also in this year", () => {
  const past = new Date(Date.now() - 3 * 86_400_000);
  for (const value of [past.toISOString(), past.getTime(), new Date().getFullYear()])
    expect(hashesWith(z.any().default(value))[0]).not.toBe(hashesWith(z.any().default(randomUUID))[0]);
});

test("a result has the same revision, in a spread too, however often its prompt has rendered", () => {
  const files = { "prompts/a.md": "---\nvariables: { tone: warm }\n---\n{{ tone }}" };
  const { revision } = project(files).prompts.a.render();
  const { prompts } = project(files);
  const results = Array.from({ length: 200 }, () => prompts.a.render());
  expect(new Set(results.reverse().map((result) => ({ ...result }).revision))).toEqual(new Set([revision]));
});
