import { withoutCode } from "../../../lint/text.js";
import { PromptError } from "../../../shared/errors.js";
import { splitSource } from "../data.js";
import type { Draft, ImportFormat } from "../format.js";
import { type Excerpt, lineOfOffset, type Source } from "../source.js";
import { fromFString } from "../templates/f-string.js";
import { comment, type Piece, print, text } from "../templates/pieces.js";
import { accessor } from "../templates/values.js";

const EXTENSION = /(?:\.prompt)?\.(?:md|markdown|txt|text|prompt|tmpl|tpl)$/i;
const FRONT_MATTER = /^---[ \t]*\n((?:#.*\n)*[\w-]+:.*\n(?:.*\n)*?)---[ \t]*(?:\n|$)/d;
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}_][\p{L}\p{N}_]*)*`;
const ALL_ARGUMENTS = String.raw`(?<!\\)\$(ARGUMENTS)\b`;
/** Not `{{name}}`, an escaped `\${name}`, or LaTeX's `\frac{a}{b}` and `x^{n}`. */
const IN_BRACES = String.raw`(?<!\\)\$\{(?:input:(${NAME})(?::[^}\n]*)?| ?(${NAME}) ?)\}|(?<![{$^]|\\[A-Za-z]{0,20}(?:\{\w{0,20}\})?)\{(${NAME})\}`;

function fromText(from: Excerpt, placeholder: RegExp, lookalike: RegExp): Piece[] {
  const { source, text: whole } = from;
  const prose = withoutCode(whole);
  const lineAt = (offset: number): number => from.lineAt(lineOfOffset(whole, offset));
  const found = [...whole.matchAll(placeholder)].map((match) => ({
    path: match.slice(1).join(""),
    start: match.index,
    end: match.index + match[0].length,
  }));
  const inProse = new Set(found.filter(({ start }) => prose[start] === whole[start]).map(({ path }) => path));
  const pieces: Piece[] = [];
  let done = 0;
  for (const { path, start, end } of found) {
    // In a code sample, braces are a placeholder only if they are all of the sample, or the prose has them too.
    const isWholeSample =
      /(?:`|```\w*\n)$/.test(whole.slice(Math.max(0, start - 20), start)) &&
      /^(?:`|\n```)/.test(whole.slice(end, end + 4));
    if (path === "ARGUMENTS" || inProse.has(path) || isWholeSample) {
      const [name = "", ...keys] = path.split(".");
      pieces.push(
        text(whole.slice(done, start)),
        print(source.variable(name, lineAt(start)) + keys.map(accessor).join("")),
      );
      done = end;
    } else
      source.note(
        lineAt(start),
        `${whole.slice(start, end)} is in a code sample, so it stays text.`,
        `If it is a placeholder, write {{ ${path} }}.`,
      );
  }
  for (const { 0: written, index } of whole.matchAll(lookalike)) {
    if (!found.some(({ start, end }) => start === index && end === index + written.length))
      source[prose[index] === whole[index] ? "lose" : "note"](
        lineAt(index),
        `${written} is no plain placeholder, so it stays text.`,
        "If it is meant to be filled, write it in Jinja.",
      );
  }
  return [...pieces, text(whole.slice(done))];
}

/** The front matter of a command or an editor's prompt file, which is often not valid YAML. */
function headOf(source: Source): { head: Partial<Draft>; above: Piece[]; body: Excerpt } {
  try {
    const { data, body } = splitSource(source, FRONT_MATTER);
    const { description, version, tags, model, temperature, max_tokens, ...remarks } = data;
    return {
      head: { description, version, tags, config: { model, temperature, max_tokens }, remarks },
      above: [],
      body,
    };
  } catch (error) {
    if (!(error instanceof PromptError)) throw error;
    const [whole = "", block] = FRONT_MATTER.exec(source.text) ?? [];
    source.dataText = "";
    source[/^(?:model|temperature|max_tokens):/m.test(block ?? "") ? "lose" : "note"](
      error.line ?? 1,
      "The front matter is not valid YAML, so it is kept as a comment.",
      "Move the settings that you need into front matter.",
    );
    return { head: {}, above: [comment(`\n${block}`, true)], body: source.body(whole.length) };
  }
}

function textFormat(name: string, translate: (from: Excerpt) => Piece[]): ImportFormat {
  const read = (source: Source): Draft => {
    const { head, above, body } = headOf(source);
    return { ...head, body: [...above, ...translate(body)] };
  };
  return { name, extension: EXTENSION, read };
}

export const TEXT: ImportFormat = textFormat("text", (from) =>
  fromText(
    from,
    new RegExp(`${ALL_ARGUMENTS}|${IN_BRACES}`, "gu"),
    /(?<!\\)\$\{[^}\n]*\}|\$ARGUMENTS\[\d+\]|(?<!\{)\{\w+(?:![rsa]|:[<>^,.\d]+[dfs%]?)\}/g,
  ),
);
export const F_STRING: ImportFormat = textFormat("f-string", (from) => fromFString(from));
export const ARGUMENTS: ImportFormat = textFormat("arguments", (from) => {
  for (const { 0: written, index } of from.text.matchAll(/(?<!\S)!`[^`\n]+`/g))
    from.source.lose(
      from.lineAt(lineOfOffset(from.text, index)),
      `A template runs no command, so ${written} stays text.`,
      "Run it in your code, and pass its output as a variable.",
    );
  return fromText(
    from,
    new RegExp(ALL_ARGUMENTS, "gu"),
    /\$ARGUMENTS\[\d+\]|(?<![\w\\])\$\d(?![\w.,]*\d|[A-Za-z])/g,
  );
});
