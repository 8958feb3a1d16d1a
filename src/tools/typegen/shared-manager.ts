import type { Dirent } from "node:fs";
import { basename, join } from "node:path";
import { Disk, type OnTouch } from "../../load/files/disk.js";
import { parseFileName } from "../../load/files/file-name.js";
import { FileSource } from "../../load/files/file-source.js";
import { withCaseData } from "../../manager/case-data.js";
import { fileSourceOf, localPlatform } from "../../manager/local.js";
import { Manager, TREE } from "../../manager/manager.js";
import type { ManagerOptions } from "../../manager/options.js";
import type { OpenPlatform, Platform } from "../../manager/platform.js";
import { DEFAULT_SECTION } from "../../shared/names.js";
import type { PromptWarning } from "../../shared/warnings.js";

/** A disk that lists no local or secret file, so one that is broken or encrypted does no harm. */
class SharedDisk extends Disk {
  constructor(
    { root, context }: Disk,
    readonly isShared: (name: string) => boolean,
    onTouch?: OnTouch,
  ) {
    super(root, context, onTouch);
    onTouch?.(join(root, "package.json"), false);
  }

  override list(folder: string): Dirent[] {
    return super.list(folder).filter((entry) => entry.isDirectory() || this.isShared(entry.name));
  }
}

function sharedFiles({ disk, options }: FileSource, onTouch?: OnTouch): FileSource {
  const isShared = (path: string): boolean =>
    (parseFileName(basename(path), options.formats)?.tier ?? "shared") === "shared";
  const entries = options.entries?.filter(isShared);
  return new FileSource(new SharedDisk(disk, isShared, onTouch), { ...options, entries });
}

/** A manager that sees what every checkout has: no local or secret file, no `.env`, no `PROMPTS_` variable. */
export function sharedManager(
  options: ManagerOptions,
  adapt: (platform: Platform) => Platform = (platform) => platform,
  onTouch?: OnTouch,
): Manager {
  const local = localPlatform();
  const open: OpenPlatform = (given, warn) => {
    // The same build may be about to write the contract.
    const platform = local({ ...given, contract: undefined }, warn);
    const files = sharedFiles(fileSourceOf(platform), onTouch);
    return adapt({ ...platform, sources: [files], files: files.namedFiles, caseFiles: files.caseFiles });
  };
  // Each prompt is tried in every environment, also in one that only another's front matter has.
  const onWarning = (warning: PromptWarning): void => {
    if (warning.code !== "PROMPT_UNKNOWN_ENV") options.onWarning?.(warning);
  };
  const manager = new Manager(open, {
    ...options,
    onWarning,
    env: DEFAULT_SECTION,
    dotenv: false,
    autoExport: false,
    watch: false,
    sources: [],
    // A cast may need a secret.
    validators: [],
  });
  const { core } = manager[TREE]();
  core.hooks.add("afterLoad", () => {
    core.loaded = withCaseData(core.snapshot);
  });
  return manager;
}
