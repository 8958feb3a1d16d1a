import { keyOf, type ScalarRule, writeQuoted } from "../scalars.js";

/** No sentence ends like this. */
const UNFINISHED = /(?:^|\s)(?:an?|the|with|by|of|to|in|use|and|or|as)$|[,(]$/i;

function isText(value: string, comment: string, isTemplate: boolean): boolean {
  const isGlued = /^#+[^\s#]/.test(comment);
  if (/^#\s*(?:promptconf-silence|TODO|FIXME)/.test(comment)) return false;
  if (value === "") return isGlued || isTemplate || /^##+$/.test(comment.trim());
  // `temperature: 0.5 #calm` and `model: a #b` are comments as some people type them.
  if (/^(?:[\d.+-]+|true|false|null)$|\.\w+$/.test(value) && !value.includes(" ")) return false;
  if (/^#(?:\d|\s*\{[{%])/.test(comment)) return true;
  if (!isTemplate && !value.includes(" ")) return false;
  return (
    isGlued ||
    UNFINISHED.test(value) ||
    /\{[{%]/.test(comment.replace(/\{\{.*?\}\}/g, (tag) => (value.includes(tag) ? "" : tag)))
  );
}

/** In YAML, ` #` starts a comment even in the middle of a sentence. */
export const cutByComment: ScalarRule = function* (scalars, file) {
  for (const scalar of scalars) {
    const { text = "", comment } = scalar;
    if (
      scalar.followsComment &&
      scalar.style === "plain" &&
      keyOf(scalar) === "template" &&
      text.includes(" ")
    ) {
      const problem = 'The "#" line above this text is a comment, so the template lacks it.';
      const remedy = 'If it is a heading, write "template: |". If not, move it above the key.';
      yield { code: "PROMPT_CUT_BY_COMMENT", line: scalar.line, problem, remedy };
    }
    // In a .env file, it does so even in the middle of a word.
    const isInWord = file.format === "dotenv" && /\S$/.test(scalar.typed);
    if (!comment || !(isInWord || isText(text, comment, /(?:^|__)template$/i.test(keyOf(scalar))))) continue;
    const problem = `"#" starts a comment here, so "${keyOf(scalar)}" is ${text === "" ? "empty" : "cut short"}.`;
    const line = scalar.line + scalar.typed.split("\n").length - 1;
    const remedy = writeQuoted(scalar, file, `${text} ${comment}`.trim());
    yield { code: "PROMPT_CUT_BY_COMMENT", line, problem, remedy };
  }
};
