import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { diagnosticOf } from "../src/shared/errors.js";
import { errorsOf } from "../src/tools/review/search.js";
import { project } from "./support/project.js";

test("every rule is run by the registry or by check", () => {
  const source = new URL("../src/", import.meta.url);
  const users = [
    "lint/index.ts",
    "lint/authoring.ts",
    "lint/files.ts",
    "lint/reading.ts",
    "lint/sources.ts",
    "tools/review/check.ts",
  ].map((file) => readFileSync(new URL(file, source)));
  const rules = readdirSync(new URL("lint/rules", source)).map((file) => file.replace(/ts$/, "js"));
  expect(rules.filter((rule) => !users.join().includes(`rules/${rule}`))).toEqual([]);
});

describe("a child with blocks but no extends tag", () => {
  const block = "{% block body %}Text{% endblock %}";
  test.each([
    ["is warned of", block, `Hi\n${block}`, [5]],
    ["still renders when its parent does not compile", `${block}{{ x | own }}`, block, [4]],
    ["is fine under a parent without blocks", "Plain", block, []],
    ["is fine when the parent's block is a comment", `{# ${block} #}`, block, []],
    ["is fine when its own block is a comment", block, `{# ${block} #}Hi`, []],
    ["is warned of when its extends tag is a comment", block, `{# {% extends "base" %} #}${block}`, [4]],
  ])("%s", (_name, base, child, lines) => {
    const files = { "prompts/base.md": base, "prompts/a.md": `---\nextends: base\n---\n${child}` };
    const { prompts, warnings } = project(files);
    prompts.a.render();
    expect(warnings.map(({ line }) => line)).toEqual(lines);
  });
});

test.each([
  ["{{ x | own }}", { unknownFilter: "own" }],
  ["---\nresponse_schema: Answer\n---\nHi", { unknownSchema: "Answer" }],
  ['{% include "gone" %}', { subject: "gone" }],
  ['{% include "a" %}', { cycle: ["a", "a"] }],
])("the error of %j has its facts", (text, facts) => {
  expect(errorsOf(project({ "prompts/a.md": text }).prompts).map(diagnosticOf)).toMatchObject([facts]);
});

test("a comment in a template from a source silences that template alone", async () => {
  const a = { template: "{# promptconf-silence PROMPT_FOREIGN_PLACEHOLDER #}Answer {question}" };
  const data = { default: { a, b: { template: "Answer {query}" } } };
  const source = { name: "memory", load: () => ({ documents: [{ source: "row", data }] }) };
  const { prompts, warnings } = project({ "prompts/c.md": "Hi" }, { sources: [source] });
  await prompts.ready();
  prompts.validate();
  await prompts.close();
  expect(warnings.map(({ message }) => /\{\w+\}/.exec(message)[0])).toEqual(["{query}"]);
});
