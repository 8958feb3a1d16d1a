import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonSchemaChecker } from "../../src/runtime/schema/json-schema.js";
import { Declarations } from "../../src/tools/typegen/declarations.js";
import { JsonSchemaType } from "../../src/tools/typegen/json-schema-type.js";
import { folderWith } from "../support/project.js";
import { CLEAN, compile } from "./compiler.js";

/** Compiles one program, in which each value must or must not have its schema's type. */
function compileClaims(claims) {
  const declarations = new Declarations();
  const lines = claims.map(({ schema, side, value, fits }, index) => {
    const type = new JsonSchemaType(schema, side, `Case${index}`, declarations).named(true);
    return `${fits ? "" : "// @ts-expect-error\n"}export const value${index}: ${type} = ${JSON.stringify(value)};`;
  });
  const root = folderWith({ "claims.ts": [...lines, ...declarations.types()].join("\n") });
  return compile(root, ["claims.ts"], { types: [] });
}

const text = { type: "string" };
const number = { type: "number" };
const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
const DRAFT_7 = "http://json-schema.org/draft-07/schema#";

// A schema, values that its input type takes, and values that it refuses.
const INPUTS = [
  [{ type: ["integer", "null"] }, [1, null], ["1"]],
  [
    { enum: ["a", -1, true, null, [1], { a: 1 }, {}] },
    ["a", -1, true, null, [1], { a: 1 }],
    ["b", false, [2], { a: 2 }],
  ],
  [{ type: "string", enum: ["a", 1] }, ["a"], [1]],
  [{ type: "array", items: { anyOf: [text, number] } }, [["a", 1]], ["a", [true]]],
  [{ type: "array", items: { type: "array", items: { const: -1 } } }, [[[-1]]], [[-1], [[1]]]],
  [{ prefixItems: [text, number], minItems: 1, items: false }, [["a"], ["a", 1]], [[], [1], ["a", 1, 2]]],
  [{ $schema: DRAFT_7, items: [text], additionalItems: number }, [[], ["a", 1, 2]], [["a", "b"]]],
  [object({ a: text, b: number }, ["a", "c"]), [{ a: "", c: null }], [{ a: "" }, { a: "", c: 1, d: 1 }]],
  [object({ a: { ...text, default: "" } }), [{}], [{ a: 1 }]],
  [{ anyOf: [object({ a: { ...text, default: "" } })] }, [{ a: "" }], [{}]],
  [object({ a: false }, []), [{}], [{ a: 1 }]],
  [{ type: "object" }, [{ any: 1 }], ["a"]],
  [{ type: "object", additionalProperties: number }, [{ a: 1 }], [{ a: "" }]],
  [{ type: "object", additionalProperties: false }, [{}], [{ a: 1 }]],
  [{ ...object({ a: text }), additionalProperties: number }, [{ a: "", b: 1 }], [{ a: 1 }]],
  [
    { type: "object", allOf: [object({ a: text }), object({ b: number })] },
    [{ a: "", b: 1 }],
    [{ a: "" }, { a: "", b: 1, c: 1 }],
  ],
  [
    { ...object({ a: text, b: text }, []), oneOf: [{ required: ["a"] }, { required: ["b"] }] },
    [{ a: "" }],
    [{}, { b: 1 }],
  ],
  [
    object({ next: { $ref: "#" }, n: number }, ["n"]),
    [{ n: 1, next: { n: 2 } }],
    [{ n: 1, next: { n: "" } }],
  ],
  [
    {
      $ref: "#/$defs/a~1b",
      $defs: { "a/b": { anyOf: [text, { type: "array", items: { $ref: "#/$defs/a~1b" } }] } },
    },
    ["a", [["a"], "b"]],
    [[[1]]],
  ],
  [
    { $ref: "#/$defs/a", $defs: { a: { anyOf: [{ $ref: "#/$defs/b" }, text] }, b: { $ref: "#/$defs/a" } } },
    ["a"],
    [],
  ],
  [{ $schema: DRAFT_7, $ref: "#/definitions/a", type: "number", definitions: { a: text } }, ["a"], [1]],
];

test("an input type takes and refuses what its schema says", () => {
  const claims = INPUTS.flatMap(([schema, taken, refused]) => [
    ...taken.map((value) => ({ schema, side: "Input", value, fits: true })),
    ...refused.map((value) => ({ schema, side: "Input", value, fits: false })),
  ]);
  expect(compileClaims(claims)).toEqual(CLEAN);
});

test("an output type has a property wherever its default is put in", () => {
  const filled = object({ a: { $ref: "#/$defs/a" } }, []);
  const $defs = { a: { ...text, default: "" } };
  const claim = (schema, value, fits) => ({ schema: { ...schema, $defs }, side: "Output", value, fits });
  const claims = [
    claim(filled, {}, false),
    claim({ type: "array", items: filled }, [{}], false),
    claim({ anyOf: [filled] }, {}, true),
    claim(object({ inner: { ...filled, default: {} } }), { inner: {} }, true),
  ];
  expect(compileClaims(claims)).toEqual(CLEAN);
});

const anyText = fc.oneof(
  fc.string({ unit: "binary", maxLength: 4 }),
  fc.constantFrom("*/", '"', "\\", "\u2028", "a b", "}", "|"),
);

/** A schema with a value that fits it. */
const { pair } = fc.letrec((tie) => ({
  pair: fc.oneof(
    { maxDepth: 3 },
    anyText.map((value) => ({ schema: { enum: [value, 0] }, value })),
    fc.integer().map((value) => ({ schema: { type: ["integer", "null"] }, value })),
    tie("pair").map(({ schema, value }) => ({ schema: { type: "array", items: schema }, value: [value] })),
    tie("pair").map(({ schema, value }) => ({ schema: { prefixItems: [schema] }, value: [value, 1] })),
    tie("pair").map(({ schema, value }) => ({ schema: { allOf: [schema] }, value })),
    fc
      .tuple(tie("pair"), tie("pair"))
      .map(([one, other]) => ({ schema: { anyOf: [other.schema, one.schema] }, value: one.value })),
    fc
      .tuple(
        fc.constantFrom("a", "new", "a-b", "*/", "é", '"'),
        tie("pair"),
        anyText,
        fc.constantFrom("required", "absent", "default"),
      )
      .map(([key, { schema, value }, description, how]) => ({
        schema: object(
          { [key]: { ...schema, description, ...(how === "default" && { default: value }) } },
          how === "required" ? [key] : [],
        ),
        value: how === "required" ? { [key]: value } : {},
      })),
  ),
}));

test("a value that passes the check has the input type, and the check's result has the output type", () => {
  const claims = fc.sample(pair, { seed: 5, numRuns: 400 }).flatMap(({ schema, value }) => {
    const result = jsonSchemaChecker(schema)(value);
    expect(result.issues).toBeUndefined();
    return [
      { schema, side: "Input", value, fits: true },
      { schema, side: "Output", value: result.value, fits: true },
    ];
  });
  expect(compileClaims(claims)).toEqual(CLEAN);
});
