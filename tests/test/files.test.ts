import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { Prompt } from "../../src/code/index.js";
import { PromptManager } from "../../src/index.js";
import { TREE } from "../../src/manager/manager.js";
import { finish } from "../../src/shared/work.js";
import { buildBundle } from "../../src/tools/build/build.js";
import { prepareRelease } from "../../src/tools/publish/prepare.js";
import { check } from "../../src/tools/review/check.js";
import { errorOf } from "../support/project.js";
import { casesOf, standIn, tested } from "./harness.js";

const CASES = `# What it must do.
- name: refund
  variables: { ticket: "UNIQUE {{ x }}", template: no, code: 007 }
  env: production
  assert:
    - "'charged' in text"
    # Then:
    - judge: polite
- name: 2
`;

test("cases have their file and lines", () => {
  const { suite, root } = tested({
    "prompts/support/triage.md": "x",
    "prompts/support/triage.cases.yaml": CASES,
  });
  const file = "prompts/support/triage.cases.yaml";
  expect(suite().prompts()).toEqual(["support.triage"]);
  expect(suite().read("support.triage")).toMatchObject([
    {
      name: "refund",
      env: "production",
      path: join(root, file),
      at: { file, line: 2 },
      assertions: [
        { expression: "'charged' in text", at: { line: 6 } },
        { judge: "polite", at: { line: 8 } },
      ],
    },
    { name: "2", variables: {}, assertions: [], at: { line: 9 } },
  ]);
});

test.each([
  ["- name: a\n  asert: [x]", 2, 'Did you mean "assert"'],
  ["- name: a\n- variables: {}", 2, '"name" of a case is missing'],
  ["- name: a\n- name: a", 2, "Two cases"],
  ["- name: a\n  assert:", 2, '"assert" of a case cannot be'],
  ["- name: a\n  assert:\n    - true", 3, "must be an expression"],
  ["- name: a\n  assert:\n    - text == 'a: b'", 3, "in quotes"],
  ["- name: a\n  assert:\n    - jugde: x", 3, 'Did you mean "judge"'],
  ["- name: a\n  assert:\n    - 'x' in text", 3, "wholly in quotes"],
  ["- name:\u00a0a\n  variables: { q: 'x' }", 2, "no-break space"],
  ["- just text", 1, "must be a table"],
  ["name: a\nassert: [text]", 1, "must hold a list"],
])("%j is refused", (text, line, words) => {
  const { suite } = tested({ "prompts/a.md": "x", "prompts/a.cases.yaml": text });
  const error = errorOf(() => suite().read("a"));
  expect(error).toMatchObject({ file: "prompts/a.cases.yaml", line });
  expect(error.message).toContain(words);
});

test.each([
  ["q: Order #12 is late", ["PROMPT_CUT_BY_COMMENT"]],
  ["zip: 01234", ["PROMPT_CHANGED_NUMBER"]],
  ["order: 12345678901234567891", ["PROMPT_TAKEN_AS_WRITTEN"]],
  ["vip: no", ["PROMPT_YAML_WORD"]],
  ["{ q: Hello, world }", ["PROMPT_READ_AS_TABLE"]],
  ["zip: 01234 # promptconf-silence PROMPT_CHANGED_NUMBER", []],
  ['q: "{{ tag }}" # a note', []],
])("the variable %s draws the warnings %j", (line, codes) => {
  const { suite } = tested({
    "prompts/a.md": "x",
    "prompts/a.cases.yaml": `- name: a\n  variables:\n    ${line}`,
  });
  const warnings = [];
  suite().read("a", (code, _problem, { at }) => warnings.push([code, at.line]));
  expect(warnings).toEqual(codes.map((code) => [code, 3]));
});

test("a case file lies beside its prompt, or where that would be", () => {
  const { suite, root } = tested({
    "prompts/Big Folder/myPrompt@production.md.j2": "x",
    "prompts/b.yaml": "template: x",
    "prompts/c.md": "x",
    "prompts/c.cases.yml": "",
    "prompts.toml": '[default.deep.d]\ntemplate = "x"\n[default.c]\nmodel = "m"',
  });
  expect(
    ["big_folder.my_prompt", "b", "c", "deep.d"].map((name) => suite().pathOf(name).slice(root.length)),
  ).toEqual([
    "/prompts/Big Folder/myPrompt.cases.yaml",
    "/prompts/b.cases.yaml",
    "/prompts/c.cases.yml",
    "/prompts/deep/d.cases.yaml",
  ]);
  const byGlob = tested({ "p/a.md": "x", "p/a.cases.yaml": CASES }, { settingsFiles: "p/*.md" });
  expect(byGlob.suite().read("a")).toHaveLength(2);
});

test("cases that are named after no prompt are an error", () => {
  const { suite } = tested({ "prompts/triage.md": "x", "prompts/traige.cases.yaml": CASES });
  expect(suite().strays()).toMatchObject([
    { file: "prompts/traige.cases.yaml", message: expect.stringContaining('"triage"') },
  ]);
});

