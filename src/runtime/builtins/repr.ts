// Python's own notation, for the few places where a template asks for it: `%r`, `!r` and `pprint`.

import { entriesOf, lengthOf, listOf, Tuple } from "../template/collections.js";
import { isMapping, kindOf } from "../template/kinds.js";
import { refuseMissing } from "../template/missing.js";
import { lazyPattern } from "../template/pattern.js";
import { checkNesting, spend } from "../template/state.js";
import { joinTexts, repeatText, toText } from "../template/text.js";
import { sorted } from "./keys.js";
import { splitAt, splitLines } from "./strings.js";

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const UNPRINTABLE = /* @__PURE__ */ lazyPattern(() => /(?! )[\\\p{C}\p{Z}]/gu);
const PAGE_WIDTH = 80;

/** A list or dict: its brackets, and each item with what stands before it. */
interface Container {
  readonly open: string;
  readonly close: string;
  readonly items: readonly (readonly [prefix: string, item: unknown])[];
}

function escapeCharacter(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  if (hex.length <= 2) return `\\x${hex.padStart(2, "0")}`;
  return hex.length <= 4 ? `\\u${hex.padStart(4, "0")}` : `\\U${hex.padStart(8, "0")}`;
}

function quoted(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  spend(1 + text.length / 4);
  const escaped = text.replace(UNPRINTABLE(), (found) => ESCAPES[found] ?? escapeCharacter(found));
  return quote + escaped.replaceAll(quote, `\\${quote}`) + quote;
}

function containerOf(value: unknown, sortsKeys: boolean): Container | undefined {
  if (isMapping(value)) {
    const entries = sortsKeys ? sorted(entriesOf(value), ([key]) => [typeof key, key]) : entriesOf(value);
    return { open: "{", close: "}", items: entries.map(([key, item]) => [`${repr(key)}: `, item]) };
  }
  if (!Array.isArray(value)) return undefined;
  const items = listOf(value).map((item) => ["", item] as const);
  return value instanceof Tuple
    ? { open: "(", close: items.length === 1 ? ",)" : ")", items }
    : { open: "[", close: "]", items };
}

function repr(value: unknown, sortsKeys = false, depth = 0): string {
  if (typeof value === "string") return quoted(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (kindOf(value) === "none") return "None";
  refuseMissing(value);
  const container = containerOf(value, sortsKeys);
  if (!container) return toText(value);
  checkNesting(depth);
  spend(container.items.length * 4);
  const items = container.items.map(([prefix, item]) => prefix + repr(item, sortsKeys, depth + 1));
  return container.open + joinTexts(items, ", ") + container.close;
}

/** Python's `!s`, `!r` and `!a`. */
export function convert(value: unknown, conversion: string): string {
  if (conversion === "s") return toText(value);
  return conversion === "r" ? repr(value) : repr(value).replace(/[\u0080-\u{10ffff}]/gu, escapeCharacter);
}

/** A long text as several literals, broken after line ends and spaces. The last needs `reserved` more columns. */
function literalsOf(text: string, room: number, reserved: number): string[] {
  const lines = splitLines(text, true);
  return lines.flatMap((line, lineIndex) => {
    const words = splitAt(line, /(?<=\s)(?=\S)/);
    const runs = [""];
    for (const [index, word] of words.entries()) {
      const isLast = lineIndex === lines.length - 1 && index === words.length - 1;
      const run = runs.pop() ?? "";
      const fits = run === "" || lengthOf(quoted(run + word)) <= room - (isLast ? reserved : 0);
      runs.push(...(fits ? [run + word] : [run, word]));
    }
    return runs.map(quoted);
  });
}

/** Python's `pprint`: one line if it fits, else an item a line. */
export function prettyPrint(value: unknown, column = 0, reserved = 0): string {
  const flat = repr(value, true);
  if (lengthOf(flat) <= PAGE_WIDTH - column - reserved) return flat;
  if (typeof value === "string") {
    const bracket = column === 0 ? 1 : 0;
    const literals = literalsOf(value, PAGE_WIDTH - column - bracket, reserved + bracket);
    const text = joinTexts(literals, `\n${repeatText(" ", column + bracket)}`);
    return literals.length < 2 ? flat : bracket ? `(${text})` : text;
  }
  const container = containerOf(value, true);
  if (!container) return flat;
  const { open, close, items } = container;
  const lines = items.map(([prefix, item], index) => {
    const after = index === items.length - 1 ? reserved + close.length : 1;
    return prefix + prettyPrint(item, column + 1 + lengthOf(prefix), after);
  });
  return open + joinTexts(lines, `,\n${repeatText(" ", column + 1)}`) + close;
}
