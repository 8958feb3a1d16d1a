// Every built-in, for the compiler. Importing this installs them for the runtime too.

import { installBasics } from "./basics.js";
import * as groups from "./groups.js";
import { install } from "./installed.js";

installBasics();
install(Object.values(groups));

export { GLOBALS } from "../template/features.js";
export { FILTERS, TESTS } from "./installed.js";
