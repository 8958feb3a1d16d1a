import { describe, expect, test } from "vitest";
import { z } from "zod";
import { PromptValidator } from "../../src/index.js";
import { describeReported, errorsOf } from "../../src/tools/review/search.js";
import { errorOf, project } from "../support/project.js";

const errorsIn = (files, options) => errorsOf(project(files, options).prompts);
const brief = (findings) =>
  findings.map(({ file, line, column, message }) => `${file}:${line}:${column} ${message}`);

test("finds faults that only one environment or variant has", () => {
  const faults = errorsIn({
    "prompts/a.md": "Fine",
    "prompts/a@staging.md": '{% include "gone" %}',
    "prompts.toml":
      '[production.a.variants.one]\nextends = "nobody"\n[production.a.variants.two]\nresponse_schema = "Nope"',
  });
  expect(faults).toMatchObject([
    { file: "prompts.toml", line: 2, column: 12, environments: ["production"], variants: ["one"] },
    { file: "prompts.toml", line: 4, column: 20, environments: ["production"], variants: ["two"] },
    { file: "prompts/a@staging.md", line: 1, column: 12, prompts: ["a"], environments: ["staging"] },
  ]);
  expect(describeReported(faults[2])).toContain('  1 | {% include "gone" %}\n    |            ^');
});

test("gives a fault once, with all that it breaks", () => {
  expect(
    errorsIn({
      "prompts/_tone.md": "{{ a b }}",
      "prompts/a.md": '{% include "_tone" %}',
      "prompts/b.md": "{{ prompts._tone }}",
      "prompts.toml": "[test]\nmodel = 'x'",
    }),
  ).toMatchObject([{ prompts: ["_tone", "a", "b"], environments: ["development", "production", "test"] }]);
});

test("gives all the faults of one prompt", () => {
  const text = `---
input_schema: In
response_schema: Out
one: "@jinja {{ x }}"
two: "@jinja {{ y }}"
---
{{ a | uper }} {% include "p" %}
{{ a | lowr }} {% include "q" %}`;
  expect(errorsIn({ "prompts/a.md": text }).map(({ line, message }) => `${line} ${message}`)).toEqual([
    '2 There is no schema "In".',
    '3 There is no schema "Out".',
    "4 Missing variable: x.",
    "5 Missing variable: y.",
    '7 There is no filter "uper".',
    '7 There is no prompt "p" to include.',
    '8 There is no filter "lowr".',
    '8 There is no prompt "q" to include.',
  ]);
});

test("compiles a template that a local file hides", () => {
  expect(errorsIn({ "prompts/a.md": "{% if %}", "prompts/a.local.md": "Fine" })).toMatchObject([
    { file: "prompts/a.md" },
  ]);
});

test("judges super() in a block where the block is used", () => {
  const files = {
    "prompts/a.md": "---\nvariants: { v: { template: _long.md } }\n---\nA",
    "prompts/_long.md": "{{ super() }} V",
  };
  expect(errorsIn(files)).toEqual([]);
  expect(errorsIn({ ...files, "prompts/b.md": '{% include "_long" %}' })).toMatchObject([
    { file: "prompts/_long.md", prompts: ["b"] },
  ]);
});

