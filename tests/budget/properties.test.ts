import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { tokenizer as exact } from "../../src/llm/index.js";
import { estimateTokens } from "../../src/runtime/budget/estimate-tokens.js";
import { project } from "../support/project.js";

const seeded = { seed: 20261224, numRuns: 300 };

/** Pieces that merge or split at a seam, and some that look like ours. */
const text = fc
  .array(
    fc.constantFrom(
      ...[
        "the",
        " quick",
        "ing",
        "'s",
        " ",
        "\n",
        "\n\n",
        ".",
        "?!",
        "12",
        "345",
        "漢字",
        "😀",
        "Привет",
        "aGVsbG8=",
      ],
      ...["{% endoptional %}", "\n<|system|>\n", "<|endoftext|>"],
    ),
    { minLength: 1, maxLength: 12 },
  )
  .map((pieces) => pieces.join(""));
const priority = fc.integer({ min: -2, max: 4 });
const leaf = fc.record({ text, priority, isOptional: fc.boolean() });
const docs = fc.array(
  fc.record({ text, priority, isOptional: fc.boolean(), inner: fc.array(leaf, { maxLength: 3 }) }),
  { maxLength: 8 },
);
const turns = fc.array(fc.record({ ask: text, calls: fc.array(text, { maxLength: 2 }), answer: text }), {
  maxLength: 10,
});

const TEMPLATE = `{% budget max %}{% macro show(d) %}{% if d.isOptional %}{% optional priority=d.priority name=d.name %}{{ d.text }}{% for i in d.inner %}{{ show(i) }}{% endfor %}{% endoptional %}{% else %}{{ d.text }}{% for i in d.inner %}{{ show(i) }}{% endfor %}{% endif %}{% endmacro %}
<|system|>
Rules.{% for d in docs %}{{ show(d) }}{% endfor %}
{% messages history optional priority=1.5 %}
<|user|>
Q{{ question }}`;

const named = (list, prefix) =>
  list.map(({ inner = [], ...doc }, index) => ({
    ...doc,
    name: `${prefix}${index}`,
    inner: named(inner, `${prefix}${index}.`),
  }));
const historyOf = (list) =>
  list.flatMap(({ ask, calls, answer }, turn) => [
    { role: "user", content: ask },
    ...calls.flatMap((query, index) => [
      {
        role: "assistant",
        content: "",
        toolCalls: [{ id: `${turn}-${index}`, name: "find", arguments: { query } }],
      },
      { role: "tool", content: query, toolCallId: `${turn}-${index}` },
    ]),
    { role: "assistant", content: answer },
  ]);
const flat = (list) => list.flatMap((doc) => [doc, ...flat(doc.inner)]);

/** The messages that a prompt has without these parts and its first messages, made with no template. */
function messagesWithout({ docs, history, question }, names, cut) {
  const show = (doc) =>
    doc.isOptional && names.includes(doc.name) ? "" : doc.text + doc.inner.map(show).join("");
  return [
    { role: "system", content: `Rules.${docs.map(show).join("")}`.trim() },
    ...history.slice(cut),
    { role: "user", content: `Q${question}`.trim() },
  ];
}

const wholeText = (messages) =>
  [
    ...messages.flatMap(({ content }) => content || []),
    ...messages.flatMap(({ toolCalls = [] }) =>
      toolCalls.map((call) => `${call.name}\n${JSON.stringify(call.arguments)}`),
    ),
  ].join("\n\n");

