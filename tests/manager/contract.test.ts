import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { ContractError, PromptManager } from "../../src/index.js";
import { inputMismatches, replyMismatches } from "../../src/manager/contract/schemas.js";
import { planRelease } from "../../src/manager/export/release.js";
import { TREE } from "../../src/manager/manager.js";
import { check } from "../../src/tools/review/check.js";
import { contractOf } from "../../src/tools/review/contract.js";
import { Provided } from "../../src/tools/typegen/provided.js";
import { errorOf, project } from "../support/project.js";

const coreOf = (prompts) => prompts[TREE]().core;
const contractFor = (files, provided = []) =>
  contractOf(coreOf(project(files).prompts).snapshot, ["development", "production"], new Provided(provided));

const reply = (properties, required = Object.keys(properties)) =>
  JSON.stringify({ type: "object", properties, required }, null, 2);
const TEXT = { type: "string" };
const a = (body, more = "") =>
  `---\nresponse_schema: Reply\nvariants: { long: { template: "{{ user }} {{ history }}" } }\n${more}---\n${body}`;
const FILES = {
  "prompts/a.md": a("{{ user }} {{ company.name }}\n{% include '_sign' %}{% if note %}{{ note }}{% endif %}"),
  "prompts/_sign.md": "Bye",
  "prompts/b.md": "B",
  "prompts/company.yaml": "name: Acme",
  "prompts/Reply.schema.json": reply({ answer: TEXT, score: { type: "number" } }),
};

async function reloaded(changes, files = FILES, options = {}) {
  const { prompts, root, write } = project(files, { contract: contractFor(files), ...options });
  const errors = [];
  prompts.on("error", (error) => errors.push(error));
  await prompts.ready();
  prompts.validate();
  for (const [path, text] of Object.entries(changes))
    text === null ? rmSync(join(root, path)) : write({ [path]: text });
  return { prompts, write, errors, isTaken: await prompts.reload() };
}

test.each([
  [{ "prompts/b.md": null }, 'prompts/b.md:1: The prompt "b" is gone'],
  [{ "prompts/b@production.md": "{{ plan }}" }, 'b@production.md:1: "b" now needs the variable "plan"'],
  [{ "prompts/b@production.md": "{% include 'typo' %}" }, 'b@production.md:1: There is no prompt "typo"'],
  [{ "prompts/b.md": "\n{{ secrets.KEY }}" }, 'prompts/b.md:2: "b" now needs the secret "KEY"'],
  [{ "prompts/b.md": "B\n{{ plan }}" }, 'prompts/b.md:2: "b" now needs the variable "plan"'],
  [{ "prompts/_sign.md": "\n{{ agent }}" }, 'prompts/_sign.md:2: "a" now needs the variable "agent"'],
  [{ "prompts/a.md": a("{{ note }}") }, 'prompts/a.md:5: "a" now needs the variable "note"'],
  [{ "prompts/company.yaml": null }, 'prompts/a.md:5: "a" now needs the variable "company"'],
  [{ "prompts/company.yaml": "title: Acme" }, 'prompts/a.md:5: "a" now needs "company.name"'],
  [{ "prompts/b.md": "{{ config.model }}" }, 'prompts/b.md:1: "b" now needs "config.model"'],
  [
    { "prompts/b.md": "---\ninput_schema: { required: [id] }\n---\nB" },
    'b.md:2: "b" now needs the variable "id"',
  ],
  [{ "prompts/a.md": "---\nresponse_schema: Reply\n---\nA" }, 'The variant "long" of "a" is gone'],
  [{ "prompts/a.md": a("A", "variant: long\n") }, 'prompts/a.md:3: "a" now needs the variable "history"'],
  [{ "prompts/a.md": a("A", "split: { default: 99, long: 1 }\n") }, 'now needs the variable "history"'],
  [{ "prompts/a.md": a("A").replace("response_schema: Reply\n", "") }, "has no response schema any more"],
  [
    { "prompts/Reply.schema.json": reply({ answer: TEXT }) },
    'schema.json:3: The reply field "score" of "a" is gone',
  ],
  [
    { "prompts/Reply.schema.json": reply({ answer: TEXT, score: TEXT }) },
    'schema.json:7: The reply field "score" of "a" is now string, and was number',
  ],
])("a reload with %j is refused", async (changes, words) => {
  const { prompts, write, errors, isTaken } = await reloaded(changes);
  expect(isTaken).toBe(false);
  expect(errors).toMatchObject([{ message: expect.stringContaining(words) }]);
  expect(prompts.a.render({ user: "Ada" }).text).toBe("Ada Acme\nBye");
  write({ ...FILES, "prompts/b.md": "New", "prompts/b@production.md": "New" });
  expect([await prompts.reload(), prompts.b.render().text]).toEqual([true, "New"]);
});

