import { expect, test } from "vitest";
import { merged } from "../../src/tools/studio/page/editor/merge.js";

test.each([
  ["A b c", "a b C", "A b C"],
  ["A b c", "a B c", "A B c"],
  ["a b c d", "a b C", "a b C d"],
  ["b c", "a b c d", "b c d"],
  ["a X c", "a X c d", "a X c d"],
  ["a X c", "a Y c", undefined],
  ["a c", "a Y c", undefined],
  ["a x b c", "a y b c", undefined],
  ["X", "a b y c", undefined],
])("the lines a b c, changed to %s and to %s, give %s", (mine, theirs, both) => {
  const lines = (text) => text?.replaceAll(" ", "\n");
  expect(merged("a\nb\nc", lines(mine), lines(theirs))).toBe(lines(both));
  expect(merged("a\nb\nc", lines(theirs), lines(mine))).toBe(lines(both));
});
