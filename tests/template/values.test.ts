import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { LoadError, TemplateError } from "../../src/shared/errors.js";
import { errorOf, render } from "./harness.js";

class Person {
  first = "Ada";
  #secret = "private";
  get initial() {
    return this.first[0];
  }
  greet(word: string) {
    return `${word} ${this.first}, ${this.#secret}`;
  }
}

describe("JavaScript values", () => {
  test.each([
    [new Date("2024-01-02T03:04:05Z"), "2024-01-02T03:04:05.000Z"],
    [new URL("https://example.com/a"), "https://example.com/a"],
    [{ toString: () => "mine" }, "mine"],
    [{ toString: "data" }, '{"toString":"data"}'],
    [new Person(), '{"first":"Ada"}'],
    [
      new Map([
        [2, new Set(["a"])],
        [1, new Set()],
      ]),
      '{"2":["a"],"1":[]}',
    ],
    [
      [10n ** 20n, undefined, Number.NaN, new Date(0)],
      '[100000000000000000000,null,null,"1970-01-01T00:00:00.000Z"]',
    ],
    [{ a: undefined, f: () => 1, j: { toJSON: () => 1 } }, '{"j":1}'],
    [Object.assign(Object.create(null), { a: 1 }), '{"a":1}'],
    [-0, "0"],
  ])("print: %o", (value, text) => {
    expect(render("{{ value }}", { value })).toBe(text);
  });

  const holdsItself: unknown[] = [];
  holdsItself.push(holdsItself);
  test.each([
    ["promise", Promise.resolve(1)],
    ["promise", { nested: [Promise.resolve(1)] }],
    ["function", () => 1],
    ["symbol", Symbol("s")],
    ["invalid", new Date(Number.NaN)],
    ["no fields", new WeakMap()],
    ["holds itself", holdsItself],
  ])("never print as something else: %s", (word, value) => {
    const error = errorOf("{{ value }}", { value });
    expect(error).toBeInstanceOf(TemplateError);
    expect(error.message).toContain(word);
  });

  test.each([
    "{% if p %}{% endif %}",
    "{{ p.x | default(1) }}",
    "{{ p | length }}",
    "{{ p == 1 }}",
    "{{ 1 | later }}",
  ])("refuse a promise in %s", (text) => {
    const filters = { later: () => Promise.reject(new Error("must not go unhandled")) };
    expect(errorOf(text, { p: Promise.resolve() }, { filters }).message).toContain("renderAsync");
  });

  test("an instance offers its fields, getters and methods", () => {
    const text =
      "{{ p.initial }} {{ p.greet('Hi') }} {% set g = p.greet %}{{ g('Yo') }} {{ p.items() }} {{ 'initial' in p }}";
    expect(render(text, { p: new Person() })).toBe(
      'A Hi Ada, private Yo Ada, private [["first","Ada"]] true',
    );
  });

  test("an instance that prints as text is filtered as text, and is no list of fields", () => {
    const value = new URL("https://example.com/a/long/path");
    expect(render("{{ value | truncate(12, true) }} {{ value.hostname }}", { value })).toBe(
      "https://e... example.com",
    );
    expect(errorOf("{{ value | length }}", { value })).toBeInstanceOf(TemplateError);
  });

  test("get() finds an instance's getters, and nothing that a dot would not", () => {
    const text = "{{ p.get('initial') }} {{ p.get('last', '-') }} {{ p.get('constructor', '-') }}";
    expect(render(text, { p: new Person() })).toBe("A - -");
  });

  test("int and float convert an object that prints as text", () => {
    class Decimal {
      toString() {
        return "19.99";
      }
    }
    const variables = { price: new Decimal(), id: { toString: () => "9007199254740993" }, p: new Person() };
    expect(render("{{ price | float }} {{ price | int }} {{ id | int }} {{ p | int(-1) }}", variables)).toBe(
      "19.99 19 9007199254740993 -1",
    );
  });

  test.each([new URL("https://example.com/timeout"), new Error("timeout")])(
    "in does not guess between the text and the members of %s",
    (value) => {
      expect(errorOf("{{ 'timeout' in value }}", { value }).message).toContain("| string");
      expect(render("{{ 'timeout' in (value | string) }}", { value })).toBe("true");
    },
  );

  test.each(["q | items", "q | dictsort", "q | xmlattr", "dict(**q)"])(
    "a collection of pairs is not an empty dict in %s",
    (text) => {
      expect(errorOf(`{{ ${text} }}`, { q: new URLSearchParams("a=1") }).message).toContain("dict(value)");
    },
  );

  test("any iterable gives its items to dict, urlencode and length", () => {
    class Page {
      next = "/page/2";
      *[Symbol.iterator]() {
        yield 1;
      }
    }
    const variables = { q: new URLSearchParams("a=1&b=2"), page: new Page() };
    expect(render("{{ dict(q) }} {{ q | urlencode }} {{ page | length }}", variables)).toBe(
      '{"a":"1","b":"2"} a=1&b=2 1',
    );
  });

  test("a computed key never finds the size of a Map", () => {
    const text = "{{ counts[word] | default(0) }} {{ counts.size }} {{ sized[word] }} {{ sized.size }}";
    const variables = { word: "size", counts: new Map([["a", 7]]), sized: new Map([["size", 9]]) };
    expect(render(text, variables)).toBe("0 1 9 9");
  });

  test("undefined is absent from a Map, and a hole in an array is missing", () => {
    expect(render("{{ 'some' if m else 'none' }}", { m: new Map([["a", undefined]]) })).toBe("none");
    expect(render("{{ holes == [1] }}", { holes: new Array(1) }, { undefined: "empty" })).toBe("false");
  });

  test("an iterator is looped over, but not used up by counting", () => {
    expect(render("{% for x in it %}{{ x }}/{{ loop.length }} {% endfor %}", { it: [1, 2].values() })).toBe(
      "1/2 2/2 ",
    );
    expect(render("{{ it | first }} {{ it | list }}", { it: [1, 2].values() })).toBe("1 []");
    expect(errorOf("{{ it | length }}", { it: [1].values() }).message).toContain("list");
  });

  test.each([
    ["{{ ['x', 'y'][id] }} {{ 'xy'[id] }} {{ byId[id] }} {{ id in byId }}", "y y one true"],
    [
      "{{ {1: 'a'}[id] }} {{ {1: 'a'}.get(id) }} {{ {1: 'a'}.pop(id) }} {{ {1: 'a'}.setdefault(id, 'b') }}",
      "a a a a",
    ],
    ["{{ map[1] }} {{ map[id + 0] }} {{ 1 in map }} {{ map == {1: 'one'} }}", "one one true true"],
    ["{{ id in numbers }} {{ 1 in ids }} {{ ids == numbers }} {{ 1.5 in ids }}", "true true true false"],
    ["{{ [1, id, 2] | unique }} {{ {1: 'a', id: 'b'} }}", '[1,2] {"1":"b"}'],
    [
      "{{ (2 ** 53 + 1) in {2.0 ** 53: 0} }} {{ (-(10 ** 20) - 16) | round(-1) }}",
      "false -100000000000000000020",
    ],
  ])("a bigint is a whole number like any other: %s", (text, expected) => {
    const [ids, numbers] = [new Set([1n]), new Set([1])];
    const variables = { id: 1n, byId: { 1: "one" }, map: new Map([[1n, "one"]]), ids, numbers };
    expect(render(text, variables)).toBe(expected);
  });

  const data =
    "({ o: { a: 1 }, l: [1], m: new Map([['k', 2]]), s: new Set([3]), d: new Date(0), e: [{}, [], new Map(), new Set(), new Uint8Array()] })";
  test.each([
    ["this realm", new Function(`return ${data}`)()],
    ["another realm", runInNewContext(data)],
  ])("objects, lists, Maps, Sets and Dates work from %s", (_, variables) => {
    const text = `{{ o }} {{ o is mapping }} {{ o.constructor is defined }} {{ l + [2] }} {{ m.k }} {{ m.items() }} {{ m == {'k': 2} }}
{{ 3 in s }} {{ s | join }} {{ s.size }} {{ d }} {{ d.getUTCFullYear() }} {{ d <= d }} {{ e | select | list }}`;
    expect(render(text, variables)).toBe(
      '{"a":1} true false [1,2] 2 [["k",2]] true\ntrue 3 1 1970-01-01T00:00:00.000Z 1970 true []',
    );
  });
});

