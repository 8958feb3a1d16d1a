import type { Scalar } from "../../load/formats/format.js";
import type { ParsedText } from "../../load/formats/parse.js";
import { NUMBER_KEYS } from "../../shared/keys.js";
import { keyId } from "../../shared/names.js";
import { isDataFile, isVariable, keyOf, type ScalarRule, writeQuoted } from "../scalars.js";

/** A postcode or a telephone number, wherever it stands. */
const CODE = /^0\d+$|^\+\d{7,}$/;
/** `9.90`, but not `1.0`. */
const PRICE = /^-?\d+\.\d+0$/;
/** `1e3`, `0x1F` and `+5`, but not `1e-6`, which can only be a number. */
const RESPELT = /^\.|^\d+e\d+$|^0[xo]|^0\d|^\+/i;

/** A list of prices is mostly printed with a format, and a threshold not at all. */
function isPrintedBare(scalar: Scalar, file: ParsedText): boolean {
  if (isDataFile(file)) return scalar.path.length === 1;
  const body = file.body?.replace(/\s/g, "");
  return (
    isVariable(scalar, file) &&
    ["{", "."].some((start) => body?.includes(`${start}${keyOf(scalar)}}}`) ?? true)
  );
}

function spellingMatters(scalar: Scalar, file: ParsedText): boolean {
  const { typed } = scalar;
  const key = keyOf(scalar);
  if (NUMBER_KEYS.has(keyId(key))) return false;
  return (
    (/version$|^model$/i.test(key) && !/^\d+\.0$/.test(typed)) ||
    CODE.test(typed) ||
    (RESPELT.test(typed) && isVariable(scalar, file)) ||
    (PRICE.test(typed) && isPrintedBare(scalar, file))
  );
}

export const changedNumber: ScalarRule = function* (scalars, file) {
  const code = "PROMPT_CHANGED_NUMBER";
  for (const scalar of scalars) {
    const { style, typed, line } = scalar;
    if (style !== "plain") continue;
    if (file.format === "toml" && /^\d\d:\d\d$/.test(typed)) {
      const problem = `"${keyOf(scalar)}" is read as a time, so it prints with seconds.`;
      yield { code, line, problem, remedy: writeQuoted(scalar, file, typed) };
    }
    const number = Number(typed);
    if (!Number.isFinite(number) || String(number) === typed || !/^[\d.+-]/.test(typed)) continue;
    // Lost digits have their own warning, and `0b1` is text in YAML.
    if (/^\d{16}|^0[bXO]/.test(typed) || !spellingMatters(scalar, file)) continue;
    const problem = `"${keyOf(scalar)}" is read as a number, so it does not print as it was typed.`;
    const remedy = `${writeQuoted(scalar, file, typed)}. If it is a number, write ${number}.`;
    yield { code, line, problem, remedy };
  }
};