test.each([
  { "prompts/c.md": "{{ anything }}" },
  { "prompts/b.md": "{{ plan | default('free') }} {% if x %}{{ x }}{% endif %} {{ today }}" },
  { "prompts/b.md": "---\nvariables: { plan: free }\n---\n{{ plan }}" },
  { "prompts/b.md": "{% if company.tel %}{{ company.tel.x }}{% endif %}{{ company.fax | default('') }}" },
  {
    "prompts/b.md": "{% if company.tel %}{% include '_tel' %}{% endif %}",
    "prompts/_tel.md": "{{ company.tel }}",
  },
  { "prompts/b.md": "{{ company.name.upper() }} {{ company.items() | length }} {{ company.name.length }}" },
  { "prompts/b.md": "---\nvariants: { v: { template: '{{ more }}' } }\nsplit: { default: 1, v: 0 }\n---\nB" },
  { "prompts/b@unrecorded.md": "{{ elsewhere }}" },
  { "prompts/b@production.md": "---\nkey: '@jinja {{ secrets.A }}'\n---\n{{ secrets.B }}" },
  { "prompts/b.md": "{{ secrets.A | default('') }}{% if secrets.B %}{{ secrets.B }}{% endif %}" },
  { "prompts/b.md": "{{ secrets.A }}", ".secrets.toml": "default.secrets.A = 'a'" },
  { "prompts/a.md": a("A"), "prompts/_sign.md": null, "prompts/company.yaml": null },
  { "prompts/Reply.schema.json": reply({ answer: { enum: ["y"] }, score: { type: "integer" }, why: TEXT }) },
])("a reload with %j is taken", async (changes) => {
  const { errors, isTaken } = await reloaded(changes);
  expect([errors, isTaken]).toEqual([[], true]);
});

test("each environment, and each layer of one, has its own terms", async () => {
  const files = { "prompts/a.md": "A", "prompts/a@development.md": "{{ debug }}" };
  for (const env of ["production", "production,eu", "unknown"])
    expect((await reloaded({ "prompts/a.md": "{{ debug }}" }, files, { env })).isTaken).toBe(false);
  expect((await reloaded({ "prompts/a@development.md": "{{ debug }}!" }, files)).isTaken).toBe(true);
});

test("an environment that is not in use yet is held through each reload, and through its includes", async () => {
  const files = {
    "prompts/a.md": "A",
    "prompts/a@production.md": "{% include '_x' %}",
    "prompts/_x.md": "X",
  };
  const { prompts, write, isTaken } = await reloaded({ "prompts/a.md": "New" }, files);
  write({ "prompts/_x.md": "{{ plan }}" });
  expect([isTaken, await prompts.reload()]).toEqual([true, false]);
  expect(prompts.forEnv("production").a.render().text).toBe("X");
});

test("a prompt that is gone from a settings file is told by the line that it had", async () => {
  const settings = "[default.a]\ntemplate = 'A'\n";
  const files = { "prompts/s.toml": `${settings}[default.b]\ntemplate = 'B'` };
  const { errors } = await reloaded({ "prompts/s.toml": settings }, files);
  expect(errors).toMatchObject([{ file: "prompts/s.toml", line: 3 }]);
});

test("a secret that was missing before holds no edit back", async () => {
  const files = { "prompts/a.md": "{{ secrets.KEY }}" };
  expect((await reloaded({ "prompts/a.md": "Key: {{ secrets.KEY }}" }, files)).isTaken).toBe(true);
});

test("a new arm may need what any arm of the split did", async () => {
  const split = (arms) => ({
    "prompts/a.md": `---\nvariants: { v: { template: '{{ x }}' }, w: { template: '{{ x }}!' } }\nsplit: ${arms}\n---\nA`,
  });
  expect((await reloaded(split("{ v: 1, w: 1 }"), split("{ default: 1, v: 1 }"))).isTaken).toBe(true);
});

