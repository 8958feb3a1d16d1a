import fc from "fast-check";
import { load } from "js-yaml";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/shared/limits.js";
import { withList } from "../../src/tools/studio/yaml-edit.js";

const FILE = `# The head
- name: one   # odd spacing
  variables:
    # Why it is asked
    q: 'Is #1 in?'  # as typed
    long: |
      Line
      # no comment
    list:
    - a   # first
    - b
  assert:
    - "'x' in text"  # keeps the tone
    - tokens < 5

# Between
- {name: two, variables: {q: b}}  # short
# The end
`;

function edited(text, change) {
  const list = structuredClone(load(text));
  change(list);
  return withList(text, list, DEFAULT_LIMITS);
}

test.each([
  ["a new case", (list) => list.push({ name: "no" }), "# short\n", '# short\n\n- name: "no"\n'],
  [
    "a value",
    ([one]) => Object.assign(one.variables, { q: "New" }),
    "q: 'Is #1 in?'  # as typed",
    "# as typed\n    q: New",
  ],
  [
    "a block",
    ([one]) => Object.assign(one.variables, { long: "A\nB" }),
    "|\n      Line\n      # no comment",
    "|-\n      A\n      B",
  ],
  ["a new key", ([one]) => Object.assign(one, { env: "prod" }), "< 5\n", "< 5\n  env: prod\n"],
  [
    "a removed key",
    ([one]) => delete one.variables.long,
    "    long: |\n      Line\n      # no comment\n",
    "",
  ],
  ["a removed item", ([one]) => one.assert.pop(), "    - tokens < 5\n", ""],
  ["a first item", ([one]) => one.assert.unshift("reply"), "assert:\n", "assert:\n    - reply\n"],
  [
    "a case in braces",
    ([, two]) => delete two.variables,
    "- {name: two, variables: {q: b}}  # short",
    "# short\n- name: two",
  ],
])("%s changes only its own lines", (_, change, before, after) => {
  expect(edited(FILE, change)).toBe(FILE.replace(before, after));
});

test.each([
  ["", "- name: a\n"],
  ["# Later", "# Later\n- name: a\n"],
  ["---\n[] # None\n", "---\n- name: a # None\n"],
])("the first case goes into %j", (text, expected) => {
  expect(withList(text, [{ name: "a" }], DEFAULT_LIMITS)).toBe(expected);
});

test("a value that another case shares is not changed", () => {
  const text = "- name: 0\n  variables: &shared\n    q: a\n- name: 1\n  variables: *shared\n";
  const lists = [
    ["b", "a"],
    ["a", "b"],
  ].map((values) => values.map((q, name) => ({ name, variables: { q } })));
  expect(lists.map((list) => withList(text, list, DEFAULT_LIMITS))).toEqual([
    undefined,
    text.replace(" *shared", "\n    q: b"),
  ]);
});

test("any new values read back as given, and every comment stays", () => {
  const text = fc.string({
    unit: fc.constantFrom("a", " ", "\n", "\r", "\t", ":", "-", "'", '"', "{", "1", "é"),
  });
  const value = fc.oneof(
    text,
    fc.integer(),
    fc.array(text),
    fc.dictionary(text, text, { noNullPrototype: true }),
  );
  const variables = fc.dictionary(fc.constantFrom("q", "long", "list", "new"), value, {
    noNullPrototype: true,
  });
  const assert = fc.shuffledSubarray(["'x' in text", "tokens < 5", "a", "b"]);
  const comments = FILE.match(/# [A-Za-z ]+$/gm).filter((one) => one !== "# no comment");
  fc.assert(
    fc.property(fc.nat(2), fc.record({ variables, assert }), (index, given) => {
      const list = load(FILE);
      list[index] = { name: "n", ...list[index], ...given };
      const result = withList(FILE, list, DEFAULT_LIMITS);
      expect(load(result)).toEqual(list);
      for (const comment of comments) expect(result).toContain(comment);
    }),
    { seed: 1, numRuns: 150 },
  );
});
