import type { Scalar } from "../../load/formats/format.js";
import type { Linked } from "../../runtime/linked.js";
import { locate } from "../../runtime/template/place.js";
import type { Warnings } from "../rule.js";
import { keyOf, type ScalarRule } from "../scalars.js";
import { plainText } from "../text.js";

/** Nobody means a bell, a backspace or a form feed in a prompt. */
const CONTROL = /^\\(?:b|[afveNLP][a-zA-Z]|[_0])/;
/** Tabs and line breaks are meant, unless they spell LaTeX. */
const LATEX =
  /^\\(?:t(?:imes|heta|ext(?:bf|it|tt)|au|ilde|frac)\b|(?:text|tag|ref)\{|n(?:abla|eq|otin|ewline|ewcommand)\b|r(?:ight(?:arrow|[)\]|\\])|ho\b|angle\b))/;
/** `Q:\n` and `A:\n` are no drives. */
const DRIVE = /(?:^|[\s("'=])[C-H]:$/;

const FILE_NAME = /^(?:\\[ntr][a-z][\w-]*){2,}\.(?:txt|md|csv|json|ya?ml|pdf|log|docx|xlsx)\b/;

/** Whether a `\n` outside double quotes was meant to break a line. In a tag, Jinja reads it. */
function lacksEscape(scalar: Scalar): boolean {
  const { style, typed } = scalar;
  if (style === "double" || style === "block" || !typed.includes("\\n") || typed.includes("\n")) return false;
  if (/^stop/i.test(keyOf(scalar))) return true;
  return (
    keyOf(scalar) === "template" && /\\n(?:\\n|[A-Z<{-])/.test(typed.replace(/\{[{%][^{}]*[}%]\}/g, "{"))
  );
}

/** In double quotes, `\boxed` is a backspace and "oxed". */
export const strayEscape: ScalarRule = function* (scalars, file) {
  for (const scalar of scalars) {
    const { style, typed } = scalar;
    if (lacksEscape(scalar)) {
      const problem = `Outside double quotes, \\n in "${keyOf(scalar)}" is a backslash and an n.`;
      const remedy = 'For a line break, use double quotes: "\\n".';
      yield { code: "PROMPT_STRAY_ESCAPE", line: scalar.line, problem, remedy };
    }
    if (style !== "double" || typed.length <= 2 || !typed.includes("\\")) continue;
    for (const { index } of typed.matchAll(/\\./gs)) {
      const rest = typed.slice(index, index + 60);
      const before = typed.slice(Math.max(0, index - 3), index);
      const isPath =
        /^\\[ntr][a-z]/.test(rest) && (DRIVE.test(before) || (/\w$/.test(before) && FILE_NAME.test(rest)));
      if (!isPath && !CONTROL.test(rest) && !LATEX.test(rest)) continue;
      const word = /^\\\w+/.exec(rest)?.[0];
      const line = scalar.line + typed.slice(0, index).split("\n").length - 1;
      const problem = `In double quotes, a backslash in "${keyOf(scalar)}" makes a control character.`;
      const remedy = `Write \\${word} for ${word}${file.format === "json" ? "" : ", or put the text in single quotes"}.`;
      yield { code: "PROMPT_STRAY_ESCAPE", line, problem, remedy };
      break;
    }
  }
};

/** An escaped fence, or a text of one line with escaped paragraphs. */
const FROM_STRING = /\\`\\`\\`|(?<=^.*[.:!?\0])\\n\\n(?=[A-Z#<\0].*\n?$)/;

/** The escapes of a string that was pasted from code into a text file. */
export function* pastedEscape({ compiled }: Linked): Warnings {
  const { text } = compiled.source;
  // Beside a real fence, an escaped one is nested in it.
  if (!/\\`\\`|\\n\\n/.test(text) || text.includes("```")) return;
  const found = FROM_STRING.exec(plainText(compiled));
  const at = found && locate(compiled.source, found.index);
  // In YAML and TOML, `strayEscape` knows the remedy.
  if (!at || /\.(?:ya?ml|toml)$/.test(at.file)) return;
  yield {
    code: "PROMPT_STRAY_ESCAPE",
    problem: `${found[0]} is sent with its backslashes, since a template's text has no escapes.`,
    at,
    remedy:
      "Type the backticks or line breaks themselves. If it is meant as text, put it between {% raw %} and {% endraw %}.",
  };
}
