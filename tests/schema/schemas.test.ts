import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { checkout } from "../support/npm.js";
import { errorOf, project } from "../support/project.js";

const JSON_SCHEMA = { type: "object", properties: { n: { type: "number" } }, required: ["n"] };
const prompt = (front, text = "x") => ({ "prompts/a.md": `---\n${front}\n---\n${text}` });

function withModules(files) {
  const made = project(files);
  symlinkSync(join(checkout, "node_modules"), join(made.root, "node_modules"));
  return made;
}

describe("names", () => {
  test.each([
    ["zod", z.object({ n: z.number() })],
    ["zod/mini", mini.object({ n: mini.number() })],
    ["Valibot", toStandardJsonSchema(v.object({ n: v.number() }))],
    ["JSON Schema", JSON_SCHEMA],
  ])("a %s schema from the option is a property, prints, and parses", (_library, Answer) => {
    const { prompts } = project(prompt("response_schema: Answer", "{{ Answer }}\n{{ response_schema }}"), {
      schemas: { Answer },
    });
    const rendered = prompts.a.render();
    for (const schema of [
      prompts.Answer,
      prompts.schemas.Answer,
      prompts.a.responseSchema,
      rendered.responseSchema,
    ]) {
      expect(schema).toEqual(Answer);
    }
    for (const schema of [
      rendered.jsonSchema,
      ...rendered.text.split("\n").map((line) => JSON.parse(line)),
    ]) {
      expect(schema).toMatchObject(JSON_SCHEMA);
    }
    expect(rendered.parse('{ "n": 1 }')).toEqual({ n: 1 });
    expect(errorOf(() => rendered.parse('{ "n": "1" }'))).toMatchObject({
      name: "ResponseError",
      issues: [{ path: "n" }],
    });
    expect(prompts.a.variables).toEqual({ required: [], optional: [] });
  });

  test("a schema with no JSON form parses, but does not print", () => {
    const options = { schemas: { Answer: v.object({ n: v.number() }) } };
    const { prompts } = project(
      { ...prompt("response_schema: Answer"), "prompts/b.md": "{{ Answer }}" },
      options,
    );
    expect([prompts.a.render().parse('{"n":1}'), prompts.a.render().jsonSchema]).toEqual([
      { n: 1 },
      undefined,
    ]);
    expect(() => prompts.b.render()).toThrow("cannot be written as a JSON Schema");
  });

  test("files and modules give names, and a prompt keeps its own", () => {
    const { prompts } = withModules({
      ...prompt("responseSchema: UserProfile", "{{ order_schema.type }} {{ Ticket.type }}"),
      "prompts/user_profile.md": "a prompt",
      "prompts/order.schema.json": JSON.stringify(JSON_SCHEMA),
      "prompts/schemas.ts":
        'import { z } from "zod";\nexport const UserProfile = z.object({ n: z.number() }), helper = 1;',
      "prompts/deep/ticket.schema.mjs":
        'import { z } from "zod";\nconst t = z.string();\nexport { t as Ticket };',
    });
    expect(Object.keys(prompts.schemas)).toEqual(["Ticket", "UserProfile", "order"]);
    expect(prompts.a.render()).toMatchObject({ text: "object string", jsonSchema: JSON_SCHEMA });
    expect(prompts.UserProfile.parse({ n: 1 })).toEqual({ n: 1 });
    expect(prompts.user_profile.render().text).toBe("a prompt");
  });

  test.each([
    [
      "an unknown name",
      { ...prompt("seed: 1\nresponse_schema: Anser"), "prompts/Answer.yaml": JSON.stringify(JSON_SCHEMA) },
      /a.md:3.*"Answer"/s,
    ],
    [
      "a name in two files",
      {
        ...prompt("response_schema: S"),
        "prompts/x/S.json": JSON.stringify(JSON_SCHEMA),
        "prompts/y/S.json": JSON.stringify(JSON_SCHEMA),
      },
      /x\/S.json and .*y\/S.json/,
    ],
    [
      "a broken module",
      { ...prompt("response_schema: S"), "prompts/schemas.ts": "export const S = (" },
      /schemas.ts:1: This module failed/,
    ],
    ["a table of types", prompt("response_schema: { title: str }"), /a.md:2.*accept anything/s],
    ["an unknown type", prompt("input_schema: { type: object, properties: { n: { type: int } } }"), /"int"/],
    [
      "a property that is no schema",
      prompt("input_schema: { type: object, properties: { n: string } }"),
      /properties.n must be a schema/,
    ],
    [
      "a bare table of fields",
      prompt("input_schema: { name: { type: string }, items: { type: array } }"),
      /"name".*properties/,
    ],
    [
      "YAML's null as a type",
      prompt("response_schema: { anyOf: [{ type: string }, { type: null }] }"),
      /anyOf.1 must be in quotes/,
    ],
    [
      "items that are no schema",
      prompt("response_schema: { type: array, items: string }"),
      /items must be a schema/,
    ],
    ["an enum that is no list", prompt("response_schema: { enum: abc }"), /"enum".*must be a list/],
    [
      "a keyword in snake case",
      prompt("response_schema: { type: array, items: { max_length: 3 } }"),
      /spelt "maxLength"/,
    ],
    ["a reference with a stray %", prompt("response_schema: { $ref: '#/$defs/100%' }"), /does not hold/],
    ["a reference to nothing", prompt("response_schema: { $ref: '#/$defs/gone' }"), /gone/],
  ])("%s is an error", (_what, files, words) => {
    expect(() => project(files).prompts.a.render()).toThrow(words);
  });

  test("a schema file never stands in for a missing variable, or hides a prompt", () => {
    const { prompts } = project({
      ...prompt("response_schema: user", "{{ user }}{{ order }}{{ Order.type }}"),
      "prompts/call_analysis.md": "x",
      "prompts/user.schema.json": '{ "anyOf": [{ "type": "string" }] }',
      "prompts/Order.json": JSON.stringify(JSON_SCHEMA),
      "prompts/callAnalysis.schema.json": JSON.stringify(JSON_SCHEMA),
    });
    expect(errorOf(() => prompts.a.render()).missing).toEqual(["user", "order"]);
    expect(prompts.a.render({ user: 1, order: 2 })).toMatchObject({
      text: "12object",
      jsonSchema: { anyOf: [{}] },
    });
    expect(prompts.callAnalysis.render().text).toBe("x");
  });

  test("withSchema replaces the response schema, and a child inherits it", () => {
    const { prompts } = project(
      {
        ...prompt("response_schema: Answer", "{{ response_schema.type }}"),
        "prompts/b.md": "---\nextends: a\n---\n",
      },
      { schemas: { Answer: JSON_SCHEMA, List: z.array(z.number()) } },
    );
    expect(prompts.b.render().text).toBe("object");
    for (const schema of [z.array(z.number()), { type: "array" }, "List"]) {
      const rendered = prompts.a.withSchema(schema).withModel("m").render();
      expect([rendered.text, rendered.parse("[1]")]).toEqual(["array", [1]]);
      expect(rendered.fingerprint).not.toBe(prompts.a.withModel("m").fingerprint);
    }
    expect(() => prompts.a.withSchema(undefined)).toThrow("cannot be used");
  });
});

