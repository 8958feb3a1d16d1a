import fc from "fast-check";
import { expect, test } from "vitest";
import { findName, joinName, keyId, normalizeEnv, normalizeSegment } from "../src/shared/names.js";

const seeded = { seed: 20261221, numRuns: 2000 };
const segment = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 8 }),
  fc.string({ unit: fc.constantFrom(..."aZ09_-. İıẞßǅΣς客é\u0301٣²"), maxLength: 8 }),
);

test.each([
  ["Call Analysis", "call_analysis"],
  ["callAnalysis", "call_analysis"],
  ["HTTPServer", "httpserver"],
  ["gpt4Turbo", "gpt4_turbo"],
  ["--a--b--", "a_b"],
  ["__tone_", "_tone"],
  ["2fa", "p_2fa"],
  ["Cafe\u0301", "café"],
  ["größeÄnderung", "größe_änderung"],
  ["हिन्दी", "हिन्दी"],
  ["!!", ""],
])("%s is %s", (written, name) => {
  expect(normalizeSegment(written)).toBe(name);
});

test("a normalised segment is its own normal form, and holds no separator", () => {
  fc.assert(
    fc.property(segment, (written) => {
      const name = normalizeSegment(written);
      expect(normalizeSegment(name)).toBe(name);
      expect(name).toMatch(/^(?:_?[\p{L}\p{M}\p{N}]+(?:_[\p{L}\p{M}\p{N}]+)*)?$/u);
    }),
    seeded,
  );
});

test("a name is the same however the file system composes it", () => {
  fc.assert(
    fc.property(segment, (written) => {
      expect(normalizeSegment(written.normalize("NFD"))).toBe(normalizeSegment(written));
    }),
    seeded,
  );
});

test("the path of a file finds the prompt that it defines", () => {
  const part = segment.filter((written) => normalizeSegment(written) !== "" && !/[./]/.test(written));
  fc.assert(
    fc.property(fc.array(part, { minLength: 1, maxLength: 3 }), (path) => {
      const name = joinName("", ...path);
      expect(findName("", path.join("/"), (known) => known === name)).toBe(name);
      expect(findName("", name, (known) => known === name)).toBe(name);
    }),
    seeded,
  );
});

test("spellings of a key share an id, and a leading underscore is part of the key", () => {
  expect(new Set(["maxTokens", "max_tokens", "MAX-TOKENS"].map(keyId)).size).toBe(1);
  expect(keyId("_template")).not.toBe(keyId("template"));
});

test("an environment ignores case and spaces, and is never empty", () => {
  expect(normalizeEnv(" Production, EU")).toBe("production,eu");
  for (const env of ["", "a,,b", undefined, 3])
    expect(() => normalizeEnv(env)).toThrow("does not name an environment");
});
