import { describe, expect, test, vi } from "vitest";
import { PromptValidator } from "../../src/index.js";
import { check } from "../../src/tools/review/check.js";
import { folderWith } from "../support/project.js";

function checked(files, options = {}, how = {}) {
  return check({ options: { root: folderWith(files), ...options }, registered: [], validators: [] }, how);
}
const places = ({ findings }) =>
  findings.map(({ code, file, line }) => `${code} ${file}${line ? `:${line}` : ""}`);
const messages = ({ findings }) => findings.map(({ message }) => message);

test("a glob that finds no prompt is no clean result", () => {
  expect(checked({ "prompts/a.md": "A" }, { settingsFiles: ["promts/*.md"] }).findings).toMatchObject([
    {
      severity: "warning",
      code: "PROMPT_UNMATCHED",
      message: "The files hold no prompt, so none was checked.",
    },
  ]);
});

describe("broken settings", () => {
  test("are all reported, beside the faults of other files", () => {
    const report = checked(
      {
        "prompts/a.md": "{{ x | nope }}",
        "prompts/b.md": '{% include "gone" %}',
        "prompts/b.txt": "A twin",
        "prompts/one.toml": "[default\n",
        "prompts/two.yaml": "default:\n  x: [\n",
        "prompts/three.json": '{ "a": 1, }',
        "prompts/four.toml": "[defaults]\nmodel = 'x'",
        "prompts/five.toml": "[default]\noverrides = 1",
        "prompts/variables.yaml": "default: { a: 1 }\nstray: 2",
        "prompts.toml": "= 1",
        ".secrets.toml": "key = hunter22",
        ".env": "PROMPTS_A__B='open",
      },
      { settingsFiles: ["prompts/", "missing.toml"], dotenv: true },
    );
    expect(places(report)).toEqual([
      "ERR_PROMPT_LOAD .env:1",
      "ERR_PROMPT_LOAD .secrets.toml:1",
      "ERR_PROMPT_LOAD missing.toml",
      "ERR_PROMPT_LOAD prompts.toml:1",
      "ERR_PROMPT_TEMPLATE prompts/a.md:1",
      "ERR_PROMPT_TEMPLATE prompts/b.md:1",
      "ERR_PROMPT_LOAD prompts/b.txt",
      "ERR_PROMPT_CONFIG_VALUE prompts/five.toml:2",
      "ERR_PROMPT_LOAD prompts/four.toml:1",
      "ERR_PROMPT_LOAD prompts/one.toml:1",
      "ERR_PROMPT_LOAD prompts/two.yaml:3",
      "ERR_PROMPT_LOAD prompts/variables.yaml:2",
      "PROMPT_BROKEN_DATA prompts/three.json:1",
    ]);
    expect(JSON.stringify(report)).not.toContain("hunter");
  });

  test("bring no findings about what they would have defined or used", () => {
    const report = checked(
      {
        "prompts/a.md": '---\nextends: base\n---\n{% include "tone" %}',
        "prompts/b.md": '{% include "tone" %}',
        "prompts/company.yaml": "name: Acme",
        "prompts/more.toml": "[production.tone]\ntemperature = 0",
        "prompts.toml": "[default.base]\nmodel = 'm'\n[default.tone]\ntemplate = '{{ company.name }}'\n[",
      },
      { validators: [new PromptValidator({ config: { model: { mustExist: true } } })] },
    );
    expect(places(report)).toEqual(["ERR_PROMPT_LOAD prompts.toml:5"]);
  });

  test("in package.json, or no prompts at all, are a finding too", () => {
    expect(places(checked({ "package.json": '{\n"promptconf": { "setingsFiles": "x" } }' }))).toEqual([
      "ERR_PROMPT_CONFIG_VALUE package.json:2",
    ]);
    expect(messages(checked({}))).toEqual([expect.stringContaining("There are no prompts")]);
  });
});

