import { expect, test } from "vitest";
import { z } from "zod";
import { environmentOf } from "../../src/runtime/base-manager.js";
import { fieldsOf } from "../../src/tools/studio/fields.js";
import { project } from "../support/project.js";

function formOf(text, options) {
  const { prompts } = project({ "prompts/a.md": text, "prompts/_part.md": "{{ user.email }}" }, options);
  const fields = fieldsOf(environmentOf(prompts).prompt("a"));
  const samples = Object.fromEntries(fields.map(({ name, sample }) => [name, sample]));
  return { fields, samples, render: () => prompts.a.render(samples) };
}

test.each([
  ["{{ name | upper }} {{ name.strip() }}", { name: "‹name›" }],
  ['{{ user["name"] }}{% include "_part" %}', { user: { name: "‹name›", email: "‹email›" } }],
  [
    "{% for a in rows -%}{% for b in a.cells %}{{ b.x }}{% endfor %}{%- endfor %}",
    { rows: [{ cells: [{ x: "‹x›" }] }] },
  ],
  ['{{ tags | join(", ") }} {{ list[0].id }}', { tags: ["‹tags›"], list: [{ id: "‹id›" }] }],
  ["{% for key, value in table.items() %}{{ key }}{% endfor %}", { table: {} }],
  ["{{ count + 1 }}{% for i in range(times) %}.{% endfor %}", { count: 3, times: 3 }],
  ["{% if size % 2 == 0 %}even{% endif %}", { size: 3 }],
  ['{{ "città.nome" }} {{ città }}', { città: "‹città›" }],
  ["{# {{ a.b }} #}{% raw %}{{ a.c }}{% endraw %}{{ a }}", { a: "‹a›" }],
  [
    '{% for d in docs | sort(attribute="id") %}{{ d.id }}{% endfor %}{{ d.x }}',
    { docs: [{ id: "‹id›" }], d: { x: "‹x›" } },
  ],
  ['{% for user in users[:2] %}{% include "_part" %}{% endfor %}', { users: [{ email: "‹email›" }] }],
  ["{{ 1 + count }} {{ name.length > 2 }}", { count: 3, name: "‹name›" }],
  ["{% messages past %}", { past: [expect.objectContaining({ role: "user" }), expect.anything()] }],
])("the samples for %s fit it", (text, expected) => {
  const { samples, render } = formOf(text);
  expect(samples).toEqual(expected);
  expect(render).not.toThrow();
});

test("the input schema gives types, choices, defaults and samples that it accepts", () => {
  const Input = z.object({
    tone: z.enum(["warm", "curt"]).describe("How it sounds"),
    count: z.int(),
    age: z.int().min(18),
    share: z.number().gt(0).lt(1),
    title: z.string().min(12).max(20),
    code: z.string().max(2),
    pair: z.array(z.string()).min(2),
    email: z.email().nullable(),
    loud: z.boolean().default(false),
  });
  const { fields, samples, render } = formOf("---\ninput_schema: Input\n---\n{{ tone }}", {
    schemas: { Input },
  });
  expect(render().text).toBe("warm");
  expect(samples).toMatchObject({ count: 3, age: 18 });
  expect(fields.slice(-2)).toMatchObject([
    { name: "tone", isRequired: true, choices: ["warm", "curt"], description: "How it sounds" },
    { name: "loud", isRequired: false, choices: [true, false], stored: false, format: "json" },
  ]);
});

test("a default of null, which the type does not allow, is neither a sample nor a value", () => {
  const text = { type: "string", default: null };
  const user = { type: "object", required: ["name"], properties: { name: text } };
  const Input = { type: "object", required: ["q", "user"], properties: { q: text, user } };
  const { fields, render } = formOf("---\ninput_schema: Input\n---\n{{ q }} {{ user.name }}", {
    schemas: { Input },
  });
  expect(render().text).toBe("‹q› ‹name›");
  expect(fields[0]).toMatchObject({ name: "q", format: "text", stored: undefined });
});

test("a schema that refers to itself has an end", () => {
  const Tree = {
    type: "object",
    required: ["kids"],
    properties: { kids: { type: "array", items: { $ref: "#" } } },
  };
  const { render } = formOf("---\ninput_schema: Tree\n---\n{{ kids | length }}", { schemas: { Tree } });
  expect(render().text).toBe("1");
});

test("the sample for a tuple has each of its items", () => {
  const Input = z.object({ pair: z.tuple([z.string(), z.boolean()]) });
  const { samples, render } = formOf("---\ninput_schema: Input\n---\n{{ pair[0] }}", { schemas: { Input } });
  expect(samples).toEqual({ pair: ["‹pair›", true] });
  expect(render).not.toThrow();
});
