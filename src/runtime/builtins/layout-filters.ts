import { tuple } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { asInteger, asString } from "../template/kinds.js";
import { joinTexts, toText } from "../template/text.js";
import type { Definitions } from "./builtin.js";
import { formatPercent } from "./format.js";
import { badFormat } from "./format-spec.js";
import { prettyPrint } from "./repr.js";
import { splitLines } from "./strings.js";
import { wrap } from "./wrap.js";

function wordwrap(
  value: unknown,
  width: unknown = 79,
  longWords: unknown = true,
  lineEnd: unknown = null,
  hyphens: unknown = true,
): string {
  const options = {
    width: asInteger(width),
    breaksLongWords: isTruthy(longWords),
    breaksOnHyphens: isTruthy(hyphens),
  };
  const separator = asString(lineEnd ?? "\n");
  return joinTexts(
    splitLines(asString(value)).map((line) => joinTexts(wrap(line, options), separator)),
    separator,
  );
}

export const LAYOUT_FILTERS: Definitions = {
  "wordwrap(value, width?, break_long_words?, wrapstring?, break_on_hyphens?)": wordwrap,
  "format(value, ...)": (value: unknown, args: unknown[], named: Map<string, unknown>): string => {
    if (args.length > 0 && named.size > 0) throw badFormat("filter got both plain and named values");
    return formatPercent(toText(value), named.size > 0 ? named : tuple(args));
  },
  "pprint(value)": prettyPrint,
};
