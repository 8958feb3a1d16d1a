import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { TemplateError } from "../../src/shared/errors.js";
import { type Case, errorOf, render } from "./harness.js";

describe.each([
  "jinja.json",
  "jinja-expressions.json",
  "jinja-filters.json",
  "jinja-prompts.json",
  "jinja-tags.json",
])("Jinja2's answers in %s", (file) => {
  const cases: Case[] = JSON.parse(readFileSync(new URL(`../../fixtures/${file}`, import.meta.url), "utf8"));

  test.each(cases.map((one) => [one.name ?? one.template, one] as const))("%s", (_, one) => {
    const setup = { files: one.files, ...one.options };
    if (one.text === undefined)
      expect(errorOf(one.template, one.variables, setup)).toBeInstanceOf(TemplateError);
    else expect(render(one.template, one.variables, setup)).toBe(one.text);
  });
});
