import type { Part } from "../../bundle/format.js";
import * as PARTS from "../../bundle/parts.js";
import type { Uses } from "../../compiler/uses.js";
import type { Document } from "../../load/documents.js";
import type * as basics from "../../runtime/builtins/basics.js";
import { dictMethods, globalFunctions, listMethods } from "../../runtime/builtins/basics.js";
import { type Definitions, define } from "../../runtime/builtins/builtin.js";
import * as GROUPS from "../../runtime/builtins/groups.js";

function used(
  all: readonly Uses[],
  ...kinds: ("helpers" | "filters" | "tests" | "members" | "names" | "variables")[]
): Set<string> {
  return new Set(all.flatMap((uses) => kinds.flatMap((kind) => [...uses[kind]])));
}

/** The names of those among `parts` that some template may reach. */
function reachable(parts: Readonly<Record<string, Part>>, all: readonly Uses[]): string[] {
  const helpers = used(all, "helpers");
  const filters = used(all, "filters", "names");
  const tests = used(all, "tests", "names");
  const members = used(all, "members", "names");
  const variables = used(all, "variables");
  // `name is filter` and `name is test` ask about all of them.
  const needsAnyName = all.some((uses) => uses.hasComputedName) || tests.has("filter") || tests.has("test");
  const needsAnyMember = needsAnyName || all.some((uses) => uses.hasComputedMember);

  const offers = (definitions: Definitions | undefined, names: Set<string>, needsAny: boolean): boolean =>
    [...define(definitions ?? {}).keys()].some((name) => needsAny || names.has(name));
  const isNeeded = (part: Part): boolean =>
    Object.keys(part.helpers ?? {}).some((name) => helpers.has(name)) ||
    offers(part.filters, filters, needsAnyName) ||
    offers(part.tests, tests, needsAnyName) ||
    offers(part.globals, variables, false) ||
    offers({ ...part.stringMethods, ...part.listMethods, ...part.dictMethods }, members, needsAnyMember);
  return Object.entries(parts).flatMap(([name, part]) => (isNeeded(part) ? name : []));
}

/** The names of the parts that some template may need, sorted. */
export function neededParts(
  all: readonly Uses[],
  checksSchemas: boolean,
  documents: readonly Document[],
): string[] {
  const hasRoles = documents.some(
    (one) => one.kind === "settings" && ["listed", "included"].includes(one.role),
  );
  return [
    ...reachable(PARTS, all),
    ...(checksSchemas ? ["jsonSchemaChecker"] : []),
    ...(hasRoles ? ["fileRoles"] : []),
  ].sort();
}

/** What a lean bundle imports for its templates, by export name. It installs them before it runs any of their code. */
export interface LeanImports {
  /** From builtins/helpers.ts: the members of `rt`. */
  readonly helpers: readonly string[];
  /** From builtins/groups.ts and builtins/basics.ts: to pass to `install`, which is not needed if there is none. */
  readonly groups: readonly string[];
  /** From builtins/basics.ts: functions to call. */
  readonly installers: readonly (keyof typeof basics)[];
}

export function leanImports(all: readonly Uses[]): LeanImports {
  const helpers = used(all, "helpers");
  const installers: (keyof typeof basics)[] = [];
  if (all.some((uses) => uses.hasChat)) installers.push("installChat");
  if (all.some((uses) => uses.hasHistory)) installers.push("installHistory");
  // An outline has a condition on a variable's truth only where the code tests it too.
  if (helpers.has("isTruthy")) installers.push("installConditions");
  const groups = reachable({ ...GROUPS, globalFunctions, listMethods, dictMethods }, all);
  return { helpers: [...helpers].sort(), groups: groups.sort(), installers };
}
