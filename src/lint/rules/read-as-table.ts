import type { Scalar } from "../../load/formats/format.js";
import { type ScalarRule, writeQuoted } from "../scalars.js";

/** `{name}`, `{ a: Hello, world }` and `- Note: be brief` are tables to YAML. */
export const readAsTable: ScalarRule = function* (scalars, file) {
  for (const [index, scalar] of file.format === "yaml" ? scalars.entries() : []) {
    const { path, text, isLoneKey } = scalar;
    const key = path.at(-1) ?? "";
    if (isLoneKey) {
      const problem = "Inside braces, a part of this line is read as a key with no value.";
      const remedy = 'Quote text that has braces or commas: "{name}", "Hello, world".';
      yield { code: "PROMPT_READ_AS_TABLE", line: scalar.line, problem, remedy };
    } else if (/^\d+$/.test(path.at(-2) ?? "") && /^[A-Z]| /.test(key)) {
      // Only in a list whose item before or after is text.
      const list = path.slice(0, -2).join();
      const isTextItem = (other?: Scalar): boolean => other?.path.slice(0, -1).join() === list;
      if (!isTextItem(scalars[index - 1]) && !isTextItem(scalars[index + 1])) continue;
      const remedy = writeQuoted({ path: [] }, file, `${key}: ${text}`);
      const problem = "The colon makes this item a table.";
      yield { code: "PROMPT_READ_AS_TABLE", line: scalar.line, problem, remedy };
    }
  }
};
