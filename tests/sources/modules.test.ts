import { expect, test, vi } from "vitest";
import { errorOf, project } from "../support/project.js";

const failureOf = (text, files = {}) => {
  const { prompts } = project({ "prompts/a.md": "A", "prompts/schemas.ts": text, ...files });
  return errorOf(() => prompts.schemas);
};

test.each([
  ["\nconst a = {;", "prompts/schemas.ts:2", "Correct the syntax"],
  ['import "../src/broken";', "src/broken.ts:3", "Correct the syntax"],
  ["\nexport const a = await 1;", "prompts/schemas.ts:2", "cannot await"],
  ['import "@acme/absent/deep";', "prompts/schemas.ts", "npm install @acme/absent`"],
  ['import "./absent";', "prompts/schemas.ts", "Correct the path"],
  ['import "@/absent";', "prompts/schemas.ts", "tsconfig.json"],
  ["type A = {\n  a: 1;\n};\nabsent();", "prompts/schemas.ts:4", "threw this as it ran"],
])("a module with %j gets the remedy for that", (text, place, remedy) => {
  const { code, message } = failureOf(text, { "src/broken.ts": "\n\nexport const a = {;" });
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
