import { expect, test } from "vitest";
import { z } from "zod";
import { PromptValidator, ValidationError } from "../../src/index.js";
import { errorOf, project } from "../support/project.js";

const files = {
  "prompts/shop/a.md": "---\nmodel: m\nmax_tokens: 10\nextra: { n: 1.5 }\n---\n{{ q | default('') }}",
  "prompts/strict.md": "{{ q }}",
};
const rules = (given, names) => new PromptValidator(names, given);
const [passes, fails] = [rules({ condition: () => true }), rules({ condition: () => false })];
const elsewhere = rules({ condition: () => true }, "other");

/** The failures of one render, as `validator key`. */
function failures(validator, variables = {}, options = {}) {
  const { prompts } = project(files, { validators: [validator], ...options });
  try {
    prompts.shop.a.render(variables);
    return [];
  } catch (error) {
    expect(error).toBeInstanceOf(ValidationError);
    return error.details.map(({ validator: name, key }) => `${name} ${key ?? ""}`.trim());
  }
}

test("requires is checked before the template, and lists every name", () => {
  const { prompts } = project(files, {
    validators: [rules({ requires: ["q", "user.id", "shared"] })],
    variables: { shared: 1 },
  });
  expect(errorOf(() => prompts.strict.render({ user: { id: null } })).details).toEqual([
    { prompt: "strict", validator: "requires", key: "q", issue: 'the variable "q" is required' },
    { prompt: "strict", validator: "requires", key: "user.id", issue: 'the variable "user.id" is required' },
  ]);
  expect(prompts.strict.render({ q: 0, user: { id: "" } }).text).toBe("0");
});

test("maxTokens counts the rendered text, by estimate or tokenizer", () => {
  const limit = rules({ maxTokens: 20 });
  expect(failures(limit, { q: "A few words." })).toEqual([]);
  for (const q of ["word ".repeat(30), "客".repeat(40), "a+b;".repeat(20)])
    expect(failures(limit, { q })).toEqual(["maxTokens"]);
  expect(failures(limit, { q: "x".repeat(20) }, { tokenizer: (text) => text.length })).toEqual([]);
  expect(failures(limit, { q: "x".repeat(21) }, { tokenizer: (text) => text.length })).toEqual(["maxTokens"]);
  expect(failures(limit, { q: "x" }, { tokenizer: (text) => [text] })).toEqual(["maxTokens"]);
});

test.each([
  ["model", { mustExist: true, eq: "m", oneOf: ["m"], type: "string" }, 0],
  ["model", { eq: "n", oneOf: ["n"], type: "number", gte: 0, mustExist: false }, 5],
  ["maxTokens", { gte: 10, lte: 10, type: "integer" }, 0],
  ["maxTokens", { gte: 11, lte: 9 }, 2],
  ["extra.n", { type: "integer" }, 1],
  ["extra", { eq: { n: 1.5 } }, 0],
  ["absent", { gte: 1 }, 0],
  ["constructor", { mustExist: true }, 1],
  ["model", z.string().min(2), 1],
  ["extra", z.object({ n: z.number() }), 0],
])("config.%s against %j", (key, rule, count) => {
  expect(failures(rules({ config: { [key]: rule } }))).toEqual(Array(count).fill(`config ${key}`));
});

test("config rules see with()", () => {
  const { prompts } = project(files, { validators: [rules({ config: { temperature: { lte: 1 } } })] });
  expect(() => prompts.shop.a.withTemperature(2).render()).toThrow("must be at most 1, but is 2");
});

test.each([
  ["a glob", rules({ requires: "x" }, "shop.*"), {}, 1],
  ["another name", rules({ requires: "x" }, ["strict"]), {}, 0],
  ["another environment", rules({ requires: "x", env: "production" }), {}, 0],
  ["any active environment", rules({ requires: "x", env: ["test", "EU"] }), { env: "production,eu" }, 1],
  ["when, true", rules({ requires: "x", when: (node) => node.config.model === "m" }), {}, 1],
  ["when, false", rules({ requires: "x", when: (_node, given) => "q" in given }), {}, 0],
  ["when, a validator that passes", rules({ requires: "x", when: passes }), {}, 1],
  [
    "when, a validator that fails",
    rules({ requires: "x", when: rules({ config: { model: { eq: "n" } } }) }),
    {},
    0,
  ],
])("whether it applies: %s", (_what, validator, options, count) => {
  expect(failures(validator, {}, options)).toHaveLength(count);
});

test.each([
  ["and, one fails", passes.and(fails), 1],
  ["and, both fail", fails.and(fails), 2],
  ["or, one passes", fails.or(passes), 0],
  ["or, both fail", fails.or(fails), 2],
  ["or, a skipped operand does not satisfy it", fails.or(elsewhere), 1],
  ["or, all skipped", elsewhere.or(elsewhere), 0],
  ["or, a skipped and does not satisfy it", elsewhere.and(elsewhere).or(fails), 1],
  ["or, requires fails early but the other passes later", rules({ requires: "x" }).or(passes), 0],
  ["or, requires fails early and the other later", rules({ requires: "x" }).or(fails), 2],
  ["or, with a plain object", fails.or({ validate: () => undefined }), 0],
])("%s", (_what, validator, count) => {
  expect(failures(validator)).toHaveLength(count);
});

test("what a subclass throws is the cause, and its names and rules hold", () => {
  const thrown = new RangeError("too rude");
  class Polite extends PromptValidator {
    validate(node, rendered) {
      super.validate(node, rendered);
      if (rendered.text === "rude") throw thrown;
    }
  }
  const { prompts } = project(files, {
    validators: [new Polite("strict", { requires: "shared" })],
    variables: { shared: 1 },
  });
  expect(prompts.shop.a.render({ q: "rude" }).text).toBe("rude");
  expect(prompts.strict.render({ q: "kind" }).text).toBe("kind");
  expect(errorOf(() => prompts.strict.render({ q: "rude" }))).toMatchObject({
    cause: thrown,
    details: [{ prompt: "strict", validator: "Polite", issue: "too rude" }],
  });
});

test("an object refuses by returning false, and can be removed", () => {
  const { prompts } = project(files);
  const remove = prompts.addValidator({ validate: () => false });
  expect(() => prompts.shop.a.render()).toThrow(ValidationError);
  remove();
  expect(prompts.shop.a.render().text).toBe("");
});

test("an async validator needs renderAsync, even under an or", async () => {
  const slow = { validate: () => Promise.reject(new Error("late")) };
  const { prompts } = project(files, { validators: [fails.or(slow)] });
  expect(() => prompts.shop.a.render()).toThrow("renderAsync");
  await expect(prompts.shop.a.renderAsync()).rejects.toThrow(/2 checks failed.*late/s);
});

test("a misspelt rule is refused, since it would never fail", () => {
  expect(() => rules({ max_tokens: 1 })).toThrow('"maxTokens"');
  expect(() => rules({ maxTokens: "1" })).toThrow("maxTokens");
  expect(() => rules({ config: { seed: { must_exist: true } } })).toThrow('"mustExist"');
  expect(() => rules({}, [])).toThrow("not empty");
});

test("a ValidationError refuses even if it lists nothing", () => {
  const validate = () => {
    throw new ValidationError([]);
  };
  expect(failures({ validate })).toHaveLength(1);
});

test("a validator that was added twice applies until both have removed it", () => {
  const { prompts } = project(files);
  const [first, second] = [fails, fails].map((validator) => prompts.addValidator(validator));
  first();
  first();
  expect(() => prompts.shop.a.render()).toThrow(ValidationError);
  second();
  expect(prompts.shop.a.render().text).toBe("");
});
