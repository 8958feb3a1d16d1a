import { hash } from "node:crypto";
import { expect, test } from "vitest";
import { sha256 } from "../src/shared/hash.js";

test("hashes are the same before and after node:crypto takes over", () => {
  for (const text of ["", "\ud800", "a\udc00b", "é😀", "x".repeat(10_000), "", "\ud800", "é😀"])
    expect(sha256(text)).toBe(hash("sha256", text, "hex"));
});
