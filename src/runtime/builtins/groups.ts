// Built bundles import these by name, so a group must keep its name and every built-in that it has.

import { BY_NAME_FILTERS, BY_NAME_TESTS } from "./by-name.js";
import { HTML_FILTERS } from "./html-filters.js";
import type { Group } from "./installed.js";
import { LAYOUT_FILTERS } from "./layout-filters.js";
import { LIST_FILTERS } from "./list-filters.js";
import { NUMBER_FILTERS } from "./number-filters.js";
import { TEXT_METHODS } from "./string-methods.js";
import { VALUE_TESTS } from "./tests.js";
import { TEXT_FILTERS } from "./text-filters.js";
import { TOKEN_FILTERS } from "./token-filters.js";

export const textFilters: Group = { filters: TEXT_FILTERS };
export const layoutFilters: Group = { filters: LAYOUT_FILTERS };
export const numberFilters: Group = { filters: NUMBER_FILTERS };
export const listFilters: Group = { filters: LIST_FILTERS };
export const htmlFilters: Group = { filters: HTML_FILTERS };
export const tokenFilters: Group = { filters: TOKEN_FILTERS };
export const byNameFilters: Group = { filters: BY_NAME_FILTERS, tests: BY_NAME_TESTS };
export const valueTests: Group = { tests: VALUE_TESTS };
export const stringMethods: Group = { stringMethods: TEXT_METHODS };