describe("input_schema", () => {
  const Input = z.strictObject({
    company: z.string(),
    id: z.coerce.number(),
    tone: z.string().default("kind"),
  });
  const inline = {
    type: "object",
    properties: {
      company: { type: "string" },
      id: { type: "number" },
      tone: { type: "string", default: "kind" },
    },
    required: ["company", "id"],
    additionalProperties: false,
  };

  test.each([["Input"], [JSON.stringify(inline)]])(
    "checks after shared values, hooks and its defaults: %s",
    (schema) => {
      const { prompts } = project(
        prompt(`input_schema: ${schema}`, "{{ company }} {{ id + 1 }} {{ tone }}"),
        {
          schemas: { Input },
          variables: { company: "Acme", forOthers: 1 },
        },
      );
      expect(prompts.a.variables).toEqual({ required: ["id"], optional: ["company", "tone"] });
      expect(
        errorOf(() => prompts.a.render({ tone: 1 }))
          .details.map(({ validator, key }) => `${validator} ${key}`)
          .sort(),
      ).toEqual(["input_schema id", "input_schema tone"]);
      expect(() => prompts.a.render({ id: 1, surplus: 1 })).toThrow("surplus");
      prompts.addHook("beforeRender", (_node, variables) => ({ id: 1, ...variables }));
      expect(prompts.a.render().text).toBe("Acme 2 kind");
    },
  );

  test("the template sees transformed values, and an async schema needs renderAsync", async () => {
    const schemas = { Input: z.object({ q: z.string().transform(async (text) => text.trim()) }) };
    const { a } = project(prompt("input_schema: Input", "[{{ q }}]"), { schemas }).prompts;
    expect((await a.renderAsync({ q: " x " })).text).toBe("[x]");
    expect(() => a.render({ q: "x" })).toThrow("renderAsync");
  });

  test("a JSON Schema takes instances and dates as JSON would, and the template gets them as they are", () => {
    const schema = "{ type: object, required: [constructor, when], properties: { when: { type: string } } }";
    const { a } = project(prompt(`input_schema: ${schema}`, "{{ user.name }}"), {}).prompts;
    class User {
      get name() {
        return "Ada";
      }
    }
    const user = new User();
    user.self = user;
    expect(a.render({ user, when: new Date(0), constructor: 1n }).text).toBe("Ada");
    expect(errorOf(() => a.render({ when: "x" })).details).toMatchObject([{ key: "constructor" }]);
  });
});