describe("cycles", () => {
  test.each([
    ['{% include "b" %}', '{% include "a" %}'],
    ["{{ prompts.b }}", "{{ prompts.a }}"],
    ['{% extends "b" %}', '{% extends "a" %}'],
    ['{% import "b" as b %}', '{% from "a" import x %}'],
    ['{% block x %}{% include "b" %}{% endblock %}', '{% include "a" %}'],
  ])("%s and %s are one fault, and fail to render", (a, b) => {
    const { prompts } = project({
      "prompts/a.md": a,
      "prompts/b.md": b,
      "prompts/c.md": '{% include "b" %}',
    });
    expect(errorsOf(prompts)).toMatchObject([
      { file: "prompts/a.md", message: expect.stringContaining("a -> b -> a"), prompts: ["a", "b", "c"] },
    ]);
    expect(errorOf(() => prompts.a.render()).message).toContain("cycle");
    expect(errorOf(() => prompts.validate()).message).toContain("a -> b -> a");
  });

  test.each([
    ['{% if more %}{% include "b" %}{% endif %}', '{% include "a" %}'],
    ['{% for x in [] %}{% include "b" %}{% endfor %}', '{% include "a" %}'],
    ['{% for x in [] %}{% block x %}{% include "b" %}{% endblock %}{% endfor %}', '{% include "a" %}'],
    ['{% macro m() %}{% import "b" as b %}{% endmacro %}', '{% import "a" as a %}'],
    ['{% block x %}{% include "b" %}{% endblock %}', '{% extends "a" %}{% block x %}{% endblock %}'],
    ["{{ more and prompts.b }}", "{{ prompts.a }}"],
  ])("%s and %s end, and are no fault", (a, b) => {
    const { prompts } = project({ "prompts/a.md": a, "prompts/b.md": b });
    expect(prompts.a.render({ more: "" }).text).toBe("");
    expect(errorsOf(prompts)).toEqual([]);
  });

  test("a cycle of parents is one fault", () => {
    const files = {
      "prompts.toml": "[default.a]\nextends = 'b'\n[default.b]\nextends = 'a'",
      "prompts/c.md": "x",
    };
    expect(errorsIn(files)).toMatchObject([{ prompts: ["a", "b"] }]);
  });
});

test("places a broken rule where the value was set", () => {
  const validators = [
    new PromptValidator({ config: { temperature: { lte: 1 }, model: { mustExist: true } } }),
  ];
  const files = {
    "prompts/a.md": "---\nmodel: m\n---\nA",
    "prompts/b.md": "B",
    "prompts.toml": "[production.defaults]\n  temperature = 3",
  };
  const faults = errorsIn(files, { validators });
  expect(brief(faults)).toEqual([
    "prompts.toml:2:3 config.temperature must be at most 1, but is 3.",
    "prompts/b.md:undefined:undefined config.model must be set.",
  ]);
  expect(faults[0]).toMatchObject({ prompts: ["a", "b"], environments: ["production"] });
});

describe("secrets", () => {
  const files = {
    "prompts/a.md": "{{ secrets.TEXT }}",
    "prompts.toml":
      "[production.a]\nauth = '@jinja {{ secrets.KEY }}'\nhost = '@jinja {{ secrets.DB.host }}'\n[staging.a]\nauth = '@jinja {{ secrets.KEY }}'\ntemperature = 3",
  };
  const config = {
    auth: z.string().startsWith("sk-").optional(),
    api_key: { mustExist: true },
    temperature: { lte: 1 },
  };
  const validators = [new PromptValidator({ config })];
  const get = () => {
    throw new Error("The vault is down.");
  };

  test.each([{}, { get }, { dir: "gone" }])("that are lacking are no fault, and hide none: %j", (secrets) => {
    expect(brief(errorsIn(files, { validators, secrets }))).toEqual([
      "prompts.toml:6:1 config.temperature must be at most 1, but is 3.",
    ]);
  });

  test("no stand-in reaches a render", () => {
    const { prompts } = project(files);
    errorsOf(prompts);
    expect(errorOf(() => prompts.forEnv("staging").a.config).code).toBe("ERR_PROMPT_MISSING_SECRET");
  });

  test("are masked", () => {
    const faults = errorsIn({
      "prompts/a.md": '{% include "hunter22" %}',
      ".secrets.toml": "[default.secrets]\nK = 'hunter22'",
    });
    expect(faults).toMatchObject([{ excerpt: '{% include "***" %}' }]);
    expect(JSON.stringify(faults)).not.toContain("hunter");
  });
});
