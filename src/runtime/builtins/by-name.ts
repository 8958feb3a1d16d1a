// The filters and tests that apply or look for another by its name.

import { listOf, own } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asString } from "../template/kinds.js";
import { current } from "../template/state.js";
import { attributeReader } from "./attributes.js";
import type { Definitions } from "./builtin.js";
import { applyFilter, FILTERS, findTest, TESTS } from "./installed.js";

type Named = ReadonlyMap<string, unknown>;

/** As in Jinja2, anything false, such as none, counts as an empty list here. */
function itemsIfAny(value: unknown): unknown[] {
  return isTruthy(value) ? listOf(value) : [];
}

function map(value: unknown, [name, ...args]: unknown[], named: Named): unknown[] {
  if (name !== undefined)
    return own(itemsIfAny(value).map((item) => applyFilter(asString(name), [item, ...args], named)));
  if (!named.has("attribute") || [...named.keys()].some((key) => key !== "attribute" && key !== "default")) {
    throw new EngineError(
      "map got the wrong arguments.",
      'Write map("filter") or map(attribute="name", default=value).',
    );
  }
  return own(itemsIfAny(value).map(attributeReader(named.get("attribute"), named.get("default"))));
}

function choose(
  keeps: boolean,
  value: unknown,
  attribute: unknown,
  [name, ...args]: unknown[],
  named: Named,
): unknown[] {
  const read = attributeReader(attribute);
  const test = name === undefined ? undefined : findTest(asString(name));
  const passes = (tested: unknown): boolean => isTruthy(test ? test.call([tested, ...args], named) : tested);
  return own(itemsIfAny(value).filter((item) => passes(read(item)) === keeps));
}

export const BY_NAME_FILTERS: Definitions = {
  "map(value, ...)": map,
  "select(value, ...)": (value: unknown, args: unknown[], named: Named): unknown[] =>
    choose(true, value, null, args, named),
  "reject(value, ...)": (value: unknown, args: unknown[], named: Named): unknown[] =>
    choose(false, value, null, args, named),
  "selectattr(value, attribute, ...)": /* @__PURE__ */ choose.bind(undefined, true),
  "rejectattr(value, attribute, ...)": /* @__PURE__ */ choose.bind(undefined, false),
};

export const BY_NAME_TESTS: Definitions = {
  "filter(value)": (name: string): boolean =>
    FILTERS.has(name) || Object.hasOwn(current().options.filters, asString(name)),
  "test(value)": (name: string): boolean => TESTS.has(name),
};
