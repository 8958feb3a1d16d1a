import { expect, test } from "vitest";
import { errorOf, project } from "./support/project.js";

const codesOf = (warnings) => warnings.map(({ code }) => code);

test("a first render warns with no validate(), and a warm one does not look", () => {
  const { prompts, warnings } = project({ "prompts/a.md": "{% if urgent %}Now.{% endif %} `{doc}`" });
  prompts.a.render({ urgnet: true, doc: "x" });
  prompts.a.render({ Urgent: true });
  prompts.a.with({ model: "m" }).render({ URGENT: true });
  expect(codesOf(warnings)).toEqual(["PROMPT_FOREIGN_PLACEHOLDER", "PROMPT_NEAR_VARIABLE"]);
});

test("a turn that vanishes in a later render is told, once", () => {
  const { prompts, warnings } = project({ "prompts/a.md": "<|system|>\nBe brief.\n<|user|>\n{{ q }}" });
  prompts.a.render({ q: "Hi" });
  expect(warnings).toEqual([]);
  for (const q of ["", " "]) expect(prompts.a.render({ q }).messages).toHaveLength(1);
  expect(warnings).toMatchObject([{ code: "PROMPT_EMPTY_TURN", file: "prompts/a.md", line: 3 }]);
});

test("a render tells a JavaScript method from that of the caller's own object", () => {
  const files = { "prompts/a.md": '{{ order.cart.includes("tea") }}' };
  const own = project(files);
  expect(own.prompts.a.render({ order: { cart: { includes: () => "yes" } } }).text).toBe("yes");
  expect(own.warnings).toEqual([]);

  const list = project(files);
  expect(errorOf(() => list.prompts.a.render({ order: { cart: [] } })).name).toBe("TemplateError");
  expect(codesOf(list.warnings)).toEqual(["PROMPT_JAVASCRIPT"]);
});
