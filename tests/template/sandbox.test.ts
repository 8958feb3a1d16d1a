import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { TemplateError } from "../../src/shared/errors.js";
import { errorOf, render } from "./harness.js";

class Thing {
  get maker() {
    return Function;
  }
  get host() {
    return process;
  }
  method() {
    return this instanceof Thing;
  }
}

function data() {
  return {
    text: "a",
    number: 1,
    list: [2, 1],
    record: { a: [1] },
    map: new Map([["a", 1]]),
    set: new Set([1]),
    date: new Date(0),
    bytes: Buffer.from("ab"),
    params: new URLSearchParams("a=1"),
    pattern: /a/g,
    thing: new Thing(),
    f: () => 1,
    foreign: runInNewContext("new (class { method() {} })()"),
  };
}

const PRELUDE = "{% macro m() %}{% endmacro %}{% import 'lib' as lib %}{% for _ in [1] %}";
const HOLDERS = [
  ...Object.keys(data()),
  ..."range m lib loop self namespace() cycler(1) {} [] () text.upper thing.method".split(" "),
];
const KEYS = [
  "constructor",
  "__proto__",
  "prototype",
  "__defineGetter__",
  "__lookupGetter__",
  "valueOf",
  "call",
  "apply",
  "bind",
];
const READS = [
  "HOLDER.KEY",
  "HOLDER['KEY']",
  "HOLDER['KEY'[:2] ~ 'KEY'[2:]]",
  "HOLDER[['KEY']]",
  "HOLDER | attr('KEY')",
  "[HOLDER] | map(attribute='KEY') | first",
  "[HOLDER] | selectattr('KEY') | first",
  "([HOLDER] | groupby('KEY'))[0][0]",
  "'{0.KEY}'.format(HOLDER)",
  "HOLDER.KEY()",
];

/** Whether the expression gives the template any value. */
function reaches(expression: string) {
  try {
    return (
      render(`${PRELUDE}{{ (${expression}) is defined }}{% endfor %}`, data(), {
        files: { lib: "" },
        undefined: "empty",
      }) === "true"
    );
  } catch (error) {
    if (error instanceof TemplateError) return false;
    throw error;
  }
}

describe("reading", () => {
  test.each(READS)("%s finds nothing of JavaScript's own", (read) => {
    const expressions = HOLDERS.flatMap((holder) =>
      KEYS.map((key) => read.replaceAll("HOLDER", holder).replaceAll("KEY", key)),
    );
    expect(expressions.filter(reaches)).toEqual([]);
  });

  test("the same ways do find data", () => {
    const allowed = READS.filter((read) => !/\[\[|attr\('KEY'\)$|\(\)$/.test(read));
    expect(
      allowed.map((read) => read.replaceAll("HOLDER", "record").replaceAll("KEY", "a")).filter(reaches),
    ).toHaveLength(7);
    expect(HOLDERS.filter(reaches)).toEqual(HOLDERS);
  });

  test.each([
    "loop.source",
    "loop.accepted",
    "m.body",
    "lib.names",
    "namespace().attributes",
    "self.context",
    "prompts.frame",
  ])("%s, an inside of the engine, is out of reach", (expression) => {
    expect(reaches(expression)).toBe(false);
  });

  test.each(["process", "globalThis", "Function", "require", "rt", "arguments", "this"])(
    "%s is no name",
    (name) => {
      expect(reaches(name)).toBe(false);
    },
  );

  test("a key of the data may have any name", () => {
    const record = JSON.parse('{"constructor": "a", "__proto__": "b", "_id": "c"}');
    expect(render("{{ record.constructor }}{{ record.__proto__ }}{{ record._id }}", { record })).toBe("abc");
  });
});

describe("calling", () => {
  const makers = [
    Function,
    (async () => {}).constructor,
    function* () {}.constructor,
    runInNewContext("Function"),
    Reflect.get(globalThis, "eval"),
  ];

  test.each(makers)("%o runs no code, even when it is in the data", (maker) => {
    for (const text of [
      "{{ maker('1') }}",
      "{{ box.maker('1') }}",
      "{{ (list | first)('1') }}",
      "{{ map.get(1)('1') }}",
    ]) {
      const variables = { maker, box: { maker }, list: [maker], map: new Map([[1, maker]]) };
      expect(errorOf(text, variables).message).toContain("cannot run code");
    }
  });

  test.each([
    "{{ thing.maker('return 1')() }}",
    "{{ thing.host.env }}",
    "{{ thing.host }}",
    "{{ world.process }}",
    "{{ range.constructor('1')() }}",
  ])("%s is refused", (text) => {
    expect(errorOf(text, { ...data(), world: globalThis }).name).toBe("TemplateError");
  });

  test("a method keeps its object", () => {
    expect(render("{{ {'m': thing.method}.m() }} {{ namespace(m=thing.method).m() }}", data())).toBe(
      "true true",
    );
  });

  test("names and strings of a template never become code", () => {
    const text = `{{ "\\"); throw 1; //" }}{{ {"a\\"]": 1}["a\\"]"] }}{% block toString %}\u2028\`\\{% endblock %}`;
    expect(render(text)).toBe('"); throw 1; //1\u2028`\\');
  });
});

describe("changing", () => {
  test.each([
    ..."append(1) extend([1]) insert(0,1) pop() remove(1) clear() sort() reverse() push(1) splice(0) fill(0)"
      .split(" ")
      .map((call) => `list.${call}`),
    ..."update(b=1) pop('a') popitem() setdefault('b') clear()"
      .split(" ")
      .flatMap((call) => [`record.${call}`, `map.${call}`]),
    "record.a.append(1)",
    "record.copy().a.append(1)",
    "[list][0].append(1)",
    "(list | default([])).append(1)",
    "([list] | first).append(1)",
    "([] | sum(start=list)).append(1)",
    "(list | attr('append'))(1)",
    "map.set('b', 1)",
    "map.delete('a')",
    "set.add(2)",
    "date.setTime(1)",
    "bytes.fill(0)",
    "bytes.write('x')",
    "params.append('b', '2')",
    "pattern.exec('a')",
  ])("%s is refused", (expression) => {
    const variables = data();
    expect(errorOf(`{{ ${expression} }}`, variables)).toBeInstanceOf(TemplateError);
    expect({ ...variables, f: 0, foreign: 0 }).toEqual({ ...data(), f: 0, foreign: 0 });
  });

  test("filters leave their input alone", () => {
    const variables = data();
    expect(render("{{ list | sort }}{{ list | reverse }}{{ list | batch(3, 0) }}{{ list }}", variables)).toBe(
      "[1,2][1,2][[2,1,0]][2,1]",
    );
  });

  test("a dict with the key __proto__ pollutes nothing when it is handed to a function", () => {
    const f = (value: Record<string, unknown>) => `${value.polluted} ${Object.keys(value)}`;
    expect(render("{{ f({'__proto__': {'polluted': 1} }) }}", { f })).toBe("undefined __proto__");
  });
});
