// Everything that compiled code may use. It gets this module as `rt`.
// Built bundles hold such code, so no helper here may be dropped or change its meaning.

import { remainder } from "../template/arithmetic.js";
import { entriesOf } from "../template/collections.js";
import { EngineError } from "../template/engine-error.js";
import { asString, type Keywords } from "../template/kinds.js";
import { Missing } from "../template/missing.js";
import { formatPercent } from "./format.js";

export { closeOptional, openOptional, setBudget } from "../budget/tags.js";
export { mediaPart } from "../chat/history.js";
export {
  add,
  concatenate,
  divide,
  floorDivide,
  multiply,
  negate,
  positive,
  power,
  subtract,
} from "../template/arithmetic.js";
export { Blocks, renderBlock, superBlock } from "../template/blocks.js";
export { Dict, itemsOf, listOf, own, slice, tuple, unpack } from "../template/collections.js";
export { compare, equals, isIn, isTruthy } from "../template/compare.js";
export {
  exported,
  extend,
  importModule,
  include,
  renderParent,
  superPrompt,
} from "../template/composition.js";
export { failure } from "../template/failure.js";
export { Loop } from "../template/loop.js";
export { Macro, missingArgument } from "../template/macro.js";
export { callMember, field, member } from "../template/members.js";
export { BLANK } from "../template/missing.js";
export { locate } from "../template/place.js";
export { readPrompts } from "../template/prompts.js";
export { call, hasPlainField } from "../template/sandbox.js";
export { Sink } from "../template/sink.js";
export { current } from "../template/state.js";
export { setAttribute } from "./globals.js";
export { applyFilter, FILTERS, TESTS } from "./installed.js";

export function modulo(left: unknown, right: unknown): unknown {
  return typeof left === "string" ? formatPercent(left, right) : remainder(left, right);
}

/** An item of the caller's list as the value of a local, where `undefined` would mean "not set yet". */
export function held(item: unknown, name: string): unknown {
  return item === undefined ? new Missing("value", name, "The list holds undefined there.") : item;
}

/** Adds the entries of `**dict` to the named arguments. */
export function spreadKeywords(named: Map<string, unknown>, dict: unknown): Keywords {
  for (const [key, value] of entriesOf(dict)) {
    if (named.has(asString(key)))
      throw new EngineError(`The argument "${key}" is given twice.`, "Remove one.");
    named.set(asString(key), value);
  }
  return named;
}