test.each([
  ["{% if plan == 'pro' %}{{ seats }}{% endif %}", "{{ seats }}", false],
  ["{% if pro %}{{ seats }}{% endif %}", "{% if pro %}Seats: {{ seats }}{% endif %}", true],
  ["{% if pro %}{{ seats }}{% else %}{{ seats }}!{% endif %}", "{{ seats }}", true],
])("%s may become %s: %s", async (before, after, isTaken) => {
  expect(await reloaded({ "prompts/a.md": after }, { "prompts/a.md": before })).toMatchObject({ isTaken });
});

const ONE_BRANCH = "{% if pro %}{% set seats = 5 %}{% endif %}";

test.each([
  ["A", `${ONE_BRANCH}{{ seats }}`, false],
  ["{{ seats | default(1) }}", `${ONE_BRANCH}{{ seats }}`, false],
  ["A", `${ONE_BRANCH}{% include '_seats' %}`, false],
  ["A", `{% extends '_base' %}${ONE_BRANCH}{% block main %}{{ seats }}{% endblock %}`, false],
  ["A", `${ONE_BRANCH}{% macro m() %}{{ seats }}{% endmacro %}{{ m() }}`, false],
  ["A", `${ONE_BRANCH}{% if other %}{{ seats }}{% endif %}`, false],
  [`${ONE_BRANCH}{{ seats }}`, "{{ seats }}", false],
  [`${ONE_BRANCH}{{ seats }}`, `${ONE_BRANCH}Seats: {{ seats }}`, true],
  ["{{ seats }}", `${ONE_BRANCH}{{ seats }}`, true],
  ["A", `${ONE_BRANCH}{% if pro %}{{ seats }}{% endif %}`, true],
  ["A", `${ONE_BRANCH}{{ seats | default(1) }}{% if seats %}{{ seats }}{% endif %}`, true],
  ["A", `{% set seats = 1 %}${ONE_BRANCH}{{ seats }}`, true],
  ["A", `---\nvariables: { seats: 1 }\n---\n${ONE_BRANCH}{{ seats }}`, true],
  ["A", "{% if seats is not defined %}{% set seats = 1 %}{% endif %}{{ seats }}", true],
  ["A", "{% if pro %}{% set seats = 5 %}{% else %}{% set seats = 1 %}{% endif %}{{ seats }}", true],
])("with a name that a branch sets, %j may become %j: %s", async (before, after, isTaken) => {
  const others = { "prompts/_seats.md": "{{ seats }}", "prompts/_base.md": "{% block main %}{% endblock %}" };
  const result = await reloaded({ "prompts/a.md": after }, { ...others, "prompts/a.md": before });
  expect(result).toMatchObject({
    isTaken,
    errors: isTaken ? [] : [{ message: expect.stringContaining('the variable "seats"') }],
  });
});

describe.each([
  ["{% include 'tones/_' ~ tone %}", "warm"],
  ["{% include './tones/_' + tone + '.md' %}", "warm"],
  ["{% include tone %}", "tones/_warm"],
  ["{% include ['Tones/' ~ tone, 'tones/_cold'] %}", "_warm"],
  ["{{ prompts.tones[tone] }}", "_warm"],
])("the computed include %s", (text, tone) => {
  const files = {
    "prompts/a.md": `{{ user }} ${text}`,
    "prompts/tones/_warm.md": "Warm",
    "prompts/tones/_cold.md": "Cold",
    "prompts/company.yaml": "name: Acme",
  };

  test.each([
    [{ "prompts/tones/_warm.md": "\n{{ mood }}" }, '_warm.md:2: "a" may now need the variable "mood"'],
    [{ "prompts/tones/_warm.md": "{{ secrets.KEY }}" }, '"a" now needs the secret "KEY"'],
    [{ "prompts/tones/_warm.md": "{{ company.phone }}" }, '"a" may now need "company.phone"'],
    [
      { "prompts/tones/_warm.md": null },
      !text.includes("['") && 'may include "tones._warm", which is no prompt',
    ],
    [{ "prompts/tones/_warm.md": "{{ user }} {{ company.name }} {{ mood | default('') }}" }, false],
    [{ "prompts/b.md": "{{ x }}{% include '_b' %}", "prompts/_b.md": "{{ y }}" }, false],
  ])("with %j", async (changes, words) => {
    const { prompts, errors } = await reloaded(changes, files);
    expect(errors).toMatchObject(words ? [{ message: expect.stringContaining(words) }] : []);
    expect(prompts.a.render({ user: "Ada", tone }).text).toMatch(/^Ada \w/);
  });
});