/** All that is made of a project for use elsewhere. */
function shipped({ prompts, root, core }) {
  prompts.exportToToml("out/all.toml");
  const built = (lean) =>
    JSON.stringify([...buildBundle({ options: core.options, out: join(root, "b.js"), lean }).files]);
  return [
    readFileSync(join(root, "out/all.toml"), "utf8"),
    built(false),
    built(true),
    JSON.stringify(prepareRelease(core)),
  ];
}

test.each([
  ["sound", CASES],
  ["broken", `${CASES}  - template: "`],
  ["UTF-16", { text: `\uFEFF${CASES}`, encoding: "utf16le" }],
  ["long-winded", `${"# words\n".repeat(2000)}${CASES}`],
])("a %s case file and its replies draw no warning, and are shipped nowhere", async (_kind, cases) => {
  const made = tested({ "prompts/a.md": "x", "prompts/a.cases.yaml": casesOf("reply") });
  await made.run({ model: standIn("UNIQUE"), record: true });
  made.write({ "prompts/a.cases.yaml": cases });
  expect([...made.prompts]).toEqual(["a"]);
  expect(check(made.core, {}).findings).toEqual([]);
  for (const text of shipped(made)) expect(text).not.toMatch(/UNIQUE|a[._]cases|replies/);
  expect(made.warnings).toEqual([]);
});

test("a template still reads one as data, here and wherever it is shipped", () => {
  const made = tested({
    "prompts/s/a.md": '---\nuser: "@jinja {{ a_cases | length }}"\n---\n{{ a_cases[0].variables.ticket }}',
    "prompts/s/a.cases.yaml": CASES,
    "prompts/b.md": "{{ b_cases[0].input }}",
    "prompts/b.cases.yaml": "- input: few-shot",
  });
  expect(made.prompts.get("s.a").render()).toMatchObject({ text: "UNIQUE {{ x }}", config: { user: "2" } });
  expect(made.prompts.get("b").variables.required).toEqual([]);
  expect(check(made.core, {}).findings.filter(({ severity }) => severity === "error")).toEqual([]);
  for (const text of shipped(made)) expect(text).toContain("few-shot");
  expect(
    new PromptManager(join(made.root, "out/all.toml"), { onWarning: () => {} }).get("b").render().text,
  ).toBe("few-shot");
  expect(made.suite().read("b")).toEqual([]);
  expect(made.suite().read("s.a")).toHaveLength(2);
});

test("the revision of a template that reads one follows it", async () => {
  const { prompts, write } = tested({ "prompts/a.md": "{{ a_cases[0] }}", "prompts/a.cases.yaml": "[1]" });
  const { revision } = prompts.get("a").render();
  write({ "prompts/a.cases.yaml": "[2]" });
  await prompts.reload();
  expect(prompts.get("a").render().revision).not.toBe(revision);
});

test("cases in a file that is not named as a case file are an error", () => {
  const { suite } = tested({ "prompts/a.md": "x", "prompts/a.case.yaml": casesOf("text") });
  expect(suite().strays()).toMatchObject([{ file: "prompts/a.case.yaml" }]);
});

test("folders each keep their own, and a schema or a class sees one too", () => {
  const { prompts } = tested({
    "prompts/x/a.md": "{{ a_cases[0] }}",
    "prompts/x/a.cases.yaml": "[1]",
    "prompts/y/a.md": "---\ninput_schema: { type: object, required: [a_cases] }\n---\n{{ a_cases[0] }}",
    "prompts/y/a.cases.yaml": "[2]",
  });
  class Coded extends Prompt {
    body({ a_cases }) {
      return `${a_cases}`;
    }
  }
  prompts.register("y.coded", Coded);
  expect(["x.a", "y.a", "y.coded"].map((name) => prompts.get(name).render().text)).toEqual(["1", "2", "2"]);
});

test("a file of that name that holds a table is still a prompt, settings or data", () => {
  const { prompts, suite } = tested({
    "prompts/legal.md": "{{ court_cases.first }}",
    "prompts/legal.cases.yaml": "template: A prompt",
    "prompts/court.cases.yaml": "first: Roe",
    "prompts/edge.cases.yaml": "default:\n  legal:\n    model: big",
  });
  expect(prompts.get("legal_cases").render().text).toBe("A prompt");
  expect(prompts.get("legal").render()).toMatchObject({ text: "Roe", config: { model: "big" } });
  expect([suite().read("legal"), suite().strays()]).toEqual([[], []]);
});

test("saving cases or replies reloads nothing, unless a template has read them", async () => {
  const { prompts, write } = tested(
    {
      "prompts/a.md": "x",
      "prompts/a.cases.yaml": "[]",
      "prompts/b.md": "{{ b_cases[0] }}",
      "prompts/b.cases.yaml": "[1]",
    },
    { watch: true },
  );
  onTestFinished(() => prompts.close());
  await prompts.ready();
  const { watcher } = prompts[TREE]().core.snapshot.platform;
  expect(prompts.get("b").render().text).toBe("1");
  write({
    "prompts/a.cases.yaml": casesOf("reply"),
    "prompts/new.cases.yaml": CASES,
    "prompts/a.replies": "# promptconf replies, format 1\n",
  });
  expect(finish(watcher.isSteady())).toBe(true);
  write({ "prompts/b.cases.yaml": "[22]" });
  await vi.waitFor(() => expect(prompts.get("b").render().text).toBe("22"), { timeout: 30_000 });
});
