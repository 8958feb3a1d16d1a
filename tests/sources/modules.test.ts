import { expect, test, vi } from "vitest";
import { errorOf, project } from "../support/project.js";

const failureOf = (text, files = {}) => {
  const { prompts } = project({ "prompts/a.md": "A", "prompts/schemas.ts": text, ...files });
  return errorOf(() => prompts.schemas);
};

test.each([
  ["\nconst a = {;", "prompts/schemas.ts:2", "Close each bracket"],
  ['import "../src/broken";', "src/broken.ts:3", "Close each bracket"],
  ["\nexport const a = await 1;", "prompts/schemas.ts:2", "cannot await"],
  ['import "@acme/absent/deep";', "prompts/schemas.ts", "npm install @acme/absent`"],
  ['import "./absent";', "prompts/schemas.ts", "Correct the path"],
  ['import "@/absent";', "prompts/schemas.ts", "tsconfig.json"],
  ["type A = {\n  a: 1;\n};\nabsent();", "prompts/schemas.ts:4", "threw this as it ran"],
  ["absent();", "prompts/schemas.ts:1", "DEBUG=promptconf"],
  ['import "../src/look.css";', "src/look.css:1", "Only your own compiler"],
  ["namespace A { export let a = 1; }", "prompts/schemas.ts", "Only your own compiler"],
])("a module with %j gets the remedy for that", (text, place, remedy) => {
  const { code, message } = failureOf(text, {
    "src/broken.ts": "\n\nexport const a = {;",
    "src/look.css": ".a { top: 0 }",
  });
  expect([code, message.split(": ")[0]]).toEqual(["ERR_PROMPT_LOAD", place]);
  expect(message).toContain(remedy);
});

test.each([
  ["NODE_ENV", "production"],
  ["AWS_LAMBDA_FUNCTION_NAME", "triage"],
])("with %s=%s, what is absent was not shipped", (name, value) => {
  const remedyOf = (settingsFiles) =>
    errorOf(() => project({}, { settingsFiles }).prompts.keys()).message.split("\n")[1];
  expect(remedyOf(undefined)).toMatch(/^Run `promptconf init`/);
  vi.stubEnv(name, value);
  for (const files of [undefined, "texts/"])
    expect(remedyOf(files)).toMatch(/^Ship the prompts with the app/);
  expect(failureOf('import "absent";').message).toContain("The app was shipped without it");
});

test("with DEBUG=promptconf, the message has the stack", () => {
  vi.stubEnv("DEBUG", "promptconf");
  expect(failureOf("function boom() { throw new Error(); } boom();").message).toContain("at boom");
});

const titled = (from, title) =>
  `import ${from}; export const S = { type: "object", properties: {}, title: ${title} };`;

test.each([
  [
    "an alias of a referenced tsconfig",
    titled('{ word } from "@/word"', "word"),
    {
      "tsconfig.json": '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
      "tsconfig.app.json": '{ "extends": "./config/base" } // Mine',
      "config/base.json": '{ "compilerOptions": { "paths": { "@/*": ["../src/*"] } } }',
      "src/word.ts": 'export const word = "hi";',
    },
  ],
  [
    "a package that such an alias would hide",
    titled('word from "@acme/word"', "word"),
    {
      "tsconfig.json": '{ "references": [{ "path": "./app" }] }',
      "app/tsconfig.json": '{ "compilerOptions": { "paths": { "@acme/*": ["./*"] } } }',
      "node_modules/@acme/word/index.js": 'module.exports = "hi";',
    },
  ],
  [
    "decorated fields",
    titled('{ Dto, seen } from "../dto"', "seen[0] + new Dto().i"),
    {
      "dto.ts": `export const seen = []; const Is = () => (_: object, key: string) => void seen.push(key);
        export class Dto { @Is() h!: string; @Is() i = "i"; }`,
    },
  ],
  [
    "JSX without React",
    titled('{ word } from "../view"', "word"),
    { "view.tsx": 'export const word: string = "hi"; export const View = () => <b />;' },
  ],
  [
    "JSX that runs as it loads",
    titled('{ word } from "../view"', "word"),
    {
      "view.jsx": "export const word = <hi />;",
      "node_modules/react/jsx-runtime.js": "exports.jsx = (tag) => tag;",
    },
  ],
  ["the default of CommonJS", titled('m from "../m.cjs"', "m.word"), { "m.cjs": 'exports.word = "hi";' }],
  ["a default that CommonJS names", titled('m from "../m.cjs"', "m"), { "m.cjs": 'exports.default = "hi";' }],
])("a module may import %s", (_what, text, files) => {
  const { prompts } = project({ "prompts/a.md": "A", "prompts/schemas.ts": text, ...files });
  expect(prompts.schemas.S.title).toBe("hi");
});

test("an export of an old zod is said to be no Standard Schema", () => {
  const { prompts } = project({
    "prompts/a.md": "---\nresponse_schema: Triage\n---\nA",
    "prompts/schemas.ts": "export const Triage = new (class ZodObject { safeParse() {} })();",
  });
  expect(errorOf(() => prompts.a.render()).message).toMatch(
    /schemas.ts exports that name.*npm install zod@4/,
  );
});
