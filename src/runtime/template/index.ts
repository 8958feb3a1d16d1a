// Everything that compiled code may use. It gets this module as `rt`.
// Built bundles hold such code, so no helper here may be dropped or change its meaning.

import { formatPercent } from "../builtins/format.js";
import { remainder } from "./arithmetic.js";
import { entriesOf } from "./collections.js";
import { Fault } from "./fault.js";
import { asString, type Keywords } from "./kinds.js";
import { Missing } from "./missing.js";

export { setAttribute } from "../builtins/globals.js";
export { applyFilter, FILTERS, TESTS } from "../builtins/installed.js";
export { mediaPart } from "../chat/history.js";
export { Sink } from "../chat/sink.js";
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
} from "./arithmetic.js";
export { Blocks, renderBlock, superBlock } from "./blocks.js";
export { Dict, itemsOf, listOf, own, slice, tuple, unpack } from "./collections.js";
export { compare, equals, isIn, isTruthy } from "./compare.js";
export { exported, extend, importModule, include, renderParent, superPrompt } from "./composition.js";
export { failure } from "./failure.js";
export { Loop } from "./loop.js";
export { Macro, missingArgument } from "./macro.js";
export { callMember, field, member } from "./members.js";
export { BLANK } from "./missing.js";
export { locate } from "./place.js";
export { readPrompts } from "./prompts.js";
export { call, hasPlainField } from "./sandbox.js";
export { current } from "./state.js";

export function modulo(left: unknown, right: unknown): unknown {
  return typeof left === "string" ? formatPercent(left, right) : remainder(left, right);
}

/** An item of the caller's list as the value of a local, where `undefined` would mean "not set yet". */
export function held(item: unknown, name: string): unknown {
  return item === undefined ? new Missing("value", name, () => "The list holds undefined there.") : item;
}

/** Adds the entries of `**dict` to the named arguments. */
export function spreadKeywords(named: Map<string, unknown>, dict: unknown): Keywords {
  for (const [key, value] of entriesOf(dict)) {
    if (named.has(asString(key))) throw new Fault(`The argument "${key}" is given twice.`, "Remove one.");
    named.set(asString(key), value);
  }
  return named;
}
