// The built-ins that templates can reach. The compiler installs all of them, and a bundle only those that it needs.

import { didYouMean } from "../../shared/suggest.js";
import type { Filter } from "../template/contract.js";
import { EngineError } from "../template/engine-error.js";
import { DICT_METHODS, GLOBALS, LIST_METHODS, STRING_METHODS } from "../template/features.js";
import type { Keywords } from "../template/kinds.js";
import { call } from "../template/sandbox.js";
import { current } from "../template/state.js";
import { type Builtin, type Definitions, define } from "./builtin.js";

export const FILTERS: Map<string, Builtin> = new Map();
export const TESTS: Map<string, Builtin> = new Map();

const TABLES = {
  filters: FILTERS,
  tests: TESTS,
  globals: GLOBALS,
  stringMethods: STRING_METHODS,
  listMethods: LIST_METHODS,
  dictMethods: DICT_METHODS,
};

/** Built-ins that are installed together. */
export type Group = { readonly [Kind in keyof typeof TABLES]?: Definitions };

const groups = new Set<Group>();

/** A name always means the same built-in, so one table can serve every manager in a process. */
export function install(wanted: readonly Group[]): void {
  for (const group of wanted.filter((one) => !groups.has(one))) {
    groups.add(group);
    for (const [kind, table] of Object.entries(TABLES))
      for (const [name, builtin] of define(group[kind as keyof Group])) table.set(name, builtin);
  }
}

export function findFilter(name: string, own: Readonly<Record<string, Filter>>): Filter | Builtin {
  const filter = Object.hasOwn(own, name) ? own[name] : FILTERS.get(name);
  if (filter) return filter;
  const known = [...Object.keys(own), ...FILTERS.keys()];
  const remedy = didYouMean(name, known, "Add it with the filters option.");
  throw Object.assign(new EngineError(`There is no filter "${name}".`, remedy), { unknownFilter: name });
}

export function findTest(name: string): Builtin {
  const test = TESTS.get(name);
  if (test) return test;
  const remedy = didYouMean(name, TESTS.keys(), "See the template reference.");
  throw new EngineError(`There is no test "${name}".`, remedy);
}

export function applyFilter(name: string, args: unknown[], keywords?: Keywords): unknown {
  return call(findFilter(name, current().options.filters), args, keywords);
}
