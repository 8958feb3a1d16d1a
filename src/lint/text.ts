import type { CompiledTemplate } from "../runtime/template/contract.js";
import { locate } from "../runtime/template/place.js";
import type { Location } from "../shared/errors.js";

/** Stands for each character that a rule must not see, so that offsets and lines stay as they are. */
export const HIDDEN = "\0";

/** A fenced block, up to its closing fence or the end, and a code span. */
const CODE =
  /^[ \t>]*(`{3,}|~{3,})[^`\n]*$[\s\S]*?(?:^[ \t>]*\1[`~]*[ \t]*$|(?![\s\S]))|``[^\n]{1,300}?``|`[^`\n]+`/gm;

const hide = (text: string): string => text.replace(/[^\n]/g, HIDDEN);

/** A template's plain text, with its tags, comments, markers and raw blocks hidden. */
export function plainText({ source: { text }, syntax }: CompiledTemplate): string {
  let plain = "";
  for (const [from, to] of syntax?.text ?? [])
    plain += hide(text.slice(plain.length, from)) + text.slice(from, to);
  return plain + hide(text.slice(plain.length));
}

/** Hides Markdown's code, where other languages are at home. */
export function withoutCode(text: string): string {
  return text.replace(CODE, hide);
}

export function firstUse({ source, syntax }: CompiledTemplate, variable: string): Location {
  const use = syntax?.names.find(({ name }) => name === variable);
  return use ? locate(source, use.offset) : source.locate(1);
}
