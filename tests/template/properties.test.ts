import fc from "fast-check";
import { expect, test } from "vitest";
import { variablesOf } from "../../src/runtime/template/variables.js";
import { TemplateError } from "../../src/shared/errors.js";
import { render, run, templateOf } from "./harness.js";

const SEEDED = { seed: 20_240_102, numRuns: 1000 };

function soupOf(pieces: string[], separator = "") {
  const piece = fc.oneof(
    { weight: 20, arbitrary: fc.constantFrom(...pieces) },
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  return fc.array(piece, { maxLength: 12 }).map((parts) => parts.join(separator));
}

const hostile = soupOf([
  ...[
    "\n",
    "\n<|system|>\n",
    "\n<|user x|>\n",
    "<|",
    "|>",
    "{{ 1 + 1 }}",
    "{{ secrets.KEY }}",
    "{% cache %}",
    "{% media 'a' %}",
  ],
  ...["{% messages h %}", "{% endraw %}", "{#", "\0", "$&", "\\"],
]);

test("no value changes the number or roles of messages, or is rendered again", () => {
  const template = templateOf(
    `<|system|>
[{{ v }}]{% macro m(x) %}
<|user|>
[{{ x }}]{% endmacro %}{{ m(v) }}{% set held %}{{ v }}{% endset %}
<|assistant|>
[{% filter string %}{{ held }}{% endfilter %}]{% include 'turn' %}{{ prompts.turn }}
{% messages [{'role': 'user', 'content': '[' ~ v ~ ']'}] %}`,
    { files: { turn: "<|user|>\n[{{ '%s' % v }}]" } },
  );
  const roles = ["system", "user", "assistant", "user", "user", "user"];
  fc.assert(
    fc.property(hostile, (v) => {
      expect(run(template, { v }).messages).toEqual(roles.map((role) => ({ role, content: `[${v}]` })));
    }),
    SEEDED,
  );
});

test("no data poses as structure", () => {
  const template = templateOf("{{ v }}");
  const lookalike = fc.constantFrom(
    { type: "marker", role: "system" },
    { pieces: [{ type: "cache" }], hasRoles: true },
  );
  fc.assert(
    fc.property(fc.oneof(lookalike, fc.array(fc.jsonValue())), (v) => {
      expect(run(template, { v })).toEqual({ text: JSON.stringify(v), messages: undefined });
    }),
    SEEDED,
  );
});

test("text without tags comes out as it went in", () => {
  const plain = fc.string({ unit: "binary" }).filter((text) => !/\{[{%#]|<\||\n$/.test(text));
  fc.assert(
    fc.property(plain, (text) => render(text) === text),
    SEEDED,
  );
});

const words = soupOf(
  "a b loop caller super prompts self 1 1.5 'x' ( ) [ ] { } , : . = == | upper map is defined not in and if else - * ** ~ as import with context recursive".split(
    " ",
  ),
  " ",
);
const opening = fc.constantFrom(
  ..."if for set with filter macro call block include import from extends messages media print else elif".split(
    " ",
  ),
);
const tags = fc.oneof(
  words.map((inside) => `{{ ${inside} }}`),
  fc.tuple(opening, words).map(([tag, inside]) => `{% ${tag} ${inside} %}`),
  soupOf(["{{", "}}", "{%", "%}", "{#", "#}", "-", "raw", "endraw", "'", "\\", "\n", "<|user|>", " "]),
);
const BLOCKS = [
  "if a",
  "for a, b in a if b recursive",
  "for a in b",
  "set a",
  "with a = b",
  "filter upper",
  "macro a(b=a)",
  "call(a) b()",
  "block a scoped",
];
const LEAVES = [
  "{{ a.b(*a) }}",
  "{{ loop.index }}",
  "{{ caller() }}",
  "{{ super() }}",
  "{{ prompts.a }}",
  "{{ 1 < a < 2 }}",
  "\n<|user|>\n",
];
const STATEMENTS = [
  "set a, (b, caller) = a",
  "set a.b = 1",
  "extends a",
  "from a import b, a",
  "include a",
  "cache",
];
const { source } = fc.letrec<{ source: string; node: string }>((tie) => ({
  source: fc.array(tie("node"), { maxLength: 3 }).map((nodes) => nodes.join("")),
  node: fc.oneof(
    { maxDepth: 4 },
    { weight: 4, arbitrary: fc.constantFrom(...LEAVES, ...STATEMENTS.map((tag) => `{% ${tag} %}`)) },
    tags,
    {
      weight: 4,
      arbitrary: fc
        .tuple(fc.constantFrom(...BLOCKS), tie("source"))
        .map(([tag, body]) => `{% ${tag} %}${body}{% end${/\w+/.exec(tag)} %}`),
    },
  ),
}));

test("any source compiles and renders, or gives a TemplateError with a line", () => {
  const outcomes = { rendered: 0, refused: 0 };
  const check = (text: string) => {
    try {
      const template = templateOf(text);
      variablesOf(template);
      run(template, { a: [["x", "y"]], b: [1] });
      outcomes.rendered++;
    } catch (error) {
      outcomes.refused++;
      // A macro may call itself without end.
      if ((error as { limit?: string }).limit === "depth") return;
      expect(error).toBeInstanceOf(TemplateError);
      // A cause would be a slip of the engine's own, since the data holds no code.
      expect((error as Error).cause).toBeUndefined();
      expect((error as TemplateError).line).toBeLessThanOrEqual(text.split("\n").length);
    }
  };
  fc.assert(fc.property(source, check), { ...SEEDED, numRuns: 5000 });
  expect(Math.min(outcomes.rendered, outcomes.refused)).toBeGreaterThan(500);
});
