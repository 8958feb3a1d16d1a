import type { Part } from "../../bundle/format.js";
import * as PARTS from "../../bundle/parts.js";
import { define } from "../../runtime/builtins/builtin.js";
import type { Uses } from "../../runtime/template/contract.js";

function namesIn(definitions: Part["filters"] = {}): string[] {
  return [...define(definitions).keys()];
}

/** The names of the parts that some template may need, sorted. */
export function neededParts(all: readonly Uses[], checksSchemas: boolean): string[] {
  const used = (...kinds: ("helpers" | "filters" | "tests" | "members" | "names")[]): Set<string> =>
    new Set(all.flatMap((uses) => kinds.flatMap((kind) => [...uses[kind]])));
  const helpers = used("helpers");
  const filters = used("filters", "names");
  const tests = used("tests", "names");
  const members = used("members", "names");
  // `name is filter` and `name is test` ask about all of them.
  const needsAnyName = all.some((uses) => uses.hasComputedName) || tests.has("filter") || tests.has("test");
  const needsAnyMember = needsAnyName || all.some((uses) => uses.hasComputedMember);

  const isNeeded = (part: Part): boolean =>
    Object.keys(part.helpers ?? {}).some((name) => helpers.has(name)) ||
    namesIn(part.filters).some((name) => needsAnyName || filters.has(name)) ||
    namesIn(part.tests).some((name) => needsAnyName || tests.has(name)) ||
    namesIn(part.stringMethods).some((name) => needsAnyMember || members.has(name)) ||
    (checksSchemas && part === PARTS.jsonSchemaChecker);
  return Object.entries(PARTS)
    .flatMap(([name, part]) => (isNeeded(part) ? name : []))
    .sort();
}
