import { expect, test } from "vitest";
import { PromptValidator } from "../../src/index.js";
import { check } from "../../src/tools/review/check.js";
import { folderWith, project } from "../support/project.js";

const SHARED = {
  "prompts/company.yaml": "name: Acme",
  "prompts/_ask.md": "{{ company.name }}: {{ question }}",
  "prompts/_mark.md": "Rules.{% cache %}",
  "prompts/_frame.md":
    "<|system|>\n{% block head %}{{ now }}{% endblock %}{% cache %}\n<|user|>\n{% block ask %}Hi{% endblock %}",
};

function findings(text, options = {}) {
  const root = folderWith({ ...SHARED, "prompts/a.md": text });
  const globals = { clock: () => Date.now(), region: "eu" };
  const report = check({ options: { root, globals, ...options }, registered: [], validators: [] });
  return report.findings.map(
    ({ code, file, line, message }) => `${code} ${file}:${line} ${message.match(/"\w+"/g)}`,
  );
}
const chat = (system) => `<|system|>\n${system}\n<|user|>\n{{ question }}`;

test.each([
  [chat("{{ question }} {{ now | default('') }}{% cache %}"), 'a.md:2 "question","now"'],
  [chat("{{ clock() }}\n{% cache %}"), 'a.md:3 "clock"'],
  [chat("{% for d in docs %}{{ d.text }}{% endfor %}{% cache %}"), 'a.md:2 "docs"'],
  [chat("{% if now %}{{ now }}{% endif %}{% cache %}"), 'a.md:2 "now"'],
  [chat("{% set question = question | trim %}{{ question }}{% cache %}"), 'a.md:2 "question"'],
  [chat("{% macro m() %}{{ now }}{% endmacro %}{{ m() }}{% cache %}"), 'a.md:2 "now"'],
  [chat("{% include '_ask' %}{% cache %}"), 'a.md:2 "question"'],
  [chat("{{ now }}{{ prompts._mark }}"), '_mark.md:1 "now"'],
  ["{{ now }}{% cache %}\n{% messages history %}", 'a.md:1 "now"'],
  ["{% extends '_frame' %}{% block head %}Hi {{ super() }}{% endblock %}", '_frame.md:2 "now"'],
])("check warns of %j", (text, finding) => {
  expect(findings(text)).toEqual([`PROMPT_UNSTABLE_CACHE prompts/${finding}`]);
});

test.each([
  chat("{{ company.name }} {{ region }} {{ today }} {{ current_env }} {{ range(2) }}{% cache %}{{ now }}"),
  chat("{% if vip == 1 %}Be kind.{% endif %}{% budget max %}{% cache %}"),
  chat(
    "{% set q = question | trim %}{% macro m() %}{{ now }}{% endmacro %}Rules.{% cache %}{{ q }}{{ m() }}",
  ),
  chat("{% for question in ['a'] %}{% include '_ask' %}{% endfor %}{% cache %}"),
  chat("{# promptconf-silence PROMPT_UNSTABLE_CACHE #}{{ now }}{% include '_mark' %}"),
  "<|system|>\nRules.\n{% messages history %}{% cache %}\n<|user|>\n{{ document }}{% cache %}",
  "{{ document }}{% cache %}",
  chat(`{% set x = "" %}${"{% set x = x ~ x %}".repeat(40)}{{ x }}{% cache %}`),
  "{% extends '_frame' %}{% block ask %}{{ question }}{% endblock %}{% block head %}Rules.{% endblock %}",
])("check is quiet about %j", (text) => {
  expect(findings(text)).toEqual([]);
});

test("the option silences it, and a render never warns", () => {
  const text = chat("{{ now }}{% cache %}");
  expect(findings(text, { silence: ["PROMPT_UNSTABLE_CACHE"] })).toEqual([]);
  const { prompts, warnings } = project({ "prompts/a.md": text });
  prompts.a.render({ now: "noon", question: "Hi" });
  expect(warnings).toEqual([]);
});

test("a rule that only lacks a secret hides no warning", () => {
  const validators = [new PromptValidator("*", { config: { api_key: { mustExist: true } } })];
  expect(findings(chat("{{ now }}{% cache %}"), { validators })).toEqual([
    'PROMPT_UNSTABLE_CACHE prompts/a.md:2 "now"',
  ]);
});
