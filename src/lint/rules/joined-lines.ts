import { keyOf, type ScalarRule } from "../scalars.js";

const ITEM = /^(?:[-*•]|\d+[.)]) /;
/** A role marker, a heading, a fence or a table's row. */
const WHOLE_LINE = /^(?:<\|\w+\|>$|#{1,6} |```|\|.*\|$)/;

/** Only `|` keeps the line breaks of a YAML text. */
export const joinedLines: ScalarRule = function* (scalars) {
  for (const scalar of scalars) {
    const { typed, text } = scalar;
    if (text === undefined || !typed.includes("\n") || keyOf(scalar) === "description") continue;
    const lines = typed.split("\n").map((line) => line.trim());
    const kept = new Set(text.split("\n").map((line) => line.trim()));
    const index = lines.findIndex((line, at) => {
      const above = lines[at - 1];
      if (!above || !line || kept.has(line) || kept.has(above) || /\\n?$/.test(above)) return false;
      // A wrapped sentence may have a dash at the start of a line too.
      const isList =
        ITEM.test(line) && (ITEM.test(above) || above.endsWith(":") || ITEM.test(lines[at + 1] ?? ""));
      return isList || WHOLE_LINE.test(line) || WHOLE_LINE.test(above);
    });
    if (index === -1) continue;
    const problem = `YAML joins this line of "${keyOf(scalar)}" to the one above it.`;
    const remedy = `To keep the lines, write "${keyOf(scalar)}: |" and indent the text below it, without quotes.`;
    yield { code: "PROMPT_JOINED_LINES", line: scalar.line + index, problem, remedy };
  }
};
