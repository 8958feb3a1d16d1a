import { keyOf, type ScalarRule } from "../scalars.js";

const ODD_SPACE = /^[\u00a0\u2000-\u200b\u202f\u3000]|[\u00a0\u200b]$/;
const CURLY = /^[“„][^“”]*[”“]$|^‘[^‘]*’$/;

/** Word processors and web pages give quotes and spaces that YAML takes for text. */
export const pastedCharacter: ScalarRule = function* (scalars, file) {
  if (file.format !== "yaml" || !/[\u00a0\u2000-\u202f\u3000]/.test(file.text)) return;
  for (const scalar of scalars) {
    const typed = scalar.style === "plain" ? scalar.typed : "";
    const key = keyOf(scalar).trim();
    if (ODD_SPACE.test(scalar.path.at(-1) ?? "") || ODD_SPACE.test(typed)) {
      const problem = `A no-break or invisible space is read as a part of "${key}".`;
      const remedy = "Type plain spaces in this line.";
      yield { code: "PROMPT_PASTED_CHARACTER", line: scalar.line, problem, remedy };
    } else if (CURLY.test(typed) && (!typed.includes(" ") || key === "template")) {
      const problem = `Curly quotes are read as a part of "${key}".`;
      const remedy = `Type straight quotes: "text". To keep the curly ones, put straight ones around them.`;
      yield { code: "PROMPT_PASTED_CHARACTER", line: scalar.line, problem, remedy };
    }
  }
};