test.each([
  ["_cold", true],
  ["_new", false],
  ["_typo", false],
])("the stored name of an include may become %s: %s", async (tone, isTaken) => {
  const named = (name) => ({ "prompts/a.md": `---\nvariables: { tone: ${name} }\n---\n{% include tone %}` });
  const files = { ...named("_warm"), "prompts/_warm.md": "Warm", "prompts/_cold.md": "Cold" };
  expect(await reloaded({ ...named(tone), "prompts/_new.md": "{{ mood }}" }, files)).toMatchObject({
    isTaken,
  });
});

test('a contract without "possible" takes the files that it was written for', async () => {
  const files = {
    "prompts/a.md": `${ONE_BRANCH}{{ seats }}{% include 'tone_' ~ tone %}`,
    "prompts/tone_warm.md": "{{ mood }}",
  };
  const written = JSON.stringify(contractFor(files));
  expect(written).toContain('"possible":["mood","seats"]');
  const contract = JSON.parse(written, (key, value) => (key === "possible" ? undefined : value));
  expect((await reloaded({ "prompts/tone_warm.md": "{{ mood }}!" }, files, { contract })).isTaken).toBe(true);
});

test("a variable that a hook supplies may come into use", async () => {
  const contract = contractFor(FILES, ["b:tenant"]);
  expect((await reloaded({ "prompts/b.md": "{{ tenant }}" }, FILES, { contract })).isTaken).toBe(true);
  expect((await reloaded({ "prompts/_sign.md": "{{ tenant }}" }, FILES, { contract })).isTaken).toBe(false);
});

test("the file is read once, since it stands for the code that runs", async () => {
  const changes = { "prompts/b.md": "{{ plan }}" };
  const json = (files) => ({ "contract.json": JSON.stringify(contractFor(files)) });
  const { errors } = await reloaded(
    { ...changes, ...json({ ...FILES, ...changes }) },
    { ...FILES, ...json(FILES) },
    { contract: "contract.json" },
  );
  expect(errors[0]).toBeInstanceOf(ContractError);
  expect(errors).toMatchObject([{ code: "ERR_PROMPT_CONTRACT", file: "prompts/b.md", line: 1 }]);
});

test.each([
  [undefined, "There is no such contract"],
  ['{ "promptconfContract": 1, "pro', "not valid JSON"],
  ["{}", "no contract"],
  ['{ "promptconfContract": 2 }', "has format 2"],
  ['{ "promptconfContract": 1, "environments": [], "prompts": { "a": [{}] } }', 'says of "a" is damaged'],
])("the contract %j stops the first load", (text, words) => {
  const { prompts } = project({ ...FILES, ...(text && { "c.json": text }) }, { contract: "c.json" });
  expect(errorOf(() => prompts.b.render())).toMatchObject({
    code: "ERR_PROMPT_LOAD",
    file: "c.json",
    message: expect.stringContaining(words),
  });
});

describe("at start-up", () => {
  const breaking = { ...FILES, "prompts/b.md": "{{ plan }}" };
  const elsewhere = { ...FILES, "prompts/b@production.md": "{{ plan }}" };

  test("files that break it fail ready(), validate() and check", async () => {
    const { prompts } = project(breaking, { contract: contractFor(FILES) });
    await expect(prompts.ready()).rejects.toThrow(ContractError);
    expect(() => prompts.validate()).toThrow(ContractError);
    expect(check(coreOf(prompts)).findings).toMatchObject([{ code: "ERR_PROMPT_CONTRACT", line: 1 }]);
  });

  test("a release that breaks it gives way to the cache, and without one is refused", async () => {
    const { root } = project({});
    const start = async (files) => {
      const content = planRelease(coreOf(project(files).prompts).snapshot, "release");
      const sources = [{ name: "memory", cache: "cache.json", load: () => content }];
      const prompts = new PromptManager({ root, sources, contract: contractFor(FILES), onWarning() {} });
      onTestFinished(() => prompts.close());
      await prompts.ready();
      return prompts.forEnv("production").b.render().text;
    };
    await expect(start(breaking)).rejects.toThrow('now needs the variable "plan"');
    expect([await start(FILES), await start(breaking)]).toEqual(["B", "B"]);
    expect(await start(elsewhere)).toBe("B");
  });

  test("a breach in another environment is a warning", async () => {
    const { prompts, warnings } = project(elsewhere, { contract: contractFor(FILES) });
    await prompts.ready();
    expect(warnings).toMatchObject([{ code: "PROMPT_OTHER_ENV", file: "prompts/b@production.md" }]);
  });
});

