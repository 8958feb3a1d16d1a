import { unlessBroken } from "../../runtime/reach.js";
import { LoadError } from "../../shared/errors.js";
import { Repository } from "../review/git.js";
import { OldTree } from "../review/old-tree.js";
import type { ListedCommit } from "./protocol.js";

const MOST_LISTED = 30;

/** The commits that the page may compare with. */
export class History {
  readonly #trees = new Map<string, OldTree>();

  constructor(readonly root: string) {}

  /** Empty outside a repository, and before its first commit. */
  list(): ListedCommit[] {
    const list = (repository: Repository): ListedCommit[] => [
      { ref: "HEAD", subject: "the last commit" },
      ...repository.branches().map((ref) => ({ ref, subject: "branch" })),
      ...repository.log(this.root, MOST_LISTED).map(({ id, subject }) => ({ ref: id, subject })),
    ];
    return unlessBroken(() => list(new Repository(this.root))) ?? [];
  }

  treeOf(ref: string): OldTree {
    const repository = new Repository(this.root);
    const commit = repository.commitOf(ref);
    const known = commit && this.#trees.get(commit);
    if (known) return known;
    // Loading a commit runs its schema modules, and any site can link to the page with a stranger's fetched branch.
    if (commit === undefined || !repository.isOnBranch(commit)) {
      throw new LoadError(`"${ref}" is no commit on a local branch.`, {
        remedy: "Choose another version, or check that one out first.",
      });
    }
    const tree = new OldTree(repository, commit);
    this.#trees.set(commit, tree);
    return tree;
  }

  close(): void {
    for (const tree of this.#trees.values()) tree.remove();
  }
}