describe("the user's code", () => {
  test("a filter wins over a built-in one, in map too", () => {
    const filters = { upper: (text: string, end = "!") => text + end };
    expect(render("{{ 'a' | upper('?') }} {{ ['b'] | map('upper') | join }}", {}, { filters })).toBe("a? b!");
  });

  test("gets plain data, with named arguments last", () => {
    let got: unknown;
    const f = (...args: unknown[]) => {
      got = args;
    };
    expect(render("[{{ f((1, {'a': [2]}), {'b': {} }.items(), k=3) }}]", { f })).toBe("[]");
    expect(got).toStrictEqual([[1, { a: [2] }], [["b", {}]], { k: 3 }]);
  });

  const cause = new Error("boom");
  const fail = () => {
    throw cause;
  };
  test.each([
    "{{ fail() }}",
    "{{ 1 | fail }}",
    "{{ o.getter }}",
    "{{ o }}",
    "{{ [o] | map(attribute='getter') }}",
  ])("gives its error a line and a cause in %s", (text) => {
    const o = Object.defineProperty({}, "getter", { get: fail, enumerable: true });
    const error = errorOf(`\n\n${text}`, { fail, o }, { filters: { fail } });
    expect(error).toBeInstanceOf(TemplateError);
    expect(error).toMatchObject({ line: 3, cause });
  });

  test("passes a PromptError through", () => {
    const thrown = new LoadError("broken");
    const f = () => {
      throw thrown;
    };
    expect(errorOf("{{ f() }}", { f })).toBe(thrown);
  });

  test("may render another template, even one that fails, without disturbing this render", () => {
    const inner = () =>
      errorOf("{{ x }}").name + render("{{ x }}", {}, { limits: { loopSteps: 0 }, undefined: "empty" });
    expect(errorOf("{% for i in range(2) %}{{ inner() }}{% endfor %}{{ y }}", { inner }).missing).toEqual([
      "y",
    ]);
  });
});

