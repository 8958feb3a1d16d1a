// Every built-in, for the compiler. Importing this installs them for the runtime too.

import { installBasics } from "./basics.js";
import type { Builtin } from "./builtin.js";
import * as groups from "./groups.js";
import { install } from "./installed.js";

installBasics();
const all = install(Object.values(groups));

export const FILTERS: ReadonlyMap<string, Builtin> = all.filters;
export const TESTS: ReadonlyMap<string, Builtin> = all.tests;
export const GLOBALS: ReadonlyMap<string, unknown> = all.globals;
