import { spawnSync } from "node:child_process";
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { LoadError } from "../../shared/errors.js";

/** A file, link or submodule in a commit. */
export interface TreeEntry {
  readonly kind: "file" | "link" | "submodule";
  readonly id: string;
  readonly repository: Repository;
}

const KINDS: Readonly<Record<string, TreeEntry["kind"]>> = { "120000": "link", "160000": "submodule" };
/** Bounds the memory of one read. */
const BLOBS_AT_ONCE = 5000;

function git(cwd: string, args: readonly string[], input = ""): { output?: Buffer; complaint: string } {
  // In a hook, git sets GIT_DIR alone, which would make any subfolder pass for the top of the work tree.
  const { GIT_DIR, ...others } = process.env;
  const env = others.GIT_WORK_TREE ? { ...others, GIT_DIR } : others;
  const { error, status, stdout, stderr } = spawnSync("git", args, { cwd, env, input, maxBuffer: 2 ** 31 });
  if (error)
    throw new LoadError(`git cannot be run: ${error.message}`, { remedy: "Install it, and put it on PATH." });
  return { output: status === 0 ? stdout : undefined, complaint: stderr.toString().trim() };
}

/** Reads a repository's objects. None of its commands looks at the work tree or the index. */
export class Repository {
  /** The real path of the work tree. */
  readonly top: string;

  constructor(folder: string) {
    const { output, complaint } = git(folder, ["rev-parse", "--show-toplevel"]);
    if (!output) throw new LoadError(`git finds no work tree at ${folder}.`, { remedy: complaint });
    this.top = realpathSync.native(output.toString().replace(/\r?\n$/, ""));
  }

  #read(args: readonly string[], input?: string): Buffer {
    const { output, complaint } = git(this.top, args, input);
    if (output) return output;
    throw new LoadError(`git ${args[0]} failed in ${this.top}.`, { remedy: complaint });
  }

  /** The id of the commit that a branch, tag or other revision means, if there is one. */
  commitOf(ref: string): string | undefined {
    const idOf = (name: string): string | undefined =>
      /^[0-9a-f]+(?=\s*$)/.exec(
        String(git(this.top, ["rev-parse", "--verify", "--quiet", name]).output ?? ""),
      )?.[0];
    const id = ref.startsWith("-") ? undefined : idOf(ref);
    return id && idOf(`${id}^{commit}`);
  }

  /** The local branches, the latest first. */
  branches(): string[] {
    const args = ["for-each-ref", "--sort=-committerdate", "--format=%(refname:short)", "refs/heads"];
    return this.#read(args).toString().match(/.+/g) ?? [];
  }

  /** Whether HEAD or a local branch has a commit in its history. */
  isOnBranch(commit: string): boolean {
    return (
      this.#read(["rev-list", "--max-count=1", commit, "--not", "HEAD", "--branches", "--"]).length === 0
    );
  }

  /** The latest commits of HEAD that changed something in a folder. */
  log(folder: string, most: number): { id: string; subject: string }[] {
    const args = ["log", `--max-count=${most}`, "--no-show-signature", "--format=%h %s", "HEAD", "--"];
    const lines = this.#read(["--literal-pathspecs", ...args, realpathSync.native(folder)]).toString();
    return [...lines.matchAll(/^(\w+) (.*)/gm)].map(([, id = "", subject = ""]) => ({ id, subject }));
  }

  /** All that a commit holds, by the path that it would have in the work tree. */
  entriesOf(commit: string): Map<string, TreeEntry> {
    const listing = this.#read(["ls-tree", "-r", "-z", "--full-tree", commit]).toString();
    const entries = new Map<string, TreeEntry>();
    for (const [, mode = "", id = "", path = ""] of listing.matchAll(/(\d+) \w+ (\w+)\t([^\0]+)\0/g)) {
      if (path.split(/[\\/]/).includes("..")) continue;
      entries.set(join(this.top, path), { kind: KINDS[mode] ?? "file", id, repository: this });
    }
    return entries;
  }

  /** Each item with the content of its blob, in order. */
  *blobs<T extends { readonly id: string }>(items: readonly T[]): Generator<[T, Buffer]> {
    for (let first = 0; first < items.length; first += BLOBS_AT_ONCE) {
      const batch = items.slice(first, first + BLOBS_AT_ONCE);
      const output = this.#read(["cat-file", "--batch"], batch.map(({ id }) => `${id}\n`).join(""));
      let at = 0;
      for (const item of batch) {
        const start = output.indexOf("\n", at) + 1;
        const size = Number(output.toString("latin1", at, start).split(" ")[2]);
        if (Number.isNaN(size))
          throw new LoadError(`git lacks the object ${item.id}.`, { remedy: "Fetch it, and try again." });
        yield [item, output.subarray(start, start + size)];
        at = start + size + 1;
      }
    }
  }
}
