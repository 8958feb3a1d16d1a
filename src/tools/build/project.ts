// What the manager of the shared files sets aside, and a build still has to know.

import { fileSourceOf, localPlatform } from "../../manager/local.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { Platform } from "../../manager/platform.js";

function platformOf(options: ManagerOptions): Platform {
  return localPlatform()({ ...options, dotenv: false, watch: false, contract: undefined }, () => undefined);
}

/** The `env` of package.json, for options that have none. */
export function envOfPackage(options: ManagerOptions): string | undefined {
  return platformOf(options).options.env;
}

/** The local and secret files that a manager with these options would read. */
export function privateFilesOf(options: ManagerOptions): string[] {
  return fileSourceOf(platformOf(options)).privateFiles();
}
