import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { ResponseError } from "../../src/index.js";
import { errorOf, project } from "../support/project.js";

const parser = (schema) => {
  const rendered = project({ "prompts/a.md": "x" }).prompts.a.withSchema(schema).render();
  return (reply) => rendered.parse(reply);
};
const Answer = z.object({ n: z.number(), note: z.string().optional() });

test.each([
  ["bare JSON", ' {"n": 1}\n'],
  ["a fence", 'Here you go:\n```json\n{"n": 1}\n```\nAnything else?'],
  ["a fence with no language, left open", '```\n{"n": 1}'],
  ["prose", 'As [noted](url) in {braces} and [2], the answer is {"n": 1}. It\'s "done".'],
  ["the same value twice", '{"n": 1} or, again, { "n": 1 }'],
  ["a fence beside other JSON in prose", 'Given {"question": "how many?"}:\n```json\n{"n": 1}\n```'],
  ["reasoning", '<think>Maybe {"n": 2}? Or {"n":</think>\n{"n": 1}'],
  ["reasoning that the prompt opened", 'Maybe {"n": 2}?\n</think>\n{"n": 1}'],
  ["prose with an interval", 'On a scale of [0, 1): {"n": 1}'],
  ["prose with longer brackets", '[1 of the 3 that you asked for] {"n": 1}'],
  ["a value that an SDK has parsed", { n: 1 }],
])("it finds the value in %s", (_where, reply) => {
  expect(parser(Answer)(reply)).toEqual({ n: 1 });
});

test("brackets and fences inside strings are text", () => {
  const value = { n: 1, note: '} ] \n</think> \\" ```json\n{"n": 2}\n```' };
  expect(parser(Answer)(`Sure:\n\`\`\`json\n${JSON.stringify(value)}\n\`\`\``)).toEqual(value);
});

test.each([
  ["no JSON", "I cannot help with that.", "no JSON"],
  ["nothing", null, "refusal"],
  ["a whole value inside a cut-off one", '{"items": [{"n": 1}, {"n": 2', "cut off"],
  ["an example before a cut-off answer", 'Like {"n": 0}: {"n": 1, "note": "abc', "cut off"],
  ["cut-off reasoning", '<think>Maybe {"n": 2}', "cut off"],
  ["a draft in reasoning that the prompt opened", 'Maybe {"n": 2}?\n</think>\nI cannot.', "no JSON"],
  ["an example before a fence that was cut off", 'Like {"n": 0}. Answer:\n```json\n', "cut off"],
  ["the rest of a prefilled object", '"n": 2, "inner": {"n": 1}}', "not valid"],
  ["an object that was closed too early", '{"n": 1}, "note": "x"}', "not valid"],
  ["a whole value inside a broken one", '{"wrap": {"n": 1},}', "not valid"],
  ["single quotes", "{'wrap': {\"n\": 1}}", "not valid"],
  ["a whole value inside a cut-off one with a comment", '{ // all\n"wrap": {"n": 1}, "more', "cut off"],
  ["a whole value under a key in other quotes", '{“my key”: {"n": 1}}', "not valid"],
  ["a long run of white space", `{"n": 1,${"\n".repeat(500_000)}"note":`, "cut off"],
  ["endless nesting", `{"n": 1, "more": ${"[".repeat(20_000)}${"]".repeat(20_000)}}`, "nested"],
  ["a fenced example and another answer", '```json\n{"n": 1}\n```\nAnswer: {"n": 2}', "several"],
  ["two answers", '{"n": 1} or {"n": 2}', "several"],
  [
    "an aside that fits, beside an answer that does not",
    'Like {"n": 0}: {"n": "one", "note": "x"}',
    "does not fit",
  ],
])("it refuses %s", (_what, reply, words) => {
  const error = errorOf(() => parser(Answer)(reply));
  expect(error).toBeInstanceOf(ResponseError);
  expect(error.message).toContain(words);
});

test("no part of a cut-off reply is ever taken for the answer", () => {
  const parse = parser({});
  const values = fc.oneof(fc.dictionary(fc.string(), fc.jsonValue()), fc.array(fc.jsonValue()));
  fc.assert(
    fc.property(
      values,
      fc.constantFrom("", "Here: ", "```json\n"),
      fc.constantFrom(0, 2),
      fc.nat(),
      (value, lead, indent, cut) => {
        const text = JSON.stringify(value, null, indent);
        expect(JSON.stringify(parse(lead + text))).toBe(JSON.stringify(value));
        expect(() => parse(lead + text.slice(0, cut % text.length))).toThrow(ResponseError);
      },
    ),
    { seed: 20261221, numRuns: 1000 },
  );
});

test("a JSON Schema reports every path at fault, and fills in defaults", () => {
  const item = {
    type: "object",
    properties: { name: { type: "string" }, n: { default: 1 } },
    required: ["name"],
    additionalProperties: false,
  };
  const parse = parser({
    type: "object",
    properties: { "a/b": { type: "array", minItems: 1, items: { $ref: "#/definitions/item" } } },
    definitions: { item },
  });
  expect(parse('{"a/b": [{"name": "x"}]}')).toEqual({ "a/b": [{ name: "x", n: 1 }] });
  const paths = (reply) => errorOf(() => parse(reply)).issues.map(({ path }) => path);
  expect(paths('{"a/b": [{"name": 1}, {}, {"name": "x", "more": 1}]}')).toEqual([
    "a/b.0.name",
    "a/b.1.name",
    "a/b.2.more",
  ]);
  expect(paths('{"a/b": []}')).toEqual(["a/b"]);
});

