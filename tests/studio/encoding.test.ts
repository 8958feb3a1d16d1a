import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeLike, textOf } from "../../src/tools/studio/encoding.js";

const utf8 = (text) => Buffer.from(text);
const latin1 = (text) => Buffer.from(text, "latin1");
const le = (text) => Buffer.from(text, "utf16le");
const be = (text) => le(text).swap16();

test.each([
  ["CRLF", utf8("a\r\nb\r\n"), utf8("a\r\né€\r\nb\r\n")],
  ["CR", utf8("a\rb\r"), utf8("a\ré€\rb\r")],
  ["mixed line ends", utf8("a\nb\r\nc\r\n"), utf8("a\né€\r\nb\r\nc\r\n")],
  ["a byte-order mark", utf8("\uFEFFa\nb"), utf8("\uFEFFa\né€\nb")],
  ["UTF-16", le("\uFEFFa\r\nb"), le("\uFEFFa\r\né€\r\nb")],
  ["big-endian UTF-16 without a mark", be("a\nbbbb"), be("a\né€\nbbbb")],
  ["Windows-1252", latin1("a\r\n\x93b\x94"), latin1("a\r\n\xe9\x80\r\n\x93b\x94")],
  [
    "UTF-8 with a stray byte",
    Buffer.concat([utf8("a\nüöä"), latin1("\x92")]),
    Buffer.concat([utf8("a\né€\nüöä"), latin1("\x92")]),
  ],
])("a new line in a file with %s leaves the rest as it was", (_, old, expected) => {
  expect(encodeLike(old, textOf(old, "a.md").replace("a\n", "a\né€\n"), "a.md")).toEqual(expected);
});

test("a character that the encoding lacks is refused, unless the file is converted", () => {
  const old = latin1("caf\xe9?\r\n");
  expect(() => encodeLike(old, "café?\n→", "a.md")).toThrow(/a\.md:2.*cannot hold "→"/s);
  expect(encodeLike(old, "café?\n→", "a.md", true)).toEqual(utf8("café?\r\n→"));
});

test("what is saved reads back as it was typed, and an unchanged text gives the same bytes", () => {
  const textFrom = (...units) => fc.string({ unit: fc.constantFrom("a", "b", "é", "😀", "\n", ...units) });
  const encode = fc.constantFrom(
    utf8,
    (text) => le(`\uFEFF${text}`),
    (text) => be(`\uFEFF${text}`),
  );
  fc.assert(
    fc.property(encode, textFrom("\r", "\r\n"), textFrom(), (as, before, typed) => {
      const old = as(before);
      expect(textOf(encodeLike(old, typed, "a.md"), "a.md")).toBe(typed);
      expect(encodeLike(old, textOf(old, "a.md"), "a.md")).toEqual(old);
    }),
    { seed: 1, numRuns: 500 },
  );
});
