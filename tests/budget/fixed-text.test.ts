import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PromptManager } from "../../src/index.js";
import { planRelease } from "../../src/manager/export/release.js";
import { TREE } from "../../src/manager/manager.js";
import { check } from "../../src/tools/review/check.js";
import { errorOf, project } from "../support/project.js";
import { countWords } from "./support.js";

const coreOf = (prompts) => prompts[TREE]().core;
const FIVE = "one two three four five";
const stored = (variables, text) => `---\nvariables: ${variables}\n---\n${text}`;
const OTHERS = {
  "prompts/_five.md": FIVE,
  "prompts/_asks.md": `{{ q }} ${FIVE}`,
  "prompts/_raw.md": `---\nraw: true\n---\n{{ x }} four five`,
  "prompts/_base.md": `{% budget 4 %}{% block main %}${FIVE}{% endblock %}`,
  "prompts/_limit.md": stored("{ most: 1 }", `{% budget most %}${FIVE}`),
};
const projectWith = (text) =>
  project(
    { ...OTHERS, "prompts/a.md": text },
    { tokenizer: countWords, filters: { shout: () => expect.unreachable() } },
  );
function warningsOf({ prompts, warnings }) {
  prompts.validate();
  return warnings.filter(({ code }) => code === "PROMPT_SMALL_BUDGET");
}
const CALL = { q: "why", docs: ["d"], history: [], short: true, limit: 99 };

test.each([
  `{% budget 4 %}${FIVE}`,
  `{% budget 4 %}one two {{ q }} three {% for d in docs %}{{ d }}{% endfor %} four five`,
  `{% budget 4 %}\n<|system|>\none two three\n{% messages history optional %}\n<|user|>\nfour five {{ q }}`,
  `{% budget limit %}{% budget 4 %}{% optional %}more{% endoptional %} ${FIVE}`,
  stored("{ most: 4 }", `{% budget most %}${FIVE} {{ q }}`),
  stored(`{ rules: { text: ${FIVE} } }`, "{% budget 4 %}{{ rules.text | upper }} {{ q }}"),
  stored(
    `{ rules: [one two, three four, five] }`,
    "{% budget 4 %}{% for r in rules %}{{ r }} {% endfor %}{{ q }}",
  ),
  stored("{ tight: true }", `{% if tight %}{% budget 4 %}{% endif %}${FIVE}`),
  `---\nmax_tokens: 96\n---\n{% budget 100 - config.max_tokens %}${FIVE}`,
  `---\ninput_schema: { properties: { most: { default: 4 } } }\n---\n{% budget most %}${FIVE}`,
  "{% budget 4 %}{% include '_asks' %}",
  "{% budget 4 %}{% include '_raw' %}",
  "{% budget 4 %}{{ prompts._five }}",
  "{% extends '_base' %}",
  "{% extends '_base' %}{% block main %}{{ q }} {{ super() }}{% endblock %}",
  "---\nextends: _five\n---\n{% budget 4 %}{{ super() }}",
])("%j cannot fit, which validate() tells", (text) => {
  const made = projectWith(text);
  expect(errorOf(() => made.prompts.a.render(CALL))).toMatchObject({ budget: 4 });
  expect(warningsOf(made)).toMatchObject([
    {
      message: expect.stringContaining('The fixed text of "a" has 5 tokens, over its budget of 4.'),
      line: expect.any(Number),
    },
  ]);
});

