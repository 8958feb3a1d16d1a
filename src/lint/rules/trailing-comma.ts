import type { Scalar } from "../../load/formats/format.js";
import type { ParsedText } from "../../load/formats/parse.js";
import type { Warnings } from "../rule.js";
import { isVariable, keyOf, warningAt } from "../scalars.js";

/** `model: gpt-4o,` is typed as in JSON. A variable such as `Hello,` may well end so. */
export function* trailingComma(scalars: readonly Scalar[], file: ParsedText): Warnings {
  for (const scalar of file.format === "yaml" ? scalars : []) {
    const isSetting = scalar.style === "plain" && /^[a-z][\w.:/-]*[,;]$/.test(scalar.typed);
    if (!isSetting || isVariable(scalar, file) || keyOf(scalar) === "template") continue;
    const problem = `The "${scalar.typed.at(-1)}" at the end is read as a part of "${keyOf(scalar)}".`;
    yield warningAt(scalar, file, "PROMPT_TRAILING_COMMA", problem, "Remove it, or quote the value.");
  }
}
