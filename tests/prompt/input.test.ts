import { inspect } from "node:util";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { errorOf, project } from "../support/project.js";

const files = { "prompts/a.md": "---\ninput_schema: Input\n---\n{{ q }}" };
const refuse = (text) => {
  throw new RangeError(`cannot read ${text}`);
};

test.each([
  ["a zod transform", z.object({ q: z.string().transform(refuse) })],
  ["a zod/mini check", mini.object({ q: mini.string().check(mini.refine(refuse)) })],
  ["another library", { "~standard": { version: 1, vendor: "x", validate: ({ q }) => refuse(q) } }],
])("what %s throws in input_schema is the cause of a ValidationError", async (_kind, Input) => {
  const { a } = project(files, { schemas: { Input } }).prompts;
  const errors = [
    errorOf(() => a.render({ q: "x" })),
    await a.renderAsync({ q: "x" }).catch((error) => error),
  ];
  for (const error of errors) {
    expect(error.name).toBe("ValidationError");
    expect(error.details).toEqual([{ prompt: "a", validator: "input_schema", issue: "cannot read x" }]);
    expect(error.cause).toBeInstanceOf(RangeError);
  }
});

test.each([
  ["transform", z.object({ q: z.string().transform(async (text) => text) })],
  ["refinement", z.object({ q: z.string().refine(async () => true) })],
  [
    "nested transform",
    z.object({
      q: z
        .union([
          z.number(),
          z
            .string()
            .transform(async (text) => text)
            .pipe(z.string()),
        ])
        .optional(),
    }),
  ],
])("an asynchronous %s still asks for renderAsync", (_kind, Input) => {
  const { a } = project(files, { schemas: { Input } }).prompts;
  expect(() => a.render({ q: "x" })).toThrow("renderAsync");
});

test("a secret in what input_schema throws is masked", () => {
  const { a } = project(
    { ...files, ".secrets.toml": "default.variables.q = 'hunter2-key'" },
    { schemas: { Input: z.object({ q: z.string().transform(refuse) }) } },
  ).prompts;
  const error = errorOf(() => a.render());
  expect(error.message).toContain("cannot read");
  expect(inspect(error)).not.toContain("hunter2-key");
});

test("a stored variable that the schema leaves alone does not override a nested prompt's own", () => {
  const Input = z.object({ tone: z.object({ name: z.string() }), topic: z.string().toUpperCase() });
  const { prompts } = project(
    {
      "prompts/a.md":
        "---\ninput_schema: Input\nvariables: { tone: { name: warm }, topic: tax }\n---\n{{ topic }} {{ tone.name }} {{ prompts.b }}",
      "prompts/b.md": "---\nvariables: { tone: { name: dry } }\n---\n{{ tone.name }}",
    },
    { schemas: { Input } },
  );
  const { text, variables } = prompts.a.render();
  expect([text, variables]).toEqual(["TAX warm dry", { tone: { name: "warm" }, topic: "TAX" }]);
  expect(prompts.a.render({ tone: { name: "warm" } }).text).toBe("TAX warm warm");
});
