import type { Application } from "../../manager/core.js";
import { maskerOf } from "../../runtime/secrets.js";
import { LoadError } from "../../shared/errors.js";
import { isTable, kindOf, mapValues } from "../../shared/values.js";
import type { Change } from "./changes.js";
import { Comparison, type Difference } from "./compare.js";
import { reportBreakingChanges } from "./contract.js";
import { environmentsOf } from "./environments.js";
import { LenientEngine } from "./lenient-engine.js";
import { ReviewLoad } from "./load.js";
import type { CommitLoad } from "./load-commit.js";
import { Report, type Reported } from "./report.js";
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

/** A difference as plain data, with `clean` applied to all of users' text in it, keys too. */
function shownDifference(difference: Difference, clean: (text: string) => string): Difference {
  const shown = (value: unknown): unknown => {
    if (typeof value === "string") return clean(value);
    if (Array.isArray(value)) return value.map(shown);
    if (isTable(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [clean(key), shown(item)]));
    const isData = value === null || !["object", "function", "symbol"].includes(typeof value);
    return isData ? value : `(${kindOf(value)})`;
  };
  const { changes, errorBefore, errorAfter, ...rest } = difference;
  return {
    ...rest,
    changes: changes.map((change) => ({ ...mapValues({ ...change }, shown), kind: change.kind }) as Change),
    ...(errorBefore && { errorBefore: clean(errorBefore) }),
    ...(errorAfter && { errorAfter: clean(errorAfter) }),
  };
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
  const [comparison, breaking] = [new Comparison(), new Report()];
  comparison.add(before, after, onProgress);
  // A prompt may well be for one environment alone.
  const inBoth = before.listedNames().filter((name) => after.has(name));
  reportBreakingChanges(breaking, before, after, inBoth);
  const mask = engine.masker();
  return {
    root: load.root,
    environments: [from, to],
    prompts: comparison.list().map((difference) => shownDifference(difference, mask)),
    broken: [...new Set([...comparison.broken.before, ...comparison.broken.after])].sort(),
    breaking: breaking.list(mask),
    warnings: [],
  };
}

/** What differs between a commit's shared files and today's. `envs` defaults to all that either side has. */
export function diffCommit(old: CommitLoad, envs?: readonly string[], onProgress?: OnProgress): DiffReport {
  const { today } = old;
  const environments = envs ?? environmentsOf(today.core, old.snapshot, today.snapshot);
  const [earlier, later] = [new LenientEngine(old.snapshot), new LenientEngine(today.snapshot)];
  const [comparison, breaking] = [new Comparison(), new Report()];
  for (const [round, env] of environments.entries()) {
    const [before, after] = [earlier.environment(env), later.environment(env)];
    reportBreakingChanges(breaking, before, after);
    comparison.add(before, after, (done, total) =>
      onProgress?.(round * total + done, environments.length * total),
    );
  }
  const mask = later.masker(old.secrets);
  const clean = (text: string): string => mask(text.replaceAll(old.tree.folder, ""));
  return {
    root: today.root,
    environments,
    prompts: comparison.list().map((difference) => shownDifference(difference, clean)),
    broken: [...comparison.broken.after].sort(),
    breaking: breaking.list(mask),
    warnings: old.caveats().map(clean),
  };
}
