import { expect, test } from "vitest";
import { LimitError } from "../../src/shared/errors.js";
import { errorOf, render } from "./harness.js";

function* endless() {
  for (;;) yield 1;
}

const doubling = (start: string, twice: string) =>
  `{% set n = namespace(a=${start}) %}{% for i in range(60) %}{% set n.a = ${twice} %}{% endfor %}`;

test.each(
  [
    ["loopSteps", "{{ range(10 ** 12) | length }}"],
    ["loopSteps", "{{ [1] * 10 ** 12 }}"],
    ["loopSteps", "{% for a in range(10 ** 5) %}{% for b in range(10 ** 5) %}{% endfor %}{% endfor %}"],
    ["loopSteps", "{% macro m(n) %}{{ m(n - 1) ~ m(n - 1) if n }}{% endmacro %}{{ m(60) }}"],
    ["loopSteps", "{% for a in range(10 ** 6) %}{% set b = range(10 ** 6) %}{% endfor %}"],
    ["characters", "{{ 'a' * 10 ** 12 }}"],
    ["characters", doubling("'a'", "n.a ~ n.a")],
    ["characters", "{{ 'a' | center(10 ** 12) }}"],
    ["characters", "{{ 'a\\nb' | indent(10 ** 12) }}"],
    ["characters", "{{ '%999999999999d' % 1 }}"],
    ["characters", "{{ '{:0999999999,}'.format(1) }}"],
    ["characters", "{{ ('a' * 10 ** 5) | replace('a', 'b' * 10 ** 5) }}"],
    ["characters", "{{ range(10 ** 4) | join('a' * 10 ** 6) }}"],
    ["characters", "{% set s = 'a' * 10 ** 6 %}{% for i in range(10 ** 4) %}{{ s }}{% endfor %}"],
    ["characters", "{% set s = 'a' * 10 ** 6 %}{% for i in range(10 ** 4) %}\n<|user|>\n{{ s }}{% endfor %}"],
    ["depth", "{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}"],
    ["depth", "{% for x in [1] recursive %}{{ loop([1]) }}{% endfor %}"],
    ["depth", "{% block a %}{{ self.a() }}{% endblock %}"],
    ["depth", "{% set l = [] %}{% set _ = l.append(l) %}{{ l == [l, 1][:1] + [] and f(l) }}"],
    ["depth", `{{ ${"(".repeat(100)}1${")".repeat(100)} }}`],
    ["depth", `${"{% if 1 %}".repeat(100)}${"{% endif %}".repeat(100)}`],
    ["depth", `{{ ${"not ".repeat(100_000)}1 }}`],
    ["depth", `{{ 1${" + 1".repeat(100_000)} }}`],
  ].map(([limit, text = ""]) => [limit, text.slice(0, 100), text]),
)("the default %s stops %s", (limit, _, text) => {
  const error = errorOf(text as string, { f: () => 1 });
  expect(error).toBeInstanceOf(LimitError);
  expect(error).toMatchObject({ limit, file: "main", line: expect.any(Number) });
});

test.each([
  "{% set l = [1] %}{% for x in l %}{{ l.append(1) }}{% endfor %}",
  "{% set l = [1] %}{% for x in l if l.append(1) %}{% endfor %}",
  "{% for x in endless %}{% endfor %}",
  "{{ endless | join }}",
  doubling("[1]", "n.a + n.a"),
])("%s ends", (text) => {
  expect(errorOf(text, { endless: endless() }, { limits: { loopSteps: 1000 } }).limit).toBe("loopSteps");
});

test("a value that shares its parts cannot print without end", () => {
  expect(
    errorOf(`${doubling("[1]", "[n.a, n.a]")}{{ n.a }}`, {}, { limits: { characters: 10_000 } }).limit,
  ).toBe("characters");
});

test.each([
  ["loopSteps", "{% for a in 'ab' %}{% for b in 'abcd' if b > 'b' %}{% endfor %}{% endfor %}", 10],
  ["characters", "abc{{ 'de' }}", 5],
  ["characters", "{{ [1, [2]] }}", 7],
  ["depth", "{% macro m(n) %}{{ m(n - 1) if n }}{% endmacro %}{{ m(9) }}", 10],
])("%s is exact for %s", (limit, text, needed) => {
  expect(render(text, {}, { limits: { [limit]: needed } })).toBe(render(text));
  expect(errorOf(text, {}, { limits: { [limit]: needed - 1 } }).limit).toBe(limit);
});

test("a depth beyond the stack is still a LimitError", () => {
  expect(
    errorOf("{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", {}, { limits: { depth: 10 ** 9 } }).limit,
  ).toBe("depth");
});

test("a huge number is refused before it is computed", () => {
  expect(errorOf("{{ 9 ** (9 ** 9) }}").message).toContain("too large");
});

test("large honest work fits", () => {
  const docs = Array.from({ length: 20_000 }, (_, id) => ({ id, text: " some words 😀 " }));
  const text = `{% set ns = namespace(s='') %}{% for d in docs | sort(attribute='id', reverse=true) %}
{%- set ns.s = ns.s ~ d.text | trim | upper ~ docs | length %}{% endfor %}{{ ns.s | length }}`;
  expect(render(text, { docs })).toBe("340000");
});

test("a loop that appends to its own list runs out of work long before it runs out of steps", () => {
  const error = errorOf("{% set l = [1] %}{% for x in l %}{% set _ = l.append(1) %}{% endfor %}");
  expect(error).toMatchObject({ name: "LimitError", message: expect.stringContaining("too much work") });
});

const long = { text: `${"a word\n".repeat(300)}😀`, set: new Set(Array(300).keys()) };

test.each([
  "text | length",
  "text | truncate(20)",
  "text[-5:]",
  "text | reverse",
  "text | indent",
  "text | replace('a', 'b')",
  "text | wordcount",
  "text | wordwrap(4)",
  "text.split('\\n', 1)",
  "set | join",
])("a low loopSteps does not stop %s", (expression) => {
  const text = `{{ ${expression} }}`;
  expect(render(text, long, { limits: { loopSteps: 100 } })).toBe(render(text, long));
});

test.each(["text.split()", "text.rsplit(' ')", "text.splitlines()", "text | list"])(
  "a low loopSteps bounds the list from %s",
  (expression) => {
    expect(errorOf(`{{ ${expression} }}`, long, { limits: { loopSteps: 100 } }).limit).toBe("loopSteps");
  },
);

test("long output is still plain text to a filter, a test and the result", () => {
  const loop = "{% for n in range(200000) %}ab{% endfor %}";
  const text = `{% macro m() %}${loop}{{ 1 }}{% endmacro %}{{ m() | length }} {{ m() == m() }} ${loop}!`;
  expect(render(text)).toBe(`400001 true ${"ab".repeat(200_000)}!`);
});