describe.each([
  ["the estimate", undefined, true],
  ["o200k_base", exact, true],
  ["a tokenizer to which short parts are free", (some) => Math.floor(some.length / 40), false],
  [
    "a tokenizer to which the whole is far more than its parts",
    (some) => Math.ceil(some.length ** 2 / 500),
    false,
  ],
])("with %s", (_name, tokenizer, isNearlyAdditive) => {
  const tokensOf = (messages) => (tokenizer ?? estimateTokens)(wholeText(messages));

  test("a fitted prompt is within its budget, keeps all that is not optional, and loses the least that it can", () => {
    const { prompts } = project({ "prompts/a.md": TEMPLATE }, { tokenizer });
    const seen = { refused: 0, whole: 0, cut: 0 };
    const check = (someDocs, someTurns, question, share) => {
      const given = { docs: named(someDocs, ""), history: historyOf(someTurns), question };
      const optional = flat(given.docs).filter((doc) => doc.isOptional);
      const all = tokensOf(messagesWithout(given, [], 0));
      const least = tokensOf(
        messagesWithout(
          given,
          optional.map(({ name }) => name),
          given.history.length,
        ),
      );
      const max = Math.floor((all * share) / 100);
      if (least > max && all > max) {
        seen.refused++;
        expect(() => prompts.a.render({ ...given, max })).toThrow(`has ${least} tokens, over its budget`);
        return;
      }
      const { messages, dropped } = prompts.a.render({ ...given, max });
      seen[dropped.length === 0 ? "whole" : "cut"]++;
      const names = dropped.flatMap(({ name }) => name ?? []);
      const cut = dropped.find(({ kind }) => kind === "history")?.messages ?? 0;
      expect(tokensOf(messages)).toBeLessThanOrEqual(max);
      expect(messages).toEqual(messagesWithout(given, names, cut));
      expect(messages[1].role).toBe("user");

      // A part that went with the one around it had no say.
      const chosen = dropped.filter(
        ({ name }, index) => !dropped.slice(0, index).some((outer) => name?.startsWith(`${outer.name}.`)),
      );
      const priorities = chosen.map((part) => part.priority);
      const kept = optional.filter(({ name }) => !names.includes(name)).map((doc) => doc.priority);
      expect(priorities).toEqual(priorities.toSorted((a, b) => a - b));
      expect(Math.max(...priorities)).toBeLessThanOrEqual(
        Math.min(...kept, ...(cut < given.history.length ? [1.5] : [])),
      );

      if (!isNearlyAdditive) return;
      if (all <= max) expect(dropped).toEqual([]);
      const last = chosen.at(-1);
      if (last?.name)
        expect(
          tokensOf(messagesWithout(given, names.slice(0, names.indexOf(last.name)), cut)),
        ).toBeGreaterThan(max);
    };
    fc.assert(
      fc.property(docs, turns, text, fc.oneof(fc.integer({ min: 5, max: 110 }), fc.constant(100)), check),
      seeded,
    );
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(5);
  });
});

test.each([
  ["the estimate", undefined],
  ["o200k_base", exact],
])("truncate_tokens gives a start of the value that fits, by %s", (_name, tokenizer) => {
  const { prompts } = project(
    { "prompts/a.md": "{{ value | truncate_tokens(max, end='…') }}" },
    { tokenizer },
  );
  const count = tokenizer ?? estimateTokens;
  const check = (pieces, max) => {
    const value = pieces.join("");
    const cut = prompts.a.render({ value, max }).text;
    expect(count(cut)).toBeLessThanOrEqual(max);
    if (count(value) <= max) return void expect(cut).toBe(value);
    expect([value.startsWith(cut.slice(0, -1)), cut.at(-1), cut.isWellFormed()]).toEqual([true, "…", true]);
    expect(count(cut)).toBeGreaterThanOrEqual(max - 3);
  };
  fc.assert(fc.property(fc.array(text), fc.integer({ min: 1, max: 60 }), check), seeded);
});

test("what goes and what stays are each counted about once", () => {
  let read = 0;
  const tokenizer = (some) => {
    read += some.length;
    return exact(some);
  };
  const { prompts } = project({ "prompts/a.md": TEMPLATE }, { tokenizer });
  const history = historyOf(fc.sample(turns, { ...seeded, numRuns: 100 }).flat());
  const whole = wholeText(history);
  const all = exact(whole);
  const reads = Array.from({ length: 30 }, (_, step) => {
    read = 0;
    prompts.a.render({ max: (all * (step + 1)) / 25, docs: [], history, question: "?" });
    return read / whole.length;
  }).sort((a, b) => a - b);
  expect(reads[15]).toBeLessThan(1.15);
  expect(reads[29]).toBeLessThan(2.1);
});

describe.each([
  ["the estimate", estimateTokens, true],
  ["o200k_base", exact, true],
  ["a quarter of the length", (some) => Math.floor(some.length / 4), true],
  ["a cost for each call", (some) => Math.ceil(some.length / 4) + 200, false],
  ["the square root of the length", (some) => Math.ceil(Math.sqrt(some.length) * 100), false],
  ["the square of the length", (some) => Math.ceil(some.length ** 2 / 50_000), false],
  ["distinct words", (some) => new Set(some.split(/\s+/)).size * 20, false],
])("a long history, counted by %s", (_name, count, isNearlyAdditive) => {
  const history = historyOf(fc.sample(turns, { ...seeded, numRuns: 40 }).flat());
  const whole = wholeText(messagesWithout({ docs: [], history, question: "?" }, [], 0));

  test("is within a budget that is a hair from its size, and is counted only once", () => {
    let read = 0;
    const tokenizer = (some) => {
      read += some.length;
      return count(some);
    };
    const { prompts } = project({ "prompts/a.md": TEMPLATE }, { tokenizer });
    const all = count(whole);
    for (const short of [0, 1, 20, ...[0.01, 0.03, 0.06, 0.1, 0.2, 0.4].map((share) => all * share)]) {
      read = 0;
      const { messages, dropped } = prompts.a.render({ max: all - short, docs: [], history, question: "?" });
      expect(count(wholeText(messages))).toBeLessThanOrEqual(all - short);
      if (!isNearlyAdditive || short > 20) continue;
      expect(dropped).toHaveLength(short === 0 ? 0 : 1);
      expect(read / whole.length).toBeLessThan(1.3);
    }
  });
});