describe("where we depart from Jinja2", () => {
  test.each([
    [
      "{% if n === 1 %}a{% elseif n !== 2 %}b{% endif %} {{ [null] | dump }} {{ 'a😀'.length }} {{ [1].length }}",
      "b [null] 2 1",
    ],
    ["{% verbatim %}{{ x }}{% endverbatim %}", "{{ x }}"],
    ["{{ 4 / 2 }} {{ 2.0 is integer }}", "2 true"],
    ["{{ 'some' if [1] | select('even') else 'none' }} {{ [1] | map('abs') | length }}", "none 1"],
    ["{{ order.items }} {{ order.items() }} {{ order.keys is defined }}", '[1] [["items",[1]]] false'],
    ["{% for i in [1] %}{{ n }}{% endfor %}{% set n = 0 %}", "3"],
    ["{% set m = '<' | safe %}{{ m | e }}", "&lt;"],
    ["{{ '<' | safe | e }} {{ '<' | safe | trim | e }}", "< &lt;"],
    ["{{ absent is callable }} {{ absent is iterable }} {{ absent is sequence }}", "false true true"],
    ["{{ 'a'.encode is defined }}", "false"],
    ["{{ [1] | tojson(0) }} {{ [1] | tojson(12) }}", `[1] [\n${" ".repeat(10)}1\n]`],
    ["{% from 'all' import m %}{{ m() }}", "M"],
    ["{% set t %}{% include 'lib' without context %}{% endset %}[{{ t }}]", "[text]"],
  ])("%s", (text, expected) => {
    const files = { lib: "{% macro m() %}M{% endmacro %}text", all: "{% from 'lib' import m %}" };
    expect(render(text, { n: 3, order: { items: [1] } }, { files })).toBe(expected);
  });
});

describe("numbers beyond a float's", () => {
  test.each([
    ["range(10 ** 20, 10 ** 20 + 2)", "[100000000000000000000,100000000000000000001]"],
    ["range(2 ** 53 + 1, 2 ** 53 - 2, -1)", "[9007199254740993,9007199254740992,9007199254740991]"],
  ])("keep their digits in %s", (expression, text) => {
    expect(render(`{{ ${expression} }}`)).toBe(text);
  });

  test.each(["10 ** 400 / 10 ** 399", "10 ** 400 * 0.5", "1.5 | round(400, 'ceil')"])(
    "are an error in %s, and no nan or inf",
    (expression) => {
      expect(errorOf(`{{ ${expression} }}`).message).toContain("too large");
    },
  );
});