test.each([
  `{% budget 5 %}${FIVE}`,
  `{% budget limit %}${FIVE}`,
  `{% budget 4 %}{% optional %}${FIVE}{% endoptional %}`,
  `{% budget 4 %}{% if short %}one{% else %}${FIVE}{% endif %}`,
  `{% if not short %}{% budget 4 %}{% endif %}${FIVE}`,
  `{% budget 4 %}{% for d in [1] %}{% if short %}{% break %}{% endif %}${FIVE}{% endfor %}`,
  `{% budget 4 %}{% filter first %}${FIVE}{% endfilter %}`,
  `{% budget 4 %}{% macro m() %}${FIVE}{% endmacro %}{% set unused %}${FIVE}{% endset %}`,
  "{% budget 4 %}{% filter truncate_tokens(2) %}{% include '_asks' %}{% endfilter %}",
  stored(
    `{ rules: [${FIVE}] }`,
    "{% budget 4 %}{% for r in rules %}{% optional %}{{ r }}{% endoptional %}{% endfor %}",
  ),
  "{% budget 4 %}{{ prompts._five | truncate_tokens(2) }}",
  "{% budget 3 %}one{{ q }}two{{ q }}three{{ q }}four{{ q }}five",
  "---\nextends: _five\n---\n{% budget 4 %}{{ super() | first }}",
  "{% extends '_base' %}{% block main %}one{% endblock %}",
  "{% extends '_base' %}{% block main %}{{ super() | first }}{% endblock %}",
  "{% extends '_base' %}{% if short %}{% block main %}one{% endblock %}{% endif %}",
  `{% budget 6 %}{% if short %}{% extends '_five' %}{% endif %}${FIVE} ${FIVE}`,
  stored("{ most: 1 }", `{% set most = limit %}{% budget most %}${FIVE}`),
  stored("{ most: 9 }", "{% include '_limit' %}"),
  stored("{ limit: null }", `{% budget limit %}${FIVE}`),
  "{% set most = limit %}{% include '_limit' %}",
])("%j can fit, and passes", (text) => {
  const made = projectWith(text);
  made.prompts.a.render(CALL);
  expect(warningsOf(made)).toEqual([]);
});

test("a check runs no filter of the user's", () => {
  expect(warningsOf(projectWith(`{% budget 4 %}{{ "x" | shout }}${FIVE}`))).toHaveLength(1);
});

test.each(["8k", "-1"])("the stored budget %s is no number of tokens", (value) => {
  const made = projectWith(stored(`{ most: ${value} }`, "{% budget most %}\n{{ q }}"));
  expect(warningsOf(made)).toMatchObject([{ line: 4 }]);
});

test("a stored budget that callers override stops neither validate() nor a later edit", async () => {
  const textWith = (words) => stored("{ limit: 1 }", `{% budget limit %}${words}`);
  const made = projectWith(textWith(FIVE));
  expect(warningsOf(made)).toHaveLength(1);
  writeFileSync(join(made.root, "prompts/a.md"), textWith(`${FIVE} six`));
  expect(await made.prompts.reload()).toBe(true);
  expect(made.prompts.a.render(CALL).text).toBe(`${FIVE} six`);
});

test("check warns of it, a running server refuses it, and a starting one keeps to its cache", async () => {
  const filesWith = (most) => ({
    "prompts/a.md": stored("{ most: 50 }", `{% budget most %}${FIVE} {{ q }}`),
    "prompts/settings.toml": `production.a.variables.most = ${most}`,
  });
  const coreWith = (most) => coreOf(project(filesWith(most)).prompts);
  expect(check(coreWith(3)).findings).toMatchObject([
    { code: "PROMPT_SMALL_BUDGET", severity: "warning", file: "prompts/a.md", line: 4 },
  ]);

  let most = 40;
  const load = () => planRelease(coreWith(most).snapshot, "release");
  const options = {
    root: project({}).root,
    sources: [{ name: "memory", load, cache: "cache.json" }],
    env: "production",
  };
  const errors = [];
  async function start() {
    const prompts = new PromptManager(options);
    onTestFinished(() => prompts.close());
    prompts.on("error", (error) => errors.push(error));
    await prompts.ready();
    return prompts;
  }
  const running = await start();
  most = 3;
  expect([await running.reload(), errors]).toMatchObject([false, [{ budget: 3 }]]);
  for (const prompts of [running, await start()])
    expect(prompts.a.render({ q: "why" }).text).toBe(`${FIVE} why`);
});

test("a new prompt whose stored budget callers override is taken, by a running server and a starting one", async () => {
  const files = { "prompts/a.md": "a" };
  const load = () => planRelease(coreOf(project(files).prompts).snapshot, "release");
  const { root } = project({});
  async function start(cache) {
    const prompts = new PromptManager({ root, sources: [{ name: "memory", load, cache }], onWarning() {} });
    onTestFinished(() => prompts.close());
    await prompts.ready();
    return prompts;
  }
  const running = await start("running.json");
  await (await start("stopped.json")).close();
  files["prompts/b.md"] = stored("{ limit: 1 }", `{% budget limit %}${FIVE}`);
  expect(await running.reload()).toBe(true);
  for (const prompts of [running, await start("stopped.json")])
    expect(prompts.b.render(CALL).text).toBe(FIVE);
});
