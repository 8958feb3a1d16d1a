import { tuple } from "../template/collections.js";
import { toText } from "../template/text.js";
import type { Definitions, Named } from "./builtin.js";
import { formatPercent } from "./format.js";
import { badFormat } from "./format-spec.js";
import { prettyPrint } from "./repr.js";
import { wordwrap } from "./wrap.js";

export const LAYOUT_FILTERS: Definitions = {
  "wordwrap(value, width?, break_long_words?, wrapstring?, break_on_hyphens?)": wordwrap,
  "format(value, ...)": (value, args: unknown[], named: Named) => {
    if (args.length > 0 && named.size > 0) throw badFormat("filter got both plain and named values");
    return formatPercent(toText(value), named.size > 0 ? named : tuple(args));
  },
  "pprint(value)": prettyPrint,
};
