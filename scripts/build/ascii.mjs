import { readFileSync, writeFileSync } from "node:fs";

/** One such character makes Node decode a file slowly, at two bytes each. esbuild leaves them in patterns and comments. */
export function escapeNonAscii(file) {
  const code = readFileSync(file, "utf8");
  const [raw] = /(?:raw`[^`]*?|\\)[\x80-\uffff]/.exec(code) ?? [];
  if (raw) throw new Error(`An escape would change this text in ${file}: ${raw}`);
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, code.replace(/[\x80-\uffff]/g, escaped));
}
