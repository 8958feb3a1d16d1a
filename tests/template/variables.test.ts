import { describe, expect, test } from "vitest";
import { readsName, variablesOf } from "../../src/runtime/template/variables.js";
import { templateOf } from "./harness.js";

const files = {
  part: "{{ p }}{{ q | default(1) }}",
  again: "{{ a }}{% set b = 1 %}{% include 'again' %}",
  lib: "{% macro m(x) %}{{ x }}{{ inner }}{% endmacro %}",
  base: "{% set top = 1 %}{{ title }}{% block a %}{{ old }}{% block b %}{{ deep }}{% endblock %}{% endblock %}{% for row in rows %}{% block c scoped %}{% endblock %}{% endfor %}",
  "main^": "{{ inherited }}",
  "x.y": "{{ nested }}",
};

describe("variablesOf", () => {
  test.each([
    ["{{ b.c[d] | join(e) }}{{ a() }}{{ range(1) }}{{ secrets.K }}{{ true }}", "a b d e", ""],
    ["{{ a | default(b) }}{{ c or d }}{{ e is defined }}{{ not f }}{{ g is odd }}", "b d g", "a c e f"],
    [
      "{% if a %}{{ a.x }}{{ b }}{% endif %}{{ c if c is defined }}{% if d and d.x %}{% endif %}",
      "b",
      "a c d",
    ],
    ["{% if a is undefined %}{% else %}{{ a }}{% endif %}{% if not b %}{{ b }}{% endif %}", "b", "a"],
    ["{% if a.x %}{% endif %}{% if b == 1 %}{% endif %}{% if c %}{% endif %}{{ c }}", "a b c", ""],
    ["{% for x in xs if x.ok %}{{ x }}{{ loop.index }}{% else %}{{ y }}{% endfor %}{{ x }}", "x xs y", ""],
    ["{% for x in xs or [] %}{% set a = 1 %}{% endfor %}{{ a }}", "a", "xs"],
    ["{% set a = a + 1 %}{% set b %}{% endset %}{% set c = c | default(1) %}{{ b }}{{ c }}", "a", "c"],
    ["{% if a is not defined %}{% set a = 1 %}{% endif %}{{ a }}", "", "a"],
    ["{% if a %}{% set b = 1 %}{% else %}{% set b = 2 %}{% endif %}{{ b }}", "", "a"],
    [
      "{% macro m(a, b=c) %}{{ a }}{{ caller() }}{{ n() }}{% endmacro %}{% macro n() %}{% endmacro %}",
      "c",
      "",
    ],
    ["{% macro m() %}{{ b }}{% endmacro %}{% if a %}{% set b = 1 %}{% endif %}{{ m() }}", "", "a b"],
    [
      "{% macro m() %}{{ b }}{% endmacro %}{% if a %}{% set b = 1 %}{% else %}{% set b = 2 %}{% endif %}",
      "",
      "a",
    ],
    [
      "{% extends 'base' %}{% block a %}{{ b }}{% endblock %}{% if a %}{% set b = 1 %}{% endif %}",
      "rows title",
      "a b",
    ],
    ["{{ namespace }}{{ range.start }}{{ dict(a=1) }}{% set ns = namespace() %}", "namespace range", ""],
    ["{% with a = b %}{{ a }}{% endwith %}{% call(x) m() %}{{ x }}{% endcall %}", "b m", ""],
    ["{% messages h %}{% media u, t %}", "h t u", ""],
    ["{% include 'part' %}{% include 'absent' ignore missing %}{% include name %}", "name p", "q"],
    ["{% for p in ps %}{% include 'part' %}{% endfor %}", "ps", "q"],
    ["{% with p = 1 %}{% include 'part' %}{% endwith %}{% include 'part' %}", "p", "q"],
    ["{% if p %}{% include 'part' %}{% endif %}", "", "p q"],
    ["{% include 'part' if a else 'x.y' %}", "nested p", "a q"],
    ["{% include 'part' without context %}{% import 'lib' as l %}{{ l.m(1) }}", "", ""],
    ["{% from 'lib' import m with context %}{{ m(1) }}", "inner", ""],
    ["{% include 'again' %}", "a", ""],
    ["{{ prompts.x.y | upper }}{{ super() }}", "inherited nested", ""],
    [
      "{% extends 'base' %}{{ lost }}{% set title = 1 %}{% block a %}{{ new }}{{ top }}{% endblock %}",
      "new rows",
      "",
    ],
    [
      "{% extends 'base' %}{% block a %}{{ super() }}{% endblock %}{% block c %}{{ row }}{% endblock %}",
      "deep old rows title",
      "",
    ],
  ])("%s", (text, required, optional) => {
    const names = variablesOf(templateOf(text, { files }));
    expect([names.required.join(" "), names.optional.join(" ")]).toEqual([required, optional]);
  });
});

test("readsName looks at one template's free names", () => {
  const { compiled } = templateOf(
    "{{ a | default(1) }}{% set b = 1 %}{{ b }}{{ secrets.K }}{% include 'part' %}",
    { files },
  );
  expect(["a", "b", "p", "secrets"].filter((name) => readsName(compiled, name))).toEqual(["a", "secrets"]);
});

describe("references", () => {
  test.each([
    [
      "{% extends 'a' %}{% import 'b' as b %}{% from 'c.md' import c %}{% include d %}",
      "include:a include:b include:c.md",
    ],
    ["{% include 'a' ignore missing %}{% include ['b', 'c'] %}", "include:a? include:b? include:c?"],
    [
      "{{ prompts.a.b }}{{ prompts['c'].d }}{{ prompts.e.strip() }}{{ prompts.f[g] }}",
      "prompt:a.b prompt:c.d prompt:e",
    ],
    [
      "{{ prompts.a | default('') }}{% if prompts.b is defined %}{{ prompts.b }}{% endif %}",
      "prompt:a? prompt:b? prompt:b?",
    ],
    [
      "{% for prompts in x %}{{ prompts.a }}{% endfor %}{% block b %}{{ super() }}{% endblock %}{{ super() }}",
      "super:",
    ],
  ])("%s", (text, expected) => {
    const { references } = templateOf(text).compiled;
    expect(
      references.map(({ kind, name, optional }) => `${kind}:${name}${optional ? "?" : ""}`).join(" "),
    ).toBe(expected);
  });

  test("have their place", () => {
    expect(templateOf("a\n\n {{ prompts.x }}").compiled.references).toMatchObject([{ line: 3, column: 5 }]);
  });
});
