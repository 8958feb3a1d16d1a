// The filters and tests that apply or look for another by its name.

import { listOf, own } from "../template/collections.js";
import { isTruthy } from "../template/compare.js";
import { EngineError } from "../template/engine-error.js";
import { asString } from "../template/kinds.js";
import { current } from "../template/state.js";
import type { Definitions, Named } from "./builtin.js";
import { applyFilter, FILTERS, findTest, TESTS } from "./installed.js";
import { attributeReader } from "./keys.js";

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

/** The items that pass a test, or that fail it. The first of `given` names the test. */
function choose(
  keeps: boolean,
  value: unknown,
  attribute: unknown,
  given: unknown[],
  named: Named,
): unknown[] {
  const [name, ...args] = given;
  const read = attributeReader(attribute);
  const test = name === undefined ? undefined : findTest(asString(name));
  const passes = (tested: unknown): boolean => isTruthy(test ? test.call([tested, ...args], named) : tested);
  return own(itemsIfAny(value).filter((item) => passes(read(item)) === keeps));
}

export const BY_NAME_FILTERS: Definitions = {
  "map(value, ...)": map,
  "select(value, ...)": (value, args: unknown[], named: Named) => choose(true, value, null, args, named),
  "reject(value, ...)": (value, args: unknown[], named: Named) => choose(false, value, null, args, named),
  "selectattr(value, attribute, ...)": /* @__PURE__ */ choose.bind(undefined, true),
  "rejectattr(value, attribute, ...)": /* @__PURE__ */ choose.bind(undefined, false),
};

export const BY_NAME_TESTS: Definitions<string> = {
  "filter(value)": (name) => FILTERS.has(name) || Object.hasOwn(current().options.filters, asString(name)),
  "test(value)": (name) => TESTS.has(name),
};
