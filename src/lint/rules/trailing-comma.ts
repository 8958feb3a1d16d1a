import { isVariable, keyOf, type ScalarRule } from "../scalars.js";

/** `model: gpt-4o,` is typed as in JSON. A variable such as `Hello,` may well end so. */
export const trailingComma: ScalarRule = function* (scalars, file) {
  for (const scalar of file.format === "yaml" ? scalars : []) {
    const isSetting = scalar.style === "plain" && /^[a-z][\w.:/-]*[,;]$/.test(scalar.typed);
    if (!isSetting || isVariable(scalar, file) || keyOf(scalar) === "template") continue;
    const problem = `The "${scalar.typed.at(-1)}" at the end is read as a part of "${keyOf(scalar)}".`;
    const remedy = "Remove it, or quote the value.";
    yield { code: "PROMPT_TRAILING_COMMA", line: scalar.line, problem, remedy };
  }
};
