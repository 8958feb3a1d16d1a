import { EngineError } from "../../runtime/template/engine-error.js";

/** An octal code, a hexadecimal one with its letter, or any other character. */
const ESCAPE = /\\(?:([0-7]{1,3})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8})|(.))/gs;
const CONTROLS: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
const LAST_CODE_POINT = 0x10ffff;

/** Reads the quoted text at `start`, with Python's escapes. */
export function readString(text: string, start: number): { value: string; end: number } {
  let end = start + 1;
  while (end < text.length && text[end] !== text[start]) end += text[end] === "\\" ? 2 : 1;
  if (end >= text.length)
    throw new EngineError("This string is never closed.", `End it with ${text[start]}.`, start);

  const decode = (whole: string, octal?: string, hex = "", other?: string): string => {
    if (other === "\n") return "";
    if (other && !"xuUN".includes(other)) return CONTROLS[other] ?? (`\\'"`.includes(other) ? other : whole);
    const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(hex.slice(1), 16);
    if (code <= LAST_CODE_POINT) return String.fromCodePoint(code);
    const problem = `The escape ${whole} in this string is not valid.`;
    throw new EngineError(problem, "Write \\\\ for a backslash.", start);
  };
  return { value: text.slice(start + 1, end).replace(ESCAPE, decode), end: end + 1 };
}
