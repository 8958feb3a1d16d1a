import { expect, test, vi } from "vitest";
import { PromptValidator } from "../../src/index.js";
import { errorOf, project } from "../support/project.js";

test("sound prompts pass with no variables, and with no warning", () => {
  const { prompts, warnings } = project(
    {
      "prompts/a.md":
        "---\nextends: [base, mixins.exact]\n---\n{{ x }}{% include 'gone' ignore missing %}{{ prompts.ns[x] }}",
      "prompts/base.md": "---\nmodel: m\n---\n",
      "prompts/ns/b.md": "---\nvariant: v\nvariants: { v: { template: x } }\n---\n",
      "prompts.toml": "[default.mixins.exact]\nseed = 1",
    },
    { validators: [new PromptValidator({ requires: "x", maxTokens: 0, condition: () => false })] },
  );
  prompts.validate();
  expect(warnings).toEqual([]);
});

test.each([
  ["syntax", { "prompts/a.md": "\n{% if" }, "TemplateError", "prompts/a.md:2"],
  [
    "another environment's front matter",
    { "prompts/a@test.md": "---\nx: [\n---\n" },
    "LoadError",
    "a@test.md",
  ],
  ["another environment's syntax", { "prompts/a@test.md": "{% if" }, "TemplateError", "a@test.md:1"],
  [
    "an include in a branch",
    { "prompts/a.md": "{% if x %}\n{% include 'gone' %}{% endif %}" },
    "TemplateError",
    "a.md:2",
  ],
  ["super() with no parent", { "prompts/a.md": "{{ super() }}" }, "TemplateError", "extends"],
  [
    "a variant",
    { "prompts/a.md": "---\nvariants: { v: { template: '{{ x | nope }}' } }\n---\nx" },
    "TemplateError",
    "a.md:2",
  ],
  ["a schema's name", { "prompts/a.md": "---\nresponse_schema: Gone\n---\nx" }, "ConfigValueError", "Gone"],
  [
    "a computed value",
    { "prompts/a.md": "---\nk: '@jinja {{ secrets.K }}'\n---\nx" },
    "MissingSecretError",
    "a.md:2",
  ],
  ["a file with no text", { "prompts/a.md": "---\nk: 1\n---\n" }, "PromptNotFoundError", "a.md"],
])("it finds a fault in %s", (_what, files, name, words) => {
  expect(errorOf(() => project(files).prompts.validate())).toMatchObject({
    name,
    message: expect.stringContaining(words),
  });
});

test("several faults are reported at once, each only once", () => {
  const { prompts } = project({
    "prompts/a.md": "{% if",
    "prompts/b.md": "{% include 'a' %}",
    "prompts/c.md": "---\ntemperature: 3\n---\nx",
  });
  prompts.addValidator(new PromptValidator({ config: { temperature: { lte: 1 } } }));
  const error = errorOf(() => prompts.validate());
  expect(error.details).toMatchObject([
    { prompt: "a", validator: "TemplateError" },
    { prompt: "c", validator: "config", key: "temperature" },
  ]);
  expect(error.cause.errors).toHaveLength(2);
});

test("it warns of a validator that covers no prompt", () => {
  const validator = new PromptValidator("shop.*").and(new PromptValidator(["shop", "shop.a"]));
  const { prompts, warnings } = project({ "prompts/shop/a.md": "x" }, { validators: [validator] });
  prompts.validate();
  expect(warnings).toMatchObject([{ message: expect.stringContaining('is for "shop",') }]);
});

test("it warns of an environment variable that selects a variant of no prompt", () => {
  vi.stubEnv("PROMPTS_OVERRIDES__VARIANT", "cott");
  const { prompts, warnings } = project({ "prompts/a.md": "---\nvariants: { cot: {} }\n---\nx" });
  prompts.validate();
  expect(warnings.map(({ message }) => message)).toEqual([
    'PROMPTS_OVERRIDES__VARIANT: No prompt has the variant "cott".\nDid you mean "cot"?',
  ]);
});

test("it warns of settings that nothing uses", () => {
  const { prompts, warnings } = project({
    "prompts/summarize.md": "---\nvariants: { concise: {} }\n---\nx",
    "prompts.toml": "[default.sumarize]\nseed = 1\n[default.overrides]\nvariant = 'consise'",
  });
  prompts.validate();
  expect(warnings.map(({ message }) => message.split("\n").at(-1))).toEqual([
    'Did you mean "summarize"?',
    'Did you mean "concise"?',
  ]);
});

test("the top namespace, which has no name, is never suggested", () => {
  const { prompts, warnings } = project({ "prompts/a.md": "x", "prompts.toml": "[development.b]\nseed = 1" });
  prompts.validate();
  expect(warnings.map(({ message }) => message.split("\n").at(-1))).toEqual(['Did you mean "a"?']);
});

test("a hook for a name that matches no prompt gets a warning", () => {
  const { prompts, warnings } = project({ "prompts/reply.md": "x" });
  prompts.addHook("afterRender", "redact", () => undefined, { prompts: ["repyl", "re*"] });
  prompts.validate();
  expect(warnings.map(({ message }) => message)).toEqual([
    'The hook "redact" is for "repyl", which matches no prompt.\nDid you mean "reply"?',
  ]);
});
