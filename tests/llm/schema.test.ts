import { Validator } from "@cfworker/json-schema";
import fc from "fast-check";
import { toStrictJsonSchema } from "openai/lib/transform";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { ResponseError } from "../../src/index.js";
import { toAnthropic, toGemini, toOpenAIChat } from "../../src/llm/index.js";
import { BUILDERS, nodeOf, refusalOf, withSchema } from "./harness.js";

const strictOf = (rendered) => toOpenAIChat(rendered).response_format.json_schema.schema;
const object = (properties, more = {}) => ({ type: "object", properties, ...more });
const text = { type: "string" };

/** Holds that OpenAI's own check passes the schema unchanged, and that the reply is one that it allows. */
function parseStrictReply(rendered, reply) {
  const schema = strictOf(rendered);
  expect(toStrictJsonSchema(schema)).toEqual(schema);
  expect(new Validator(schema, "2020-12").validate(reply).errors).toEqual([]);
  return rendered.parse(JSON.stringify(reply));
}

const Tree = z.object({
  label: z.string().optional(),
  get children() {
    return z.array(Tree).optional();
  },
});
const Shapes = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("a"), size: z.number().nullable() }),
  z.object({ kind: z.literal("b"), size: z.number().optional() }),
]);

test.each([
  ["a default", z.object({ a: z.string().default("x") }), { a: null }, { a: "x" }],
  ["a JSON Schema default", object({ a: { ...text, default: "x" } }), { a: null }, { a: "x" }],
  ["a null that is allowed", z.object({ a: z.string().nullish() }), { a: null }, { a: null }],
  ["coercion", z.object({ a: z.coerce.number().optional() }), { a: null }, {}],
  ["an enum", object({ a: { enum: ["x", "y"] } }), { a: null }, {}],
  [
    "recursion",
    Tree,
    { label: null, children: [{ label: "x", children: null }] },
    { children: [{ label: "x" }] },
  ],
  [
    "recursion below the root",
    z.object({ tree: Tree.describe("d") }),
    { tree: { label: null, children: [] } },
    { tree: { children: [] } },
  ],
  [
    "a tagged union",
    z.object({ all: z.array(Shapes) }),
    {
      all: [
        { kind: "a", size: null },
        { kind: "b", size: null },
      ],
    },
    { all: [{ kind: "a", size: null }, { kind: "b" }] },
  ],
  [
    "a union told apart only deep down",
    z.object({
      u: z.union([
        z.object({ in: z.object({ x: z.string().optional() }) }),
        z.object({ in: z.object({ y: z.string().optional() }) }),
      ]),
    }),
    { u: { in: { y: null } } },
    { u: { in: {} } },
  ],
  [
    "an intersection",
    { allOf: [object({ a: text }), object({ b: text }, { required: ["b"] })] },
    { a: null, b: "x" },
    { b: "x" },
  ],
  [
    "a $ref at the root",
    { $ref: "#/definitions/A", definitions: { A: object({ a: text }) } },
    { a: null },
    {},
  ],
  [
    "a record with fixed keys",
    z.object({ r: z.record(z.enum(["a"]), z.number()) }),
    { r: { a: 1 } },
    { r: { a: 1 } },
  ],
  [
    "properties named like keywords",
    object({ default: text, type: text }),
    { default: null, type: "x" },
    { type: "x" },
  ],
])("a strict reply passes parse with %s", (_what, schema, reply, expected) => {
  expect(parseStrictReply(withSchema(schema), reply)).toEqual(expected);
});

test("any strict reply to any schema of objects, lists and unions passes parse", () => {
  // Each case is a zod schema, a strict-mode reply to it, and the value that this stands for.
  const { fields } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.integer().map((n) => [z.int(), n, n]),
      fc.constant([z.string().nullable(), null, null]),
      tie("fields"),
      tie("value").map(([schema, reply, meant]) => [z.array(schema), [reply], [meant]]),
      tie("value").map(([schema, reply, meant]) => [z.union([z.boolean(), schema]), reply, meant]),
    ),
    fields: fc
      .array(fc.tuple(tie("value"), fc.constantFrom("required", "given", "absent")), { maxLength: 3 })
      .map((list) => {
        const [shape, reply, meant] = [{}, {}, {}];
        for (const [index, [[schema, sent, value], mode]] of list.entries()) {
          shape[`k${index}`] = mode === "required" ? schema : schema.optional();
          reply[`k${index}`] = mode === "absent" ? null : sent;
          if (mode !== "absent") meant[`k${index}`] = value;
          else if (schema.safeParse(null).success) meant[`k${index}`] = null;
        }
        return [z.object(shape), reply, meant];
      }),
  }));
  const node = nodeOf("Hi");
  const holds = ([schema, reply, meant]) => {
    expect(parseStrictReply(node.withSchema(schema).render(), reply)).toStrictEqual(meant);
  };
  fc.assert(fc.property(fields, holds), { seed: 5, numRuns: 200 });
});

