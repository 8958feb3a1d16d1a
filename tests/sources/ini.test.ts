import fc from "fast-check";
import { expect, test } from "vitest";
import { INI } from "../../src/load/formats/parse.js";
import { DEFAULT_LIMITS } from "../../src/shared/limits.js";
import { errorOf, project } from "../support/project.js";

test.each([
  ["template = Be brief; be kind", 2, "cut this value short"],
  ["template = Answer # 1", 2, "cut this value short"],
  ["model = gpt-4o; the new one", 2, "cut this value short"],
  ["url = http://host/#part", 2, "cut this value short"],
  ["colour = #fff", 2, "cut this value short"],
  ["model = a\nmodel = b", 3, "duplicated key"],
  ["x = 1\n[default.a.x]", 3, "duplicated key"],
  ["template = One\n  two", 3, '"""'],
  ["template = One\n  x = two", 3, "indented"],
  ["template = One\n  [two]", 3, '"""'],
  ["model: m", 2, "key = value"],
  ['template = """One\ntwo', 2, "triple quotes"],
  ['template = "One\ntwo"', 2, "not closed"],
  ['path = "C:\\dir"', 2, "backslash"],
  ["temperature = 0,2", 2, "no number"],
  ["stop = a, b", 2, "Quote each item"],
  ["regions = eu, us", 2, "Quote each item"],
  ['stop = ["a"]', 2, "@json"],
  ["[[[deep]]]", 2, "brackets"],
  ["__proto__ = 1", 2, "__proto__"],
])("%j is refused at its line", (text, line, words) => {
  const { prompts } = project({ "s.ini": `[default.a]\n${text}\n` }, { settingsFiles: ["s.ini"] });
  const error = errorOf(() => prompts.keys());
  expect(error).toMatchObject({ name: "LoadError", file: "s.ini", line });
  expect(error.message).toContain(words);
});

test("a bare template is read whole, or refused", () => {
  const text = fc
    .string({ unit: fc.constantFrom(..."ab =;#'\"\\[],"), maxLength: 8 })
    .map((one) => one.trim());
  let read = 0;
  const property = fc.property(text, (typed) => {
    fc.pre(!/^["']|\\[;#]/.test(typed));
    const parse = () => INI.parse(`template = ${typed}`, DEFAULT_LIMITS).template;
    if (/[;#]/.test(typed)) return void expect(parse).toThrow("cut this value short");
    expect(parse()).toBe(typed);
    read++;
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(read).toBeGreaterThan(100);
});

test("an error in a secrets file shows nothing of it", () => {
  const files = { "s.ini": "[default.a]\ntemplate = x", ".secrets.ini": "[default.secrets]\nKEY = hunter#2" };
  const error = errorOf(() => project(files, { settingsFiles: ["s.ini"] }).prompts.keys());
  expect(error).toMatchObject({ file: ".secrets.ini", line: 2 });
  expect(error.message).not.toContain("hunter");
});

test("a template's error has its line in the file", () => {
  const files = { "s.ini": '[default.a]\ntemplate = """\nOne\n{{ two }}\n"""' };
  const { prompts } = project(files, { settingsFiles: ["s.ini"] });
  expect(errorOf(() => prompts.a.render())).toMatchObject({ file: "s.ini", line: 4 });
});
