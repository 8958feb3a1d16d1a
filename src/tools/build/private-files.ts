import { fileSourceOf, localPlatform } from "../../manager/local.js";
import type { ManagerOptions } from "../../manager/options.js";

/** The local and secret files that a manager with these options would read. */
export function privateFilesOf(options: ManagerOptions): string[] {
  const platform = localPlatform()(
    { ...options, dotenv: false, watch: false, contract: undefined },
    () => undefined,
  );
  return fileSourceOf(platform).privateFiles();
}
