// The built-ins that templates can reach. The compiler installs all of them, and a bundle only those that it needs.

import { didYouMean } from "../../shared/suggest.js";
import type { Filter } from "../template/contract.js";
import { Fault } from "../template/fault.js";
import type { Keywords } from "../template/kinds.js";
import { call } from "../template/sandbox.js";
import { current } from "../template/state.js";
import { type Builtin, type Definitions, define } from "./builtin.js";

/** Built-ins that are installed together. */
export interface Group {
  readonly filters?: Definitions;
  readonly tests?: Definitions;
  readonly stringMethods?: Definitions;
}

type Installed = Readonly<Record<keyof Group, ReadonlyMap<string, Builtin>>>;

const filters = new Map<string, Builtin>();
const tests = new Map<string, Builtin>();
const stringMethods = new Map<string, Builtin>();
const groups = new Set<Group>();

export const FILTERS: Installed["filters"] = filters;
export const TESTS: Installed["tests"] = tests;
export const STRING_METHODS: Installed["stringMethods"] = stringMethods;

/** A name always means the same built-in, so one table can serve every manager in a process. */
export function install(wanted: readonly Group[]): Installed {
  const tables = { filters, tests, stringMethods };
  for (const group of wanted.filter((one) => !groups.has(one))) {
    groups.add(group);
    for (const kind of ["filters", "tests", "stringMethods"] as const)
      for (const [name, builtin] of define(group[kind] ?? {})) tables[kind].set(name, builtin);
  }
  return tables;
}

export function findFilter(name: string, own: Readonly<Record<string, Filter>>): Filter | Builtin {
  const filter = Object.hasOwn(own, name) ? own[name] : FILTERS.get(name);
  if (filter) return filter;
  const known = [...Object.keys(own), ...FILTERS.keys()];
  const remedy = didYouMean(name, known, "Add it with the filters option.");
  throw Object.assign(new Fault(`There is no filter "${name}".`, remedy), { unknownFilter: name });
}

export function findTest(name: string): Builtin {
  const test = TESTS.get(name);
  if (test) return test;
  throw new Fault(
    `There is no test "${name}".`,
    didYouMean(name, TESTS.keys(), "See the template reference."),
  );
}

export function applyFilter(name: string, args: unknown[], keywords?: Keywords): unknown {
  return call(findFilter(name, current().options.filters), args, keywords);
}