test("private files that this machine lacks are no fault", () => {
  const options = {
    settingsFiles: ["prompts", ".secrets.toml", "more.local.toml"],
    dotenv: ".env.production",
  };
  expect(checked({ "prompts/a.md": "---\nkey: '@jinja {{ secrets.K }}'\n---\nA" }, options)).toMatchObject({
    findings: [],
    unchecked: [".env.production", ".secrets.toml", "more.local.toml", "secrets.K"],
  });
});

describe("environments", () => {
  const A = { "prompts/a.md": "---\ntemperature: 2\n---\nA" };

  test.each([
    [{}, {}, ["development", "production"]],
    [{ "prompts.toml": "[dev]\nx = 1\n[prod]\nx = 2" }, { env: "dev" }, ["dev", "prod"]],
    [
      {
        "prompts/b.md": "---\nenvironments: { production_eu: { x: 1 } }\n---\nB",
        "prompts/c@production.md": "C",
      },
      {},
      ["development", "production", "production_eu"],
    ],
    [
      { "prompts.toml": "[eu]\nx = 1" },
      { env: "production,eu" },
      ["development", "production", "production,eu"],
    ],
  ])("%j with %j has %j", (files, options, environments) => {
    expect(checked({ ...A, ...files }, options)).toMatchObject({ environments, findings: [] });
  });

  test("include one that only a validator names", () => {
    const validators = [
      new PromptValidator({}).and(new PromptValidator({ env: "live", config: { temperature: { lte: 1 } } })),
    ];
    expect(checked(A, { validators }).findings).toMatchObject([{ line: 2, environments: ["live"] }]);
  });

  test("a misspelt one is a warning", () => {
    const report = checked({ ...A, "prompts.toml": "[staging]\nx = 1" }, {}, { envs: ["stagin"] });
    expect(report).toMatchObject({ findings: [{ code: "PROMPT_UNKNOWN_ENV" }], unknownEnvs: [] });
  });
});

test("warns of overrides that match nothing", () => {
  vi.stubEnv("PROMPTS_REPLI__MODEL", "x");
  const report = checked({
    "prompts/reply.md": "R",
    "prompts.toml":
      "[production.replly]\nmodel = 'x'\n[default.rely]\nmodel = 'x'\n[test.overrides]\nvariant = 'gone'",
  });
  expect(places(report)).toEqual(
    [undefined, "prompts.toml:1", "prompts.toml:3", "prompts.toml:6"].map(
      (place) => `PROMPT_UNMATCHED ${place}`,
    ),
  );
  expect(report.findings[1].remedy).toContain('Did you mean "reply"');
});

test("a broken template hides no warning about its settings file", () => {
  const report = checked({
    "prompts.toml": "[default.reply]\ntemplate = '{{ a b }}'\n[production.replly]\nx = 1",
  });
  expect(places(report)).toEqual(["ERR_PROMPT_TEMPLATE prompts.toml:2", "PROMPT_UNMATCHED prompts.toml:3"]);
});

test("warns of a near name for an environment or a variant", () => {
  const report = checked(
    {
      "prompts/a.md":
        "---\nvariants: { cot: {}, take1: {} }\nenvironments:\n  prodution: { x: 1 }\n  production_eu: { x: 1 }\n---\nA",
      "prompts.toml": "[production.a.variants]\ncott.x = 1\ntake2.x = 1\ncot_long.x = 1\ncot.x = 1",
    },
    { validators: [new PromptValidator({ env: "prod", requires: "x" })] },
  );
  expect(report.findings.map(({ code, line, remedy }) => [code, line, remedy])).toEqual([
    ["PROMPT_UNKNOWN_ENV", undefined, 'Did you mean "production"?'],
    ["PROMPT_UNMATCHED", 2, 'Did you mean "cot"?'],
    ["PROMPT_UNKNOWN_ENV", 4, 'Did you mean "production"?'],
  ]);
});

