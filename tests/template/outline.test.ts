import { expect, test } from "vitest";
import { diagnostics } from "../../src/shared/errors.js";
import { project } from "../support/project.js";
import { errorOf, templateOf } from "./harness.js";

test.each([
  ['{% include "a" %}', "always"],
  ['{% include "a" without context %}', "always"],
  ['{% extends "a" %}', "always"],
  ['{% if x %}{% endif %}{% from "a" import m %}', "always"],
  ["{% with %}{% set x %}{{ prompts.a }}{% endset %}{% endwith %}", "always"],
  ["{% for x in prompts.a %}{% endfor %}", "always"],
  ["{{ super() }}", "always"],
  ['{% for x in y %}{% endfor %}{% block b %}{% import "a" as a %}{% endblock %}', "withBlock"],
  ['{% include "a" ignore missing %}', undefined],
  ['{% if x %}{% import "a" as a %}{% endif %}', undefined],
  ['{% for x in y %}{% block b %}{% include "a" %}{% endblock %}{% endfor %}', undefined],
  ["{% for x in y if x == prompts.a %}{% endfor %}", undefined],
  ['{% for x in y %}{% else %}{% include "a" %}{% endfor %}', undefined],
  ['{% macro m() %}{% import "a" as a %}{% endmacro %}', undefined],
  ['{% call m() %}{% import "a" as a %}{% endcall %}', undefined],
  ["{{ x and prompts.a }}", undefined],
])("the reference in %s is followed: %s", (text, followed) => {
  expect(templateOf(text).compiled.references.map((reference) => reference.followed)).toEqual([followed]);
});

test.each([
  ["{# {% block a %}{% extends b %} #}{% raw %}{% block c %}{% endraw %}", undefined, undefined],
  ["ab {%-  block a %}{% block b %}{% endblock %}{% endblock %}", 3, undefined],
  ["{% block a %}{% endblock %}{% if x %}{% extends x %}{% endif %}", 0, true],
])("the outline of %s knows its blocks and extends", (text, firstBlockAt, hasExtends) => {
  const { outline } = templateOf(text).compiled;
  expect([outline.firstBlockAt, outline.hasExtends]).toEqual([firstBlockAt, hasExtends]);
});

test.each([
  '{# {% if #}{% import "self" as s %}',
  '{% if x %}{% endif %}{% import "self" as s %}',
  '{# {% for #}{% block b %}{% include "self" %}{% endblock %}',
])("validate finds the cycle in %s", (text) => {
  expect(() => project({ "prompts/self.md": text }).prompts.validate()).toThrow("cycle: self -> self");
});

test.each([
  '{% if x %}{% import "self" as s %}{% endif %}',
  '{% extends layout %}{% block b %}{% import "self" as s %}{% endblock %}',
])("validate allows the recursion in %s", (text) => {
  expect(() => project({ "prompts/self.md": text }).prompts.validate()).not.toThrow();
});

test.each([
  ["{{ x | my.own }}", "my.own"],
  ['{{ [1] | map("own") | list }}', "own"],
  ["{{ [1] | map(secrets.KEY) | list }}", "***"],
  ["{{ x is own }}", undefined],
])("the error of %s names the unknown filter %s", (text, name) => {
  expect(diagnostics.get(errorOf(text, {}, { secrets: { KEY: "hidden" } }))?.unknownFilter).toBe(name);
});
