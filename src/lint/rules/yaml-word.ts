import { isDataFile, isVariable, keyOf, type ScalarRule, writeQuoted } from "../scalars.js";

/** Under these, `no` is Norwegian, an answer or a level. */
const WORDY_KEY =
  /country|lang|locale|region|code|answer|reply|label|expect|output|value|text|default|const|mode|level|effort|reason|think/i;

/** Elsewhere, `~` is the usual way to write null. */
const SIGN_KEY = /home|dir|path|sep|prefix|suffix|char|symbol|sign|mark/i;

/** YAML 1.2 reads `no` as text, which is true in a test, and `~` as nothing. */
export const yamlWord: ScalarRule = function* (scalars, file) {
  for (const scalar of file.format === "yaml" ? scalars : []) {
    const { style, typed, path } = scalar;
    if (style !== "plain" || typed.length > 9) continue;
    const isNothing = /^N(?:ull|ULL)$/.test(typed) || (typed === "~" && SIGN_KEY.test(keyOf(scalar)));
    if (isNothing && isVariable(scalar, file)) {
      const remedy = `${writeQuoted(scalar, file, typed)}. If no value is meant, write null.`;
      const problem = `"${keyOf(scalar)}" is read as no value.`;
      yield { code: "PROMPT_YAML_WORD", line: scalar.line, problem, remedy };
    } else if (/^(?:[Nn]o|[Oo]ff|None|undefined)$/.test(typed) && !path.some((key) => /^\d+$/.test(key))) {
      const meansNull = typed.length > 3;
      if (WORDY_KEY.test(keyOf(scalar)) || (meansNull && isDataFile(file))) continue;
      const problem = `"${keyOf(scalar)}" is read as text, which counts as true.`;
      const remedy = `Write ${meansNull ? "null" : "false"}. ${writeQuoted(scalar, file, typed)}`;
      yield { code: "PROMPT_YAML_WORD", line: scalar.line, problem, remedy };
    }
  }
};