const json = (schema) => z.toJSONSchema(schema, { io: "input" });
const told = (mismatches) => mismatches.map(({ path, change }) => `${path.join(".")} ${change}`).join("; ");
const tree = (value) => {
  const node = z.object({ value, children: z.lazy(() => z.array(node)) });
  return node;
};
const shape = (kind, more) => z.object({ kind: z.literal(kind), ...more });
const [text, number] = [z.string(), z.number()];

test.each([
  [text, text.describe("d").max(5), ""],
  [text, text.nullable(), "f is now string or null, and was string"],
  [text.nullable(), text, ""],
  [text, text.optional(), "f may now be absent"],
  [text, text.default("x"), ""],
  [text, z.any(), "f is now anything, and was string"],
  [z.int(), number, "f is now number, and was integer"],
  [z.enum(["a", "b"]), z.enum(["a"]), ""],
  [z.enum(["a", "b"]), z.enum(["a", "c"]), 'f may now be "c"'],
  [z.enum(["a"]), text, "f may now be any string"],
  [z.array(z.object({ id: text })), z.array(z.object({ key: text })), "f.[].id is gone"],
  [z.object({ id: text.optional() }), z.object({}), "f.id is gone"],
  [z.tuple([text, number]), z.tuple([text, text]), "f.[] is now string, and was number"],
  [z.record(text, number), z.record(text, text), "f.* is now string, and was number"],
  [tree(text), tree(text), ""],
  [tree(text), tree(number), expect.stringMatching(/^f.value is now number, and was string/)],
  [z.union([shape("a", { x: text }), shape("b")]), z.union([shape("b"), shape("a", { x: text })]), ""],
  [z.union([shape("a"), shape("b")]), z.union([shape("a"), shape("c")]), 'f.kind may now be "c"'],
  [z.object({ a: text, b: text }), z.intersection(z.object({ a: text }), z.object({ b: text })), ""],
])("reply schemas, case %#", (was, now, expected) => {
  expect(told(replyMismatches(json(z.object({ f: was })), json(z.object({ f: now }))))).toEqual(expected);
});

test.each([
  [text, z.union([text, number]), ""],
  [text.max(5), text.max(9).optional(), ""],
  [text, number, "f is now number, and was string"],
  [text.optional(), number, "f is now number, and was string"],
  [text, text.max(5), "f has a stricter maxLength"],
  [z.enum(["a", "b"]), z.enum(["a"]), 'f may no longer be "b"'],
  [z.object({ a: text }), z.object({ a: text, b: text }), "f.b is now required"],
  [z.object({ a: text }), z.object({ b: text.default("") }), ""],
  [z.object({ a: text }), z.strictObject({}), "f.a is no longer allowed"],
])("input schemas, case %#", (was, now, expected) => {
  expect(told(inputMismatches(json(z.object({ f: was })), json(z.object({ f: now }))))).toEqual(expected);
});

test("a schema that joins itself with itself is compared to its end", () => {
  const list = (type) => ({
    allOf: [0, 1].map(() => ({ properties: { next: { $ref: "#" }, n: { type } } })),
  });
  expect(told(replyMismatches(list("string"), list("string")))).toBe("");
  expect(told(replyMismatches(list("string"), list("number")))).toContain("n is now number");
});

test("the stored contract of format 1 holds the stored files to it", () => {
  const formats = new URL("../../fixtures/formats/", import.meta.url);
  const contract = new URL("contract/1.json", formats);
  for (const env of ["development", "production"])
    new PromptManager(new URL("files/prompts/", formats), { contract, env }).validate();
  const { prompts } = project(
    { "prompts/summary.md": "{{ other }}" },
    { contract: JSON.parse(readFileSync(contract, "utf8")) },
  );
  expect(errorOf(() => prompts.validate()).message).toMatch(
    /"summary" now needs the variable "other".*"support.reply" is gone/s,
  );
});

test('the stored contract with "possible" holds a computed include', () => {
  const contract = new URL("../../fixtures/formats/contract/possible-1.json", import.meta.url);
  const validate = (warm) => () =>
    project(
      {
        "prompts/a.md": `${ONE_BRANCH}{{ seats }}{% include 'tones/_' ~ tone %}`,
        "prompts/tones/_warm.md": warm,
      },
      { contract },
    ).prompts.validate();
  expect(validate("{{ mood }}")).not.toThrow();
  expect(validate("{{ other }}")).toThrow('"a" may now need the variable "other"');
});
