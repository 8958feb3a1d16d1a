import type { LocalSource } from "../../load/documents.js";
import { Disk } from "../../load/files/disk.js";
import { FileSource } from "../../load/files/file-source.js";
import { silencedIn } from "../../load/silence.js";
import type { Core } from "../../manager/core.js";
import { loadSources } from "../../manager/load.js";
import { fileSourceOf } from "../../manager/local.js";
import type { OpenPlatform } from "../../manager/platform.js";
import { LoadedSnapshot } from "../../manager/snapshot.js";
import { finish } from "../../shared/work.js";
import { oldFiles } from "../review/load-commit.js";
import type { OldTree } from "../review/old-tree.js";

/** A snapshot that is never installed: the application's options and sources, with other files. */
function snapshotOver(
  core: Core,
  replace: (files: FileSource) => Pick<FileSource, "load" | "namedFiles" | "caseFiles">,
): LoadedSnapshot {
  const open: OpenPlatform = (options, warn) => {
    const platform = core.openPlatform(options, warn);
    const files = fileSourceOf(platform);
    const other = replace(files);
    const source: LocalSource = { name: files.name, load: (context) => other.load(context) };
    const sources = platform.sources.map((one) => (one === files ? source : one));
    return { ...platform, sources, files: other.namedFiles, caseFiles: other.caseFiles };
  };
  // A release would stand in for the very files that are to be shown.
  const remote = core.loaded?.load.remote.filter(({ content }) => !content.replacesFiles) ?? [];
  const load = finish(loadSources(open, core.options, remote, () => undefined));
  return finish(LoadedSnapshot.of(load, core.registered, core));
}

class DraftDisk extends Disk {
  constructor(
    { root, context }: Disk,
    readonly drafts: ReadonlyMap<string, string>,
  ) {
    super(root, context);
  }

  override readText(path: string): string {
    const text = this.drafts.get(path);
    if (text === undefined) return super.readText(path);
    this.context.silence?.(this.show(path), silencedIn(text));
    return text;
  }
}

/** The prompts as they would be if these texts were saved at their paths. */
export function draftSnapshot(core: Core, drafts: ReadonlyMap<string, string>): LoadedSnapshot {
  return snapshotOver(core, ({ disk, options }) => new FileSource(new DraftDisk(disk, drafts), options));
}

/** A commit's files under today's local and secret ones, so that only what git tracks can differ. */
export function commitSnapshot(core: Core, tree: OldTree): LoadedSnapshot {
  return snapshotOver(core, (files) => {
    tree.fetchPackages(files.disk.root);
    const old = oldFiles(tree, files);
    return {
      namedFiles: old.namedFiles,
      caseFiles: old.caseFiles,
      load: (context) => [
        ...old.load({ ...context, isReplaced: false }).filter(({ tier }) => tier === "shared"),
        ...files.load({ isReplaced: true }).filter(({ tier }) => tier !== "shared"),
      ],
    };
  });
}

/** The saved files, if there are some and a release has taken their place. */
export function filesUnderRelease(core: Core): LoadedSnapshot | undefined {
  const { remote, platform } = core.snapshot.load;
  if (!remote.some(({ content }) => content.replacesFiles)) return undefined;
  const { files } = fileSourceOf(platform).survey();
  const hasPrompts = files.some(({ tier, kind }) => tier === "shared" && kind !== "module");
  return hasPrompts ? snapshotOver(core, (source) => source).readAll() : undefined;
}
