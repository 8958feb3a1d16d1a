import { hash } from "node:crypto";
import { expect, test } from "vitest";
import { sha256 } from "../src/shared/hash.js";
import { digest } from "../src/shared/sha256.js";

test("hashes are the same before and after node:crypto takes over", () => {
  for (const text of ["", "\ud800", "a\udc00b", "é😀", "x".repeat(10_000), "", "\ud800", "é😀"])
    expect(sha256(text)).toBe(hash("sha256", text, "hex"));
});

test("every length around a block's end has the digest that node:crypto gives", () => {
  for (const length of [...Array(260).keys(), 65_536, 1_000_003]) {
    const bytes = Uint8Array.from({ length }, (_, index) => index * 131 + length);
    expect(digest(bytes)).toBe(hash("sha256", bytes, "hex"));
  }
});
