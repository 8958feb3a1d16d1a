import { describe, expect, test, vi } from "vitest";
import { MissingSecretError, MissingVariableError, TemplateError } from "../../src/shared/errors.js";
import { errorOf, render, run, templateOf } from "./harness.js";

describe("a missing variable", () => {
  test.each([
    "{{ x }}",
    "{{ x | upper }}",
    "{{ x | length }}",
    "{{ x | map('upper') | join }}",
    "{{ 'a' | replace('a', x) }}",
    "{{ x | mine }}",
    "{{ f(x) }}",
    "{{ f([x]) }}",
    "{{ x + 1 }}",
    "{{ x ~ 'a' }}",
    "{{ x == 1 }}",
    "{{ x in [] }}",
    "{{ 'a' in x }}",
    "{{ x is odd }}",
    "{{ x.y }}",
    "{{ {}[x] }}",
    "{{ 'abc'[:x] }}",
    "{{ {'a': x} }}",
    "{{ '{}'.format(x) }}",
    "{% for a in x %}{% endfor %}",
    "{% set y = x %}{{ y }}",
    "{% include x %}",
    "{% messages x %}",
    "{% media x %}",
  ])("fails %s", (text) => {
    const error = errorOf(text, { f: () => "", x: undefined }, { filters: { mine: () => "" } });
    expect(error).toBeInstanceOf(MissingVariableError);
    expect(error).toMatchObject({ missing: ["x"], file: "main", line: 1 });
  });

  test("is pointed at in a tag of several lines", () => {
    expect(errorOf("a\n{{ [max,\n  x] | join }}", { max: 1 })).toMatchObject({ line: 3, column: 3 });
  });

  test("is reported in the file that reads it", () => {
    const error = errorOf(
      "{% import 'lib' as l with context %}{{ l.m() }}",
      {},
      { files: { lib: "{% macro m() %}\n{{ x }}{% endmacro %}" } },
    );
    expect(error).toMatchObject({ file: "lib", line: 2, missing: ["x"] });
  });

  test.each([
    ["{% for d in docs %}{{ d }}{% endfor %}{{ user | upper }}", {}, ["docs", "user"]],
    ["{{ a }}{{ b | default(1) }}{% if c %}{{ c }}{% endif %}{{ shared }}", {}, ["a"]],
    ["{{ a }}{% if on %}{{ b }}{% else %}{{ c }}{% endif %}", { on: true }, ["a", "b"]],
    ["{{ a }}{% if on %}{{ b }}{% else %}{{ c }}{% endif %}", { on: false }, ["a", "c"]],
    ["{% if n == 1 %}{{ a }}{{ b }}{% else %}{{ c }}{% endif %}{{ d }}", { n: 1 }, ["a", "b", "d"]],
    ["{{ a | upper if n == 1 else b }}", { n: 2 }, ["b"]],
    ["{{ a }}{% set p = 1 %}{% include 'part' %}", {}, ["a", "q"]],
    ["{% include name %}{{ z }}", { name: "part" }, ["p", "q", "z"]],
    ["{{ user.age }}{{ z }}", { user: {} }, ["user.age", "z"]],
  ])("comes with the others in %s", (text, variables, missing) => {
    const error = errorOf(text, variables, { files: { part: "{{ p }}{{ q }}" }, shared: { shared: 1 } });
    expect(error.missing).toEqual(missing);
    for (const name of missing) expect(error.message).toContain(name);
  });

  test("is not hidden by a broken include further on", () => {
    expect(errorOf("{{ a }}{% include 'bad' %}", {}, { files: { bad: "{% if" } }).missing).toEqual(["a"]);
  });

  test("has a remedy that fits", () => {
    expect(errorOf("{{ usr }}", { user: 1 }).message).toContain('Did you mean "user"');
    expect(errorOf("{{ user.nme }}", { user: { name: 1 } }).message).toContain('Did you mean "name"');
    expect(errorOf("{{ user.items }}", { user: {} }).message).toContain("user.items()");
    expect(errorOf("{{ a }}{{ advised }}").message).toContain("Advice on the variable advised.");
    const files = { lib: "{% macro m() %}{{ x }}{% endmacro %}" };
    expect(errorOf("{% from 'lib' import m %}{{ m() }}", { x: 1 }, { files }).message).toContain(
      "with context",
    );
  });

  test("may be an undefined item of a list, which hides no outer name", () => {
    expect(
      render("{% for x in list %}{{ x | default('-') }}{% endfor %}", { list: [1, undefined], x: 9 }),
    ).toBe("1-");
    expect(errorOf("{{ list | join }}", { list: [undefined] })).toBeInstanceOf(MissingVariableError);
  });
});