describe("parse", () => {
  test("still refuses null for a required property, and blames only that", () => {
    const parse = () =>
      withSchema(z.object({ a: z.string(), b: z.string().optional() })).parse('{"a":null,"b":null}');
    expect(parse).toThrow(ResponseError);
    expect(parse).toThrow(expect.objectContaining({ issues: [expect.objectContaining({ path: "a" })] }));
  });

  test("leaves the caller's value, and keys that the schema does not list, as they are", () => {
    const reply = Object.freeze({ a: null, other: null });
    expect(withSchema(object({ a: text })).parse(reply)).toStrictEqual({ other: null });
  });
});

test("OpenAPI's nullable is sent as a type", () => {
  const schema = strictOf(withSchema(object({ a: { ...text, nullable: true } }, { required: ["a"] })));
  expect(JSON.stringify(schema.properties.a)).toMatch(/^(?!.*nullable).*"string".*"null"/);
});

test("a $ref to an optional property does not become nullable with it", () => {
  const schema = strictOf(
    withSchema(object({ a: text, b: { $ref: "#/properties/a" } }, { required: ["b"] })),
  );
  expect([schema.properties.b, schema.$defs]).toEqual([{ $ref: "#/$defs/a" }, { a: text }]);
});

test("a constraint that a provider does not enforce is told in the description", () => {
  const rendered = withSchema(
    z.object({ n: z.int().min(1).describe("Stars."), kind: z.literal("a"), on: z.literal(true) }),
  );
  expect(strictOf(rendered).properties.n).toEqual({ type: "integer", minimum: 1, description: "Stars." });
  expect(toAnthropic(rendered).output_config.format.schema.properties.n).toEqual({
    type: "integer",
    description: 'Stars.\nJSON Schema: {"minimum":1}',
  });
  expect(toGemini(rendered).config.responseJsonSchema.properties).toMatchObject({
    kind: { type: "string", enum: ["a"] },
    on: { type: "boolean", description: 'JSON Schema: {"enum":[true]}' },
  });
});

test.each([
  [z.object({ a: z.record(z.string(), z.number()) }), "a record (an object with arbitrary keys) at a"],
  [object({ a: { type: "object" } }), "a record (an object with arbitrary keys) at a"],
  [z.object({ a: z.array(z.any()) }), "any type at a[]"],
  [z.object({ a: z.tuple([z.string()]) }), "a tuple at a"],
  [z.array(z.string()), "other than one object at its root"],
])("what strict mode cannot hold is refused, and can be sent otherwise (%#)", (schema, message) => {
  const rendered = withSchema(schema);
  expect(refusalOf(() => toOpenAIChat(rendered))).toContain(message);
  expect(toOpenAIChat(rendered, { strict: false }).response_format.json_schema).toEqual({
    name: "ask",
    strict: false,
    schema: rendered.jsonSchema,
  });
  expect(toGemini(rendered).config.responseJsonSchema.type).toBe(rendered.jsonSchema.type);
});

test("an intersection that holds itself is refused", () => {
  const rendered = withSchema(object({ a: { allOf: [{ $ref: "#" }, object({ b: text })] } }));
  for (const build of BUILDERS) expect(refusalOf(() => build(rendered))).toContain("endless");
});

test("a schema with no JSON Schema is an error, unless it is omitted", () => {
  const rendered = withSchema(v.object({ a: v.string() }));
  for (const build of BUILDERS) {
    expect(refusalOf(() => build(rendered))).toContain("cannot be written as a JSON Schema");
    expect(build(rendered, { omit: ["response_schema"] })).toEqual(build(nodeOf("Hi").render()));
  }
});

test("a response_format beside a response schema is an error", () => {
  const rendered = nodeOf("Hi", { response_format: { type: "json_object" } })
    .withSchema(object({}))
    .render();
  expect(refusalOf(() => toOpenAIChat(rendered))).toContain('"response_format" and the response schema');
});