describe("a data file", () => {
  const data = { "prompts/companyInfo.yaml": "legal_name: Acme" };

  test.each([
    [{ "prompts/a.md": "company_info" }],
    [{ "prompts/a.md": "{% set company_info = 1 %}{{ company_info }}" }],
    [{ "prompts/a.md": "---\nraw: true\n---\n{{ company_info }}" }],
    [{ "prompts/a.md": "{{ legal_name }}" }],
  ])("is unused in %j", (files) => {
    expect(places(checked({ ...data, ...files }))).toEqual(["PROMPT_UNUSED_DATA prompts/companyInfo.yaml"]);
  });

  test.each([
    [{ "prompts/a.md": "{{ companyInfo.legal_name }}" }, {}],
    [{ "prompts/a.md": "A", "prompts/a@staging.md": "{% if company_info %}A{% endif %}" }, {}],
    [{ "prompts/a.md": "---\nvariants: { b: { template: '{{ company_info }}' } }\n---\nA" }, {}],
    [{ "prompts/a.md": "---\nuser: '@jinja {{ company_info.legal_name }}'\n---\nA" }, {}],
    [{ "prompts/a.md": "---\nvariables: [companyInfo.yaml]\n---\n{{ legal_name }}" }, {}],
    [{ "prompts/a.md": "---\ninput_schema: { type: object, required: [company_info] }\n---\nA" }, {}],
    [{ "prompts/a.md": "{{ legal_name }}" }, { flattenVariables: true }],
  ])("is used in %j with %j", (files, options) => {
    expect(checked({ ...data, ...files }, options).findings).toEqual([]);
  });

  test("is not called unused for a template that does not compile", () => {
    expect(places(checked({ ...data, "prompts/a.md": "{{ company_info x }}" }))).toEqual([
      "ERR_PROMPT_TEMPLATE prompts/a.md:1",
    ]);
  });
});

describe("a variable that not every environment needs", () => {
  test("is one warning at its use, for all the prompts that include it", () => {
    const { findings } = checked({
      "prompts/_tone.md": "Be kind.",
      "prompts/_tone@production.md": "The region:\n{{ user.region }} {{ region }}",
      "prompts/a.md": '{{ user }} {% include "_tone" %}',
      "prompts/b.md": '{{ user }} {% include "_tone" %}',
    });
    expect(findings).toMatchObject([
      {
        code: "PROMPT_UNEVEN_VARIABLE",
        message: 'The variable "region" is needed only in production.',
        file: "prompts/_tone@production.md",
        line: 2,
        column: 22,
        prompts: ["a", "b"],
      },
    ]);
  });

  test.each([
    ["[development.variables]\nx = 1\n[default.a]\ntemplate = '{{ x }}'", "production"],
    ["[production.a]\ntemplate = '{{ x }}'\n[staging.a]\ntemplate = '{{ x }}!'", "production and staging"],
    ["[default.a.variants.v]\ntemplate = '{{ x }}'\n[production.a]\nvariant = 'v'", "production"],
    [
      "[default.a.variants.v]\ntemplate = '{{ x }}'\n[production.a]\nsplit = { default = 9, v = 1 }",
      "production",
    ],
    ["[default.a.variants.v]\nmodel = 'm'\n[production.a.variants.v]\ntemplate = '{{ x }}'", "production"],
    ["[production.a]\ninput_schema = { type = 'object', required = ['x'] }", "production"],
  ])("is found in %j", (settings, where) => {
    const { findings } = checked({ "prompts/a.md": "A", "prompts.toml": settings });
    expect(new Set(findings.map(({ message }) => message))).toEqual(
      new Set([`The variable "x" is needed only in ${where}.`]),
    );
    expect(findings[0].line).toBeGreaterThan(1);
  });

  test.each([
    "[production.a]\ntemplate = '{{ x | default(1) }}'",
    "[production.a]\ntemplate = '{{ x }}'\nvariables = { x = 1 }",
    "[production.only]\ntemplate = '{{ x }}'",
    "[default.a]\ntemplate = '{{ x }}'\n[test.a]\ntemplate = 'A stub'",
    "[default.a]\ninput_schema = { type = 'object', required = ['x'] }\n[production.a]\ntemplate = '{{ x }}'",
  ])("is not found in %j", (settings) => {
    expect(checked({ "prompts/a.md": "A", "prompts.toml": settings }).findings).toEqual([]);
  });
});
