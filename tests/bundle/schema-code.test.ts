import { readFileSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PromptManager } from "../../src/index.js";
import { buildBundle } from "../../src/tools/build/build.js";
import { checkout } from "../support/npm.js";
import { folderWith } from "../support/project.js";
import { build, dataOf, evaluate, freshRuntime } from "./harness.js";

function built(files, request = {}) {
  const root = folderWith({ "prompts/a.md": "---\ninput_schema: In\n---\n{{ value }}", ...files });
  symlinkSync(join(checkout, "node_modules"), join(root, "node_modules"), "junction");
  return { ...build(root, {}, request), root };
}

const SHOUTING =
  'z.object({ value: z.string().default("hi").transform((text: string) => text.toUpperCase()) })';

test.each([
  [
    "a named import",
    { "prompts/schemas.ts": `import { z, ZodType } from "zod"; export const In: ZodType = ${SHOUTING};` },
  ],
  [
    "a namespace",
    {
      "prompts/schemas.ts": `import * as z from "zod"; const all = { z }; export const In = all.${SHOUTING};`,
    },
  ],
  ["a default import", { "prompts/schemas.ts": `import z from "zod"; export const In = ${SHOUTING};` }],
  ["require", { "prompts/schemas.ts": `const { z } = require("zod"); exports.In = ${SHOUTING};` }],
  [
    "zod/mini",
    {
      "prompts/schemas.mjs":
        'import * as z from "zod/mini"; export const In = z.object({ value: z._default(z.string(), "HI") });',
    },
  ],
  [
    "Valibot",
    {
      "prompts/schemas.ts":
        'import * as v from "valibot"; export const In = v.object({ value: v.optional(v.string(), "HI") });',
    },
  ],
  [
    "an alias, JSON, an enum and a circle of imports",
    {
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
      "prompts/schemas.ts": 'export * from "@/in";',
      "src/in.ts": `import { z } from "zod"; import { word } from "./word.js";
        export enum Case { Upper = "toUpperCase" }
        export const In = z.object({ value: z.string().default(() => word()) });`,
      "src/word.ts":
        'import words from "./words.json"; import { Case } from "./in"; export const word = () => words.first[Case.Upper]();',
      "src/words.json": '{ "first": "hi" }',
    },
  ],
  [
    "CommonJS, JSX and a decorator",
    {
      "prompts/schemas.ts":
        'import m from "../m.cjs"; import { Dto } from "../dto"; export const In = m.make(new Dto().word);',
      "m.cjs":
        'const { z } = require("zod"); exports.make = (word) => z.object({ value: z.string().default(word) });',
      "dto.tsx":
        'const Is = () => {}; export class Dto { @Is id!: string; @Is word = "HI"; view = () => <b />; }',
    },
  ],
  [
    "process.env in a transform",
    {
      "prompts/schemas.ts":
        'import { z } from "zod"; export const In = z.object({}).transform(() => ({ value: process.env.ABSENT ?? "HI" }));',
    },
  ],
])("a bundle runs a schema whose module has %s", (_what, files) => {
  const { text, leftOut, root } = built(files);
  const rendered = evaluate(text).prompts.a.render();
  expect([rendered.text, leftOut]).toEqual(["HI", []]);
  expect(dataOf(rendered)).toEqual(dataOf(new PromptManager({ root }).a.render()));
  expect(text).toBe(built(files).text);
  expect(dataOf(evaluate(built(files, { lean: true }).text).prompts.a.render())).toEqual(dataOf(rendered));

  const out = join(root, "bundle.cjs");
  const written = buildBundle({ options: { root }, out }).files;
  expect([...written.keys()]).toEqual([join(root, "bundle.d.cts"), out]);
  const module = { exports: {} };
  const require = (name) => (name === "promptconf/bundle" ? freshRuntime() : createRequire(out)(name));
  new Function("module", "require", written.get(out))(module, require);
  expect(dataOf(module.exports.prompts.a.render())).toEqual(dataOf(rendered));
});

test("an asynchronous check runs, and a schema that is given still wins", async () => {
  const { createPrompts, prompts } = evaluate(
    built({
      "prompts/schemas.ts":
        'import { z } from "zod"; export const In = z.object({ value: z.string().refine(async (text) => text === "ok") });',
    }).text,
  );
  expect((await prompts.a.renderAsync({ value: "ok" })).text).toBe("ok");
  await expect(prompts.a.renderAsync({ value: "no" })).rejects.toMatchObject({
    code: "ERR_PROMPT_VALIDATION",
  });
  expect(createPrompts({ schemas: { In: { type: "object" } } }).a.render({ value: "no" }).text).toBe("no");
});

test.each([
  ['import "node:fs";', 'prompts/schemas.ts imports "node:fs"'],
  ["export const here = import.meta.url;", "prompts/schemas.ts uses import.meta"],
  ["export const here = __dirname;", "prompts/schemas.ts uses __dirname"],
  ['export const later = () => import("zod");', "prompts/schemas.ts uses import()"],
  ["export const word = process.env.WORD;", "prompts/schemas.ts uses process.env"],
  ["const { env } = process;", "prompts/schemas.ts uses process.env"],
  ["z.string().default(() => process.env.WORD);", "prompts/schemas.ts uses process.env"],
  ['import "../keys.local.ts";', "keys.local.ts is a local or secret file"],
])("a module with %s stays out, and the build says why", (line, why) => {
  const { text, leftOut } = built({
    "prompts/schemas.ts": `import { z } from "zod"; ${line} export const In = ${SHOUTING};`,
    "keys.local.ts": 'export const key = "hunter2";',
  });
  expect(leftOut).toEqual([expect.stringContaining(`since ${why}`)]);
  expect(text).not.toMatch(/hunter2|toUpperCase|from "zod"/);
  expect(() => evaluate(text).prompts.a.render()).toThrow("createPrompts({ schemas })");
});

test("a stored bundle with a schema module runs", () => {
  const stored = readFileSync(join(checkout, "fixtures/formats/bundle-with-module/format-1.js"), "utf8");
  const rendered = evaluate(stored).prompts.triage.render({ ticket: "?" });
  expect(rendered.parse('{"queue":"Billing"}')).toEqual({ queue: "billing", urgent: false });
});

test("a transform that throws fails the render with its own message", () => {
  const schema = 'z.object({}).transform(() => { throw new Error("no stock"); })';
  const { text } = built({ "prompts/schemas.ts": `import { z } from "zod"; export const In = ${schema};` });
  expect(() => evaluate(text).prompts.a.render()).toThrow("no stock");
});
