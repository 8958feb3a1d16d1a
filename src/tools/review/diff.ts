import type { Application } from "../../manager/core.js";
import { maskerOf } from "../../runtime/secrets.js";
import { LoadError } from "../../shared/errors.js";
import { isTable, kindOf, mapValues } from "../../shared/values.js";
import { Comparison, type Difference } from "./compare.js";
import { Breaches } from "./contract.js";
import { environmentsOf } from "./environments.js";
import type { Repository } from "./git.js";
import { LenientEngine } from "./lenient-engine.js";
import { isAbsence, ReviewLoad } from "./load.js";
import { filesOutside, loadCommit } from "./load-commit.js";
import { OldTree } from "./old-tree.js";
import type { Reported } from "./report.js";
import type { OnProgress } from "./search.js";

/** Plain data, with secrets masked. */
export interface DiffReport {
  /** The folder that the changes' files start from. */
  readonly root: string;
  readonly environments: readonly string[];
  readonly prompts: readonly Difference[];
  /** The prompts that have errors now, and so were compared only in part. */
  readonly broken: readonly string[];
  /** The changes that would fail code which works with the first side. */
  readonly breaking: readonly Reported[];
  readonly warnings: readonly string[];
}

/** A settings file that is left out would make all that it sets look removed. */
export function loadToday(application: Application, isShared: boolean): ReviewLoad {
  const load = new ReviewLoad(application, { isShared });
  const messages = load.errors.map(({ message }) => message);
  if (messages.length > 0) throw new LoadError(maskerOf(load.secrets)(messages.join("\n\n")));
  return load;
}

function finished(report: DiffReport, clean: (text: string) => string): DiffReport {
  const cleaned = (value: unknown): unknown => {
    if (typeof value === "string") return clean(value);
    if (Array.isArray(value)) return value.map(cleaned);
    if (isTable(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [clean(key), cleaned(item)]));
    return value === null || !["object", "function", "symbol"].includes(typeof value)
      ? value
      : `(${kindOf(value)})`;
  };
  const prompts = report.prompts.map(({ changes, errorBefore, errorAfter, ...difference }) => ({
    ...difference,
    changes: changes.map(({ kind, ...change }) => ({
      kind,
      ...(mapValues(change, cleaned) as typeof change),
    })),
    ...(errorBefore && { errorBefore: clean(errorBefore) }),
    ...(errorAfter && { errorAfter: clean(errorAfter) }),
  }));
  return { ...report, prompts, warnings: report.warnings.map(clean) };
}

/** What differs between two environments on this machine. */
export function diffEnvironments(
  load: ReviewLoad,
  from: string,
  to: string,
  onProgress?: OnProgress,
): DiffReport {
  const engine = new LenientEngine(load.snapshot);
  const [before, after] = [engine.environment(from), engine.environment(to)];
  const comparison = new Comparison();
  comparison.add(before, after, onProgress);
  const broken = [...new Set([...comparison.broken.before, ...comparison.broken.after])].sort();
  const mask = maskerOf([...before.secretValues, ...after.secretValues]);
  // A prompt may well be for one environment alone.
  const inBoth = before.listedNames().filter((name) => after.has(name));
  const breaking = new Breaches("warning").addChange(before, after, inBoth).list(mask);
  return finished(
    { root: load.root, environments: [from, to], prompts: comparison.list(), broken, breaking, warnings: [] },
    mask,
  );
}

export interface CommitOptions {
  readonly repository: Repository;
  readonly commit: string;
  /** Default: all that either side has. */
  readonly envs?: readonly string[];
  readonly onProgress?: OnProgress;
}

/** What differs between a commit's shared files and today's. */
export function diffCommit(application: Application, today: ReviewLoad, options: CommitOptions): DiffReport {
  const tree = new OldTree(options.repository, options.commit);
  try {
    const old = loadCommit(application, tree, today);
    const environments = options.envs ?? environmentsOf(today.core, old.snapshot, today.snapshot);
    const [earlier, later] = [new LenientEngine(old.snapshot), new LenientEngine(today.snapshot)];
    const comparison = new Comparison();
    const breaches = new Breaches("warning");
    const secrets = new Set([...today.secrets, ...old.secrets]);
    for (const [round, env] of environments.entries()) {
      const [before, after] = [earlier.environment(env), later.environment(env)];
      breaches.addChange(before, after);
      comparison.add(before, after, (done, total) =>
        options.onProgress?.(round * total + done, environments.length * total),
      );
      for (const secret of after.secretValues) secrets.add(secret);
    }
    const [outside, ...more] = filesOutside(tree, old);
    const warnings = [
      // What was not there yet shows as added.
      ...old.errors
        .filter((error) => !isAbsence(error))
        .map(({ message }) => `This was broken in the commit, so what it sets shows as new: ${message}`),
      ...(outside
        ? [
            `git has no history of ${outside}${more.length > 0 ? ` and ${more.length} more` : ""}, so no change there shows.`,
          ]
        : []),
    ];
    const mask = maskerOf(secrets);
    return finished(
      {
        root: today.root,
        environments,
        prompts: comparison.list(),
        broken: [...comparison.broken.after].sort(),
        breaking: breaches.list(mask),
        warnings,
      },
      (text) => mask(text.replaceAll(tree.folder, "")),
    );
  } finally {
    tree.remove();
  }
}
