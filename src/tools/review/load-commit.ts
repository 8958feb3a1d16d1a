import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { EXPORT_MARKER } from "../../load/export-format.js";
import { Disk, pathBelow } from "../../load/files/disk.js";
import { parseFileName } from "../../load/files/file-name.js";
import { FileSource } from "../../load/files/file-source.js";
import type { Application } from "../../manager/core.js";
import { pathOf } from "../../manager/local.js";
import type { ManagerOptions } from "../../manager/options.js";
import { isAbsence, ReviewLoad } from "./load.js";
import type { OldTree } from "./old-tree.js";

export function oldFiles(tree: OldTree, { disk, options }: FileSource): FileSource {
  const root = tree.mirrorOf(disk.root);
  const isWanted = (name: string): boolean =>
    name === EXPORT_MARKER || parseFileName(name, options.formats)?.tier === "shared";
  const onTouch = (path: string, isListed: boolean): void => {
    // The root is listed only for files such as prompts.toml, and may hold far more than prompts.
    if (isListed) tree.fetchListing(tree.originalOf(path), isWanted, pathBelow(path, root) === undefined);
    else tree.fetch(tree.originalOf(path));
  };
  const entries = options.entries?.map((entry) => (isAbsolute(entry) ? tree.mirrorOf(entry) : entry));
  return new FileSource(new Disk(root, disk.context, onTouch), { ...options, entries });
}

/** The options whose paths must lead into the old tree, or, for `.env` files, which git does not have, stay out of it. */
function oldOptions(tree: OldTree, { options }: Application, today: ReviewLoad): ManagerOptions {
  const start = resolve(pathOf(options.root ?? "."));
  tree.fetchPackages(start);
  const { dotenv, variables } = today.snapshot.options;
  const mirrored = (item: string | object): string | object =>
    typeof item === "string" && isAbsolute(item) ? tree.mirrorOf(item) : item;
  return {
    root: tree.mirrorOf(start),
    dotenv: [dotenv === true ? ".env" : dotenv || []]
      .flat()
      .map((file) => resolve(today.root, pathOf(file)))
      .filter((path) => existsSync(path)),
    ...(options.variables && variables && { variables: [variables].flat().map(mirrored) }),
  };
}

/** The shared files as a commit has them, under the application's options of today. */
export class CommitLoad extends ReviewLoad {
  constructor(
    application: Application,
    readonly tree: OldTree,
    readonly today: ReviewLoad,
  ) {
    const options = oldOptions(tree, application, today);
    super(application, { options, isShared: true, redirect: (files) => oldFiles(tree, files) });
    // The commit may have one of them in plain text.
    this.secrets.push(...today.secrets);
  }

  /** What keeps a comparison with it from being exact. */
  caveats(): string[] {
    const [outside, ...more] = this.snapshot.catalog.files
      .map(({ source }) => resolve(this.root, source))
      .flatMap((path) => (existsSync(path) ? realpathSync.native(path) : []))
      .filter((real) => this.tree.originalOf(real) === real);
    const others = more.length > 0 ? ` and ${more.length} more` : "";
    return [
      // What was not there yet shows as added.
      ...this.errors
        .filter((error) => !isAbsence(error))
        .map(({ message }) => `This was broken in the commit, so what it sets shows as new: ${message}`),
      ...(outside ? [`git has no history of ${outside}${others}, so no change there shows.`] : []),
    ];
  }
}
