import { FileSource } from "../../load/files/file-source.js";
import { localPlatform } from "../../manager/local.js";
import type { ManagerOptions } from "../../manager/options.js";

/** The local and secret files that a manager with these options would read. */
export function privateFilesOf(options: ManagerOptions): string[] {
  const { sources } = localPlatform()(
    { ...options, dotenv: false, watch: false, contract: undefined },
    () => undefined,
  );
  const files = sources.find((source) => source instanceof FileSource) as FileSource;
  return files.privateFiles();
}