describe("names", () => {
  test("come from locals, then variables, then lookup, then the engine", () => {
    const shared = { a: "shared", b: "shared", c: "shared", dict: "shared" };
    const text =
      "{% set a = 'local' %}{{ a }} {{ b }} {{ c }} {{ dict }} {{ prompts[0] }} {{ secrets.x }} {{ range(1) }}";
    const variables = { a: "given", b: "given", c: undefined, prompts: ["mine"], secrets: { x: "too" } };
    expect(render(text, variables, { shared })).toBe("local given shared shared mine too [0]");
  });

  test("are looked up only when they are read and not given", () => {
    const lookup = vi.fn(() => "v");
    const template = {
      ...templateOf("{{ a }}{{ b }}{{ b }}{% if not a %}{{ c }}{% endif %}{% set d = 1 %}{{ d }}"),
      lookup,
    };
    expect(run(template, { a: "a" }).text).toBe("avv1");
    expect(lookup.mock.calls).toEqual([["b"]]);
  });

  test("are never inherited by the variables", () => {
    expect(render("{{ toString is defined }} {{ a is defined }}", Object.create({ a: 1 }))).toBe(
      "false false",
    );
  });
});

describe("secrets", () => {
  const secrets = { KEY: "hunter2" };

  test("are read by name, and may be tested", () => {
    const text =
      "{{ secrets.KEY }} {{ secrets['NO'] | default('-') }} {{ secrets.NO is defined }}{% if secrets.NO %}!{% endif %}";
    expect(render(text, {}, { secrets })).toBe("hunter2 - false");
  });

  test.each(["strict", "empty"] as const)("fail when missing, under %s", (mode) => {
    const error = errorOf("\n{{ secrets.NO | upper }}", {}, { undefined: mode });
    expect(error).toBeInstanceOf(MissingSecretError);
    expect(error.line).toBe(2);
    for (const word of ["NO", "secrets.get", "secrets.dir", "secrets.env", "[default.secrets]"]) {
      expect(error.message).toContain(word);
    }
  });

  test.each([
    "{{ secrets.ID }}{% include secrets.URL %}",
    "{{ secrets.ID }}{% include secrets.URL | upper %}",
    "{{ secrets.ID }}{{ prompts[secrets.TABLE.url] }}",
    "{% include 'at ' ~ secrets.LONG %}",
    "{% include 'x' ~ secrets.ID %}",
  ])("show no part of themselves in the error of %s", (text) => {
    const url = "db://4711:tiger@host";
    const secrets = { ID: "4711", URL: url, TABLE: { url }, LONG: "tiger".repeat(50) };
    expect(errorOf(text, {}, { secrets }).message).toMatch(/"(at |x)?\*\*\*"/);
  });

  const listings = [
    "{{ X }}",
    "{{ X | tojson }}",
    "{{ [X] }}",
    "{{ X | list }}",
    "{{ X | items }}",
    "{{ X | pprint }}",
  ];
  const others = [
    "{% for k in X %}{% endfor %}",
    "{{ X.keys() }}",
    "{{ dict(**X) }}",
    "{{ f(X) }}",
    "{{ 'a' in X }}",
  ];
  test.each([...listings, ...others])("and prompts cannot be listed by %s", (text) => {
    for (const name of ["secrets", "prompts"]) {
      expect(errorOf(text.replace("X", name), { f: () => "" }, { secrets })).toBeInstanceOf(TemplateError);
    }
  });

  test.each([
    "{{ secrets.KEY + 1 }}",
    "{% include secrets.KEY %}",
    "{{ prompts[secrets.KEY] }}",
    "{{ secrets[secrets.KEY] }}",
    "{{ {}[secrets.KEY] }}",
    "{{ leak(secrets.KEY) }}",
  ])("stay out of the error of %s", (text) => {
    const leak = (value: string) => {
      throw new Error(`bad ${value}`);
    };
    const error = errorOf(text, { leak }, { secrets });
    expect(error).toBeInstanceOf(TemplateError);
    expect(`${error.stack} ${error.cause}`).not.toContain("hunter2");
  });
});
