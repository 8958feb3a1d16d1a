// Every filter and test, for the compiler. Importing this installs them for the runtime too.

import type { Builtin } from "./builtin.js";
import * as groups from "./groups.js";
import { install } from "./installed.js";

const all = install(Object.values(groups));

export const FILTERS: ReadonlyMap<string, Builtin> = all.filters;
export const TESTS: ReadonlyMap<string, Builtin> = all.tests;