test("optional fields do not turn an SDK's response or bytes into an empty answer", () => {
  const parse = parser(Answer.partial());
  for (const reply of [{ role: "assistant", content: '{"n": 1}' }, Buffer.from('{"n": 1}')])
    expect(() => parse(reply)).toThrow("not the SDK's response");
  expect([parse({}), parse({ n: 1, more: 2 })]).toEqual([{}, { n: 1 }]);
  expect(parser(Answer.partial().loose())({ more: 2 })).toEqual({ more: 2 });
});

test("it needs a schema that checks synchronously", () => {
  expect(() => project({ "prompts/a.md": "x" }).prompts.a.render().parse("{}")).toThrow("no response schema");
  expect(() => parser(Answer.refine(async () => true))('{"n": 1}')).toThrow("asynchronously");
});

test.each([
  ["See [1]. The answer is [4, 5, 6,]", "not valid"],
  ["I could not tell.\n- [ ] ask again", "no JSON"],
  ["I cannot make a number[] out of rows[0].", "no JSON"],
])("brackets in prose are not taken for a list: %j", (reply, words) => {
  expect(() => parser(z.array(z.number()))(reply)).toThrow(words);
});

test.each([
  ["The score:\n```json\n4\n```\nDone.", 4],
  ['```json\r\n"billing"\r\n```', "billing"],
  ["Here: ```json[7]```", [7]],
])("it finds any value in a fence: %j", (reply, value) => {
  expect(parser({})(reply)).toEqual(value);
});

test("a $ref may lead through a list", () => {
  const a = { anyOf: [{ type: "string" }, { type: "null" }] };
  const parse = parser({ type: "object", properties: { a, b: { $ref: "#/properties/a/anyOf/0" } } });
  expect(parse('{"b": "x"}')).toEqual({ b: "x" });
  expect(() => parse('{"b": 1}')).toThrow(ResponseError);
});

const place = { type: "object", properties: { country: { default: "FR" } } };
const filled = { country: "FR" };

test.each([
  [
    "an optional object",
    { items: { anyOf: [{ $ref: "#/$defs/place" }, { type: "null" }] } },
    [{}, null],
    [filled, null],
  ],
  [
    "a record",
    { additionalProperties: place, properties: { b: {} } },
    { a: {}, b: {} },
    { a: filled, b: {} },
  ],
  ["keys by pattern", { patternProperties: { "^a": place } }, { a: {}, b: {} }, { a: filled, b: {} }],
  ["the rest of a tuple", { prefixItems: [{}], items: place }, [{}, {}], [{}, filled]],
  ["a tuple of draft 7", { $schema: "draft-07", items: [place] }, [{}, {}], [filled, {}]],
  ["no branch of a real choice", { anyOf: [place, { type: "object" }] }, {}, {}],
])("defaults are filled in %s", (_where, schema, reply, value) => {
  const parse = parser({ type: ["object", "array"], ...schema, $defs: { place } });
  expect(parse(JSON.stringify(reply))).toEqual(value);
});

test.each([
  [{ type: "object", place }, 'put fields under "properties"'],
  [{ items: place, name: { type: "str" } }, '"name" is no keyword'],
  [{ type: "array", items: { place } }, "in schema.items: put fields"],
  [{ type: "object", properties: [place] }, "must be a table"],
  [{ type: "object", properties: null }, "must be a table"],
])("fields that would check nothing are refused at any depth: %j", (schema, words) => {
  expect(() => parser(schema)).toThrow(words);
});

test("a default of null is none where the type has no null", () => {
  const properties = { a: { type: "string", default: null }, b: { type: ["string", "null"], default: null } };
  const parse = parser({ type: "object", properties });
  expect([parse("{}"), parse('{"a": null}')]).toEqual([{ b: null }, { b: null }]);
});

const note = { type: "object", properties: { text: { type: "string" } } };

test.each([
  ["a tuple", { prefixItems: [note] }, [{ text: null }], [{}]],
  ["a tuple of draft 7", { $schema: "draft-07", items: [note] }, [{ text: null }], [{}]],
  [
    "the rest of one",
    { $schema: "draft-07", items: [{}], additionalItems: note },
    [1, { text: null }],
    [1, {}],
  ],
  ["keys by pattern", { patternProperties: { "^a": note } }, { a: { text: null } }, { a: {} }],
])("a null for an absent property is dropped in %s", (_where, schema, reply, value) => {
  expect(parser({ type: ["object", "array"], ...schema })(JSON.stringify(reply))).toEqual(value);
});

test("a broken pattern is the schema's fault", () => {
  const parse = parser({ type: "object", patternProperties: { "(": note } });
  expect(errorOf(() => parse('{"a": 1}')).code).toBe("ERR_PROMPT_CONFIG_VALUE");
});
