import { isVariable, keyOf, type ScalarRule } from "../scalars.js";

/** `model: gpt-4o,` and `model: gpt-4o // cheap` are typed as in JavaScript. A variable such as `Hello,` may well end so. */
export const trailingComma: ScalarRule = function* (scalars, file) {
  for (const scalar of file.format === "yaml" ? scalars : []) {
    const end = scalar.style === "plain" && /^[a-z][\w.:/-]*([,;]$|,? +\/\/.*)/.exec(scalar.typed)?.[1];
    if (!end || isVariable(scalar, file) || keyOf(scalar) === "template") continue;
    const problem = `The "${end.includes("//") ? "//" : end}" at the end is read as a part of "${keyOf(scalar)}".`;
    const remedy = `${end.includes("//") ? "Start a comment with #" : "Remove it"}, or quote the value.`;
    yield { code: "PROMPT_TRAILING_COMMA", line: scalar.line, problem, remedy };
  }
};
