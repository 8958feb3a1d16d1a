import fc from "fast-check";
import { expect, test } from "vitest";
import { paired, stretchesOf } from "../../src/tools/studio/page/differences.js";

const seeded = { seed: 8, numRuns: 300 };
const text = fc
  .array(fc.constantFrom("a", "bc", " ", "\n", "\n\n", ".", "語", "😀"))
  .map((parts) => parts.join(""));

function sideOf(stretches, side) {
  return stretches.map((one) => one.same ?? one[side].map((piece) => piece.text).join("")).join("");
}

test("each side of a comparison is exactly its text, and any difference is marked", () => {
  const property = fc.property(text, text, (first, second) => {
    const stretches = stretchesOf(first, second);
    expect([sideOf(stretches, "first"), sideOf(stretches, "second")]).toEqual([`${first}\n`, `${second}\n`]);
    const pieces = stretches.flatMap((one) => [...(one.first ?? []), ...(one.second ?? [])]);
    expect(pieces.some(({ isChanged }) => isChanged)).toBe(first !== second);
  });
  fc.assert(property, seeded);
});

test("texts with too many edits to search are still shown whole", () => {
  const [first, second] = ["a", "b"].map((mark) =>
    Array.from({ length: 2000 }, (_, line) => mark + line).join("\n"),
  );
  const stretches = stretchesOf(first, second);
  expect([sideOf(stretches, "first"), sideOf(stretches, "second")]).toEqual([`${first}\n`, `${second}\n`]);
});

test("pairing keeps every message, in order, beside one of its own kind", () => {
  const chat = fc.array(
    fc.record({ kind: fc.constantFrom("user", "assistant"), text: fc.constantFrom("a", "b", "c") }),
  );
  const property = fc.property(chat, chat, (first, second) => {
    const pairs = paired(first, second);
    expect([0, 1].map((side) => pairs.flatMap((pair) => pair[side] ?? []))).toEqual([first, second]);
    expect(pairs.filter(([a, b]) => a && b && a.kind !== b.kind)).toEqual([]);
  });
  fc.assert(property, seeded);
});

test("an added example does not shift the messages after it", () => {
  const [example, question] = ["Example", "Question"].map((text) => ({ kind: "user", text }));
  expect(paired([question], [example, question])).toEqual([
    [undefined, example],
    [question, question],
  ]);
});
