// What the compiler and a full bundle always install. A lean bundle imports by name those that it needs.

import { assemble } from "../chat/assemble.js";
import { readHistory } from "../chat/history.js";
import { judgeByVariables } from "../template/failure.js";
import { features } from "../template/features.js";
import { maskSecrets, SECRETS } from "../template/secrets.js";
import { visitLinkedReads } from "../template/variables.js";
import { METHODS_OF_DICTS, METHODS_OF_LISTS } from "./collection-methods.js";
import { GLOBAL_FUNCTIONS } from "./globals.js";
import { type Group, install } from "./installed.js";

export const globalFunctions: Group = { globals: GLOBAL_FUNCTIONS };
export const listMethods: Group = { listMethods: METHODS_OF_LISTS };
export const dictMethods: Group = { dictMethods: METHODS_OF_DICTS };

// These are no groups, since `install` brings all the code that calls a built-in.

export function installChat(): void {
  features.assemble = assemble;
}

export function installHistory(): void {
  features.readHistory = readHistory;
}

export function installConditions(): void {
  features.judgeByVariables = judgeByVariables;
}

export function installLinks(): void {
  features.visitLinkedReads = visitLinkedReads;
}

export function installSecrets(): void {
  features.secrets = SECRETS;
  features.maskSecrets = maskSecrets;
}

export function installBasics(): void {
  install([globalFunctions, listMethods, dictMethods]);
  installChat();
  installHistory();
  installConditions();
  installLinks();
  installSecrets();
}
